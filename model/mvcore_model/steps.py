"""The widths that the worst cases of the lifting steps need.

But for rounding, each value is a weighted sum of pixels, with weights that are a filter along x
times a filter along y. It is largest when every pixel is black or white by the sign of its weight.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from mvcore_model.spec.bands import LEVELS
from mvcore_model.spec.lifting import (
    COEFFICIENT_BITS,
    COEFFICIENTS,
    GREY,
    GUARD_BITS,
    HIGH,
    LOW,
    reach,
)
from mvcore_model.tiling import BLOCK, blocks_in

Filters = list[list[float]]


@dataclass(frozen=True)
class Widths:
    """The signed bits of each step's result, in the three splits of a level."""

    along_x: tuple[int, ...]
    low_along_y: tuple[int, ...]
    high_along_y: tuple[int, ...]


@cache
def widths() -> tuple[Widths, ...]:
    """The widths of each level, which no frame can overflow."""
    gains = _gains()
    levels = []
    gain, error = 1.0, 0.0
    for level in gains:
        errors = _errors(error)
        levels.append(
            Widths(
                along_x=_bits(gain, level, errors),
                low_along_y=_bits(level[LOW], level, _errors(errors[LOW])),
                high_along_y=_bits(level[HIGH], level, _errors(errors[HIGH])),
            )
        )
        gain, error = level[LOW], _errors(errors[LOW])[LOW]
    return tuple(levels)


def _bits(across: float, gains: list[float], errors: list[float]) -> tuple[int, ...]:
    """The bits for each step of a split, given the gain so far along the other axis."""
    peak = (GREY << GUARD_BITS) * across
    return tuple(
        int(peak * gain + error).bit_length() + 1 for gain, error in zip(gains, errors, strict=True)
    )


def _errors(incoming: float) -> list[float]:
    """How far rounding can move each step's result, if it has moved the input by `incoming`."""
    errors = []
    older = newer = 0.0
    for coefficient, gain in zip(COEFFICIENTS, _gains()[0], strict=True):
        older, newer = newer, older + 2 * abs(coefficient) / (1 << COEFFICIENT_BITS) * newer + 0.5
        errors.append(gain * incoming + newer)
    return errors


@cache
def _gains() -> list[list[float]]:
    """The largest sum of absolute weights along one axis, by level and step.

    Each level mirrors about other samples, so an edge can gain more than the middle does. Hence
    every position is tried, in every length up to one whose middle feels neither edge.
    """
    gains = [[0.0] * len(COEFFICIENTS) for _ in range(LEVELS)]
    for blocks in range(blocks_in(2 * reach(LEVELS - 1) + 1)):
        for level, step, filters in _filters(BLOCK * (blocks + 1)):
            gains[level][step] = max(gains[level][step], *(sum(map(abs, f)) for f in filters))
    return gains


def _filters(length: int) -> Iterator[tuple[int, int, Filters]]:
    """For each level and step, the weights that each position of a line gives to its pixels."""
    newer = [[float(at == pixel) for pixel in range(length)] for at in range(length)]
    for level in range(LEVELS):
        older = newer
        for step, coefficient in enumerate(COEFFICIENTS):
            older, newer = (
                newer,
                _step(older, newer, coefficient / (1 << COEFFICIENT_BITS), 1 << level),
            )
            yield level, step, newer


def _step(older: Filters, newer: Filters, factor: float, stride: int) -> Filters:
    befores = newer[stride : 2 * stride] + newer[:-stride]
    afters = newer[stride:] + newer[-2 * stride : -stride]
    return [
        [base + factor * (before + after) for base, before, after in zip(*filters, strict=True)]
        for filters in zip(older, befores, afters, strict=True)
    ]
