"""The searches by name. A name that ends in `.py` is a file with a function `search(reach)`."""

import runpy
from collections.abc import Callable
from functools import cache
from pathlib import Path

from mvcore_model.errors import InputError
from mvcore_model.spec.search import classic, fixed, hierarchical, predictive, wide, zonal
from mvcore_model.spec.search.plan import Plan, number
from mvcore_model.spec.search.table import Table

TABLES: dict[str, Callable[[int], Table]] = {
    "three-step": classic.three_step,
    "new-three-step": classic.new_three_step,
    "four-step": classic.four_step,
    "diamond": classic.diamond,
    "cross-diamond": classic.cross_diamond,
    "hexagon": classic.hexagon,
    "predictive": predictive.predictive,
    "predictive-wide": wide.predictive_wide,
    "zonal": zonal.zonal,
    "hierarchical": hierarchical.hierarchical,
}
FIXED = {"adaptive": fixed.ADAPTIVE, "full": fixed.FULL}
SEARCHES = (*FIXED, *TABLES)


def plan_of(search: str, reach: int) -> Plan:
    if not isinstance(search, str) or not (search in SEARCHES or search.endswith(".py")):
        listed = ", ".join(SEARCHES)
        raise InputError(f"search must be one of {listed}, or a .py file, not {search!r}")
    return FIXED.get(search) or _table_plan(search, reach)


@cache
def _table_plan(search: str, reach: int) -> Plan:
    if search in TABLES:
        return number(search, TABLES[search](reach), reach)
    try:
        table = runpy.run_path(search)["search"](reach)
    except Exception as error:
        raise InputError(f"{search}: cannot call search(reach) in it: {error!r}") from error
    if not isinstance(table, Table):
        raise InputError(f"{search}: search(reach) must return a Table")
    try:
        return number(Path(search).stem, table, reach)
    except (AttributeError, TypeError) as error:
        raise InputError(
            f"{search}: a table is made of Steps, and a pattern of (x, y) tuples: {error}"
        ) from error
