"""Patterns: offsets (x, y) from a centre, in the (y, x) order in which a budget cuts them."""

from collections.abc import Iterable

Offset = tuple[int, int]
Pattern = tuple[Offset, ...]


def pattern(*parts: Iterable[Offset]) -> Pattern:
    """The offsets of all the parts, each once."""
    return tuple(sorted({(x, y) for part in parts for x, y in part}, key=lambda at: at[::-1]))


def scaled(offsets: Pattern, factor: int) -> Pattern:
    return pattern((x * factor, y * factor) for x, y in offsets)


CENTRE = pattern([(0, 0)])
PLUS = pattern([(0, -1), (-1, 0), (1, 0), (0, 1)])
CROSS = pattern([(-1, -1), (1, -1), (-1, 1), (1, 1)])
SQUARE = pattern(PLUS, CROSS)
FIFTH = pattern([(-2, -1), (1, -2), (2, 1), (-1, 2)])
LARGE_DIAMOND = pattern(CROSS, scaled(PLUS, 2))
HEXAGON = pattern([(-2, 0), (2, 0)], [(x, y) for x in (-1, 1) for y in (-2, 2)])
