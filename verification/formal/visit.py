"""Visits every state that a circuit can reach, breadth first, under every choice of its inputs.

ABC's `&era` does the same for one state at a time. Here a gate works on a batch of states at once,
with a bit for each: a *plane*.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numba import njit, uint64

# It gives up beyond these. Each state is stored whole, so that none is mistaken for another.
MOST_INPUTS = 12
MOST_STATES = 1 << 26

_WORDS = 16  # of a plane
_BATCH = 64 * _WORDS


class Circuit(NamedTuple):
    """An and-inverter graph whose registers start at 0. A literal is twice the number of a node,
    and one more if that is inverted. Node 0 is low, and inputs, registers and gates follow."""

    width: int  # the number of inputs
    inputs: np.ndarray  # the nodes of those that matter
    following: np.ndarray  # for each register, the literal of its next value; last the output
    gates: np.ndarray  # rows of a node and its two literals
    steered: np.ndarray  # the gates that depend on an input,
    steered_bits: np.ndarray  # and the places in `following` that do


class Visit(NamedTuple):
    states: int
    trace: list[str] | None  # the inputs on each clock up to one with a high output, if any has


def parsed(aiger: bytes) -> Circuit:
    """From a binary AIGER file with one output."""
    header, _, rest = aiger.partition(b"\n")
    nodes, width, registers, _, count = map(int, header.split()[1:6])
    *lines, packed = rest.split(b"\n", registers + 1)
    numbers, gates = _numbers(packed), np.zeros((count, 3), np.int64)
    for gate, node in zip(gates, range(nodes + 1 - count, nodes + 1), strict=True):
        first = 2 * node - next(numbers)
        gate[:] = node, first, first - next(numbers)
    return wired(width, np.array([int(line) for line in lines]), gates)


def wired(width: int, following: np.ndarray, gates: np.ndarray) -> Circuit:
    is_steered = np.zeros(width + len(following) + len(gates), bool)
    is_steered[1 : width + 1] = True
    for node, a, b in gates:
        is_steered[node] = is_steered[a // 2] or is_steered[b // 2]
    inputs = np.intersect1d(np.append(gates[:, 1:], following) // 2, range(1, width + 1))
    steered = gates[is_steered[gates[:, 0]]], np.flatnonzero(is_steered[following // 2])
    return Circuit(width, inputs, following, gates, *steered)


def _numbers(packed: bytes) -> Iterator[int]:
    number = shift = 0
    for byte in packed:
        number, shift = number | (byte & 127) << shift, shift + 7
        if byte < 128:
            yield number
            number = shift = 0


def visit(circuit: Circuit) -> Visit:
    """The output of the clock before is kept as a state's last bit."""
    if len(circuit.inputs) > MOST_INPUTS:
        raise OverflowError(f"{len(circuit.inputs)} inputs are too many to try")
    words, most_new = -(-len(circuit.following) // 64), _BATCH << len(circuit.inputs)
    # Each row has a state, and then its parent's number and the choice that leads from there.
    states, done, found, failed = np.zeros((1, words + 1), np.uint64), 0, 1, 0
    while done < found and not failed:
        if found >= MOST_STATES - most_new:
            raise OverflowError(f"{found} states are too many to keep")
        states.resize((2 * max(len(states), most_new), words + 1), refcheck=False)
        done, found, failed = _explore(circuit, states, done, found, len(states) - most_new)
    trace: list[str] = []
    while failed:
        failed, choice = divmod(int(states[failed, -1]), 1 << MOST_INPUTS)
        high = {node for bit, node in enumerate(circuit.inputs) if choice >> bit & 1}
        trace.append("".join("01"[node + 1 in high] for node in range(circuit.width)))
    return Visit(found, trace[::-1] or None)


@njit(cache=True)
def _explore(
    circuit: Circuit, states: np.ndarray, done: int, found: int, room: int
) -> tuple[int, int, int]:
    """Add the states that follow those not yet `done`, until there is no room. Gives the new
    counts, and the number of a state that follows a high output, or else 0."""
    table, bits, words = np.zeros(2 * len(states), np.uint32), circuit.following, len(states[0]) - 1
    for number in range(found):
        _is_new(table, states, number)
    first, output = circuit.width + 1, len(bits) - 1
    nodes = np.zeros((first + output + len(circuit.gates), _WORDS), np.uint64)
    planes, fresh = np.zeros((64 * words, _WORDS), np.uint64), np.zeros(_WORDS, np.uint64)
    steered = np.zeros((1 << len(circuit.inputs), len(circuit.steered_bits), _WORDS), np.uint64)
    while done < found <= room:
        batch = min(found - done, _BATCH)
        for lane in range(batch):
            for word in range(words):
                planes[64 * word + lane % 64, lane // 64] = states[done + lane, word]
        _transpose(planes)
        nodes[first : first + output] = planes[:output]
        for choice in range(len(steered)):
            for bit, node in enumerate(circuit.inputs):
                nodes[node] = uint64(-(choice >> bit & 1))
            _evaluate(nodes, circuit.steered if choice else circuit.gates)
            _read(nodes, bits[circuit.steered_bits], steered[choice])
            _mark_fresh(steered, choice, fresh)
            if not fresh.any():
                continue
            planes[len(bits) :] = 0
            _read(nodes, bits, planes)
            _transpose(planes)
            for lane in range(batch):
                if fresh[lane // 64] >> uint64(lane % 64) & uint64(1):
                    for word in range(words):
                        states[found, word] = planes[64 * word + lane % 64, lane // 64]
                    states[found, words] = (done + lane) << MOST_INPUTS | choice
                    if states[found, output // 64] >> uint64(output % 64):
                        return done, found, found
                    found += _is_new(table, states, found)
        done += batch
    return done, found, 0


@njit(cache=True)
def _evaluate(nodes: np.ndarray, gates: np.ndarray) -> None:
    for gate in range(len(gates)):
        node, a, b = gates[gate, 0], gates[gate, 1], gates[gate, 2]
        flip_a, flip_b = uint64(-(a & 1)), uint64(-(b & 1))
        for at in range(_WORDS):
            nodes[node, at] = (nodes[a >> 1, at] ^ flip_a) & (nodes[b >> 1, at] ^ flip_b)


@njit(cache=True)
def _read(nodes: np.ndarray, literals: np.ndarray, planes: np.ndarray) -> None:
    for plane, literal in enumerate(literals):
        for at in range(_WORDS):
            planes[plane, at] = nodes[literal >> 1, at] ^ uint64(-(literal & 1))


@njit(cache=True)
def _mark_fresh(steered: np.ndarray, choice: int, fresh: np.ndarray) -> None:
    """The lanes in which each high input of a choice matters. In the others it leads where an
    earlier choice did."""
    fresh[:] = uint64(-1)
    for bit in range(MOST_INPUTS):
        if choice >> bit & 1:
            for at in range(_WORDS):
                differs = uint64(0)
                for plane in range(steered.shape[1]):
                    differs |= steered[choice, plane, at] ^ steered[choice ^ 1 << bit, plane, at]
                fresh[at] &= differs


@njit(cache=True)
def _transpose(planes: np.ndarray) -> None:
    """Between planes and states: each square of 64 words of 64 bits is turned over."""
    for side in (32, 16, 8, 4, 2, 1):
        low = uint64(-1) // uint64((1 << side) + 1)
        for row in range(len(planes)):
            if not row & side:
                for at in range(_WORDS):
                    swapped = (planes[row, at] >> uint64(side) ^ planes[row + side, at]) & low
                    planes[row, at] ^= swapped << uint64(side)
                    planes[row + side, at] ^= swapped


@njit(cache=True)
def _is_new(table: np.ndarray, states: np.ndarray, number: int) -> bool:
    """Enter a state in the hash table, unless that has one like it."""
    words, mixed = states.shape[1] - 1, uint64(0)
    for word in range(words):
        mixed = (mixed ^ mixed >> uint64(32) ^ states[number, word]) * uint64(0x9E3779B97F4A7C15)
    place = (mixed >> uint64(32)) * uint64(len(table)) >> uint64(32)
    while table[place]:
        other, differs = table[place] - 1, uint64(0)
        for word in range(words):
            differs |= states[other, word] ^ states[number, word]
        if not differs:
            return False
        place = (place + uint64(1)) & uint64(len(table) - 1)
    table[place] = number + 1
    return True
