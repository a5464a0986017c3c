"""A frame's clocks: fetch fills the window strip by strip, and the tiles run as it allows.

Each event happens on the first clock that its causes allow.
"""

from typing import NamedTuple

import numpy as np

from mvcore_model.host.jit import compiled, inline, inner
from mvcore_model.memory import DATA, REQUEST, RESULT, Memory
from mvcore_model.spec.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.latency import Latency
from mvcore_model.timing.fetch import strips
from mvcore_model.timing.record import Record, record

NO_STALLS = np.zeros(0, np.uint8)


class Work(NamedTuple):
    """What the timeline needs to know of a frame's searches."""

    ready: np.ndarray  # for each result, the first clock from its tile's start that can store it
    ends: np.ndarray  # for each tile, the number of results up to and including its own


class Timeline(NamedTuple):
    """Clocks from the frame's start. A transfer is offered on one clock, and taken on another."""

    starts: np.ndarray  # of each tile
    results: np.ndarray  # offered, taken
    requests: np.ndarray  # offered, taken
    beats: np.ndarray  # offered, taken


def timeline(
    config: Config,
    memory: Memory,
    width: int,
    work: Work,
    stalls: np.ndarray = NO_STALLS,
    clock: int = 0,
    transfers: bool = False,
    registered: bool = False,
) -> Timeline:
    """Time a frame that starts on `clock` of the run. `transfers` keeps the memory's clocks.
    `registered` puts a register, as the AXI shell has, between the core's reads and the memory."""
    geometry, row = Geometry(config), strips(config, width)
    columns, _ = config.tiles(width, 1)
    frame = record(
        columns=columns,
        step=config.tile[0],
        span=geometry.span,
        ring=geometry.ring,
        rows=geometry.rows * geometry.planes,
        pieces=geometry.beat // geometry.piece,
        latency=memory.latency,
        registered=registered,
        filled=Latency.filled,
        clock=clock,
        # Where fetch stands: the bursts and beats so far, and the clocks of the last of each.
        bursts=0,
        beats=0,
        loaded=Latency.first_request - 1,
        requested=0,
        accepted=0,
        answered=0,
        written=0,
    )
    rows = frame["rows"] * len(work.ends) // columns * transfers
    line = Timeline(
        np.zeros(len(work.ends), np.int64),
        np.zeros((len(work.ready), 2), np.int64),
        np.zeros((rows * len(row), 2), np.int64),
        np.zeros((rows * row["beats"].sum(), 2), np.int64),
    )
    _run(frame, row, work, stalls, np.zeros(memory.bursts, np.int64), line)
    return line


@compiled
def _run(
    frame: Record,
    row: np.ndarray,
    work: Work,
    stalls: np.ndarray,
    ends: np.ndarray,
    line: Timeline,
) -> None:
    fetched = running = released = room = free = taken = stored = 0
    while running < len(work.ends):
        for strip in row:
            fetched += strip.columns
            while fetched - _origin(frame, released) > frame.ring:
                room = line.results[work.ends[released] - 1, 0]
                released += 1
            filled = _fetch(frame, strip, room, stalls, ends, line)
            while running < len(work.ends) and _origin(frame, running) + frame.span <= fetched:
                line.starts[running] = max(free, filled)
                while stored < work.ends[running]:
                    free = max(line.starts[running] + work.ready[stored], taken + 1) + 1
                    taken = _unstalled(frame, stalls, RESULT, free)
                    _note(line.results, stored, free, taken)
                    stored += 1
                running += 1


@inline
def _origin(frame: Record, tile: int) -> int:
    """The first column that a tile needs, counted along all rows of tiles with their margins."""
    return frame.step * tile + (frame.span - frame.step) * (tile // frame.columns)


@inline
def _unstalled(frame: Record, stalls: np.ndarray, channel: int, clock: int) -> int:
    while len(stalls) and stalls[(frame.clock + clock) % len(stalls)] & channel:
        clock += 1
    return clock


@inner
def _fetch(
    frame: Record, strip: Record, room: int, stalls: np.ndarray, ends: np.ndarray, line: Timeline
) -> int:
    """Read a strip once there is room for it, and give the clock from which it can be used."""
    frame.loaded = max(frame.loaded + 1, room)  # the grant takes a clock
    for _ in range(frame.rows):
        frame.loaded = max(frame.loaded + 1, frame.requested)
        slot = frame.bursts % len(ends)
        passed = max(frame.loaded + 1, frame.accepted) if frame.registered else frame.loaded
        frame.accepted = _unstalled(frame, stalls, REQUEST, max(passed, ends[slot]) + 1)
        frame.requested = passed if frame.registered else frame.accepted
        _note(line.requests, frame.bursts, frame.loaded + 1, frame.requested)
        frame.bursts += 1
        for beat in range(strip.beats):
            earliest = max(frame.answered + 1, frame.accepted + frame.latency)
            offered = _unstalled(frame, stalls, DATA, earliest)
            # The left edge is written from the first beat, while that waits on the bus.
            pieces = min(frame.pieces, strip.data - beat * frame.pieces) + strip.left * (beat == 0)
            frame.answered = frame.written = max(offered, frame.written + 1) + pieces - 1
            _note(line.beats, frame.beats, offered, frame.answered)
            frame.beats += 1
        ends[slot] = frame.answered
        frame.written += strip.right
    return frame.written + frame.filled


@inline
def _note(transfers: np.ndarray, index: int, offered: int, taken: int) -> None:
    if len(transfers):
        transfers[index, 0], transfers[index, 1] = offered, taken
