"""The public path to the patterns of a search."""

from mvcore_model.spec.search.patterns import (
    CENTRE,
    CROSS,
    FIFTH,
    HEXAGON,
    LARGE_DIAMOND,
    PLUS,
    SQUARE,
    Offset,
    Pattern,
    pattern,
    scaled,
)

__all__ = [
    "CENTRE",
    "CROSS",
    "FIFTH",
    "HEXAGON",
    "LARGE_DIAMOND",
    "PLUS",
    "SQUARE",
    "Offset",
    "Pattern",
    "pattern",
    "scaled",
]
