"""The searches by name. A name that ends in `.py` is a file with a function `search(reach)`."""

import re
import runpy
from collections.abc import Callable
from functools import cache
from pathlib import Path

from mvcore_model.errors import InputError
from mvcore_model.spec.search import classic, fixed, predictive, wide, zonal
from mvcore_model.spec.search.plan import CUT, Plan, number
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
}
FIXED = {"adaptive": fixed.ADAPTIVE, "full": fixed.FULL}
SEARCHES = (*FIXED, *TABLES)

# A file's stem names its search's mode, unless the core has a mode of that name already.
_TAKEN_MODES = (CUT, "aborted")


def plan_of(search: str, reach: int) -> Plan:
    if not isinstance(search, str) or not (search in SEARCHES or search.endswith(".py")):
        listed = ", ".join(SEARCHES)
        raise InputError(f"search must be one of {listed}, or a .py file, not {search!r}")
    return _built_in(search, reach) if search in SEARCHES else _from_file(search, reach)


@cache
def _built_in(search: str, reach: int) -> Plan:
    return FIXED.get(search) or number(search, TABLES[search](reach), reach)


def _from_file(search: str, reach: int) -> Plan:
    if re.search("[\0-\x1f\ud800-\udfff]", search):
        raise InputError(f"the name of the search's file {search!r} is not printable text")
    try:
        table = runpy.run_path(search)["search"](reach)
    except SyntaxError as error:
        raise InputError(f"{search}: Python cannot read it: SyntaxError: {error}") from error
    except (Exception, SystemExit) as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(f"{search}: cannot call search(reach) in it: {cause}") from error
    if not isinstance(table, Table):
        raise InputError(f"{search}: search(reach) must return a Table")
    path = Path(search)
    try:
        return number(path.name if path.stem.lower() in _TAKEN_MODES else path.stem, table, reach)
    except (AttributeError, TypeError, RecursionError) as error:
        raise InputError(
            f"{search}: a table is made of Steps, and a pattern of (x, y) tuples: {error}"
        ) from error
