"""The public path to the parts of a search's table."""

from mvcore_model.spec.search.table import (
    BEST,
    KEPT,
    LINE,
    NEIGHBOURS,
    ORIGIN,
    PREDICTOR,
    SEEDS,
    Exit,
    Limit,
    Step,
    Table,
    descend,
    from_origin,
    step,
)

__all__ = [
    "BEST",
    "KEPT",
    "LINE",
    "NEIGHBOURS",
    "ORIGIN",
    "PREDICTOR",
    "SEEDS",
    "Exit",
    "Limit",
    "Step",
    "Table",
    "descend",
    "from_origin",
    "step",
]
