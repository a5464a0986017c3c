"""The searches by name. A name that ends in `.py` is a file with a function `search(reach)`, and
a `Given` name brings its table along."""

import re
import runpy
from functools import cache
from pathlib import Path

from mvcore_model.errors import InputError
from mvcore_model.search import classic, fixed, hierarchical, predictive, seeded, wide, zonal
from mvcore_model.search.given import Given, Maker
from mvcore_model.search.numbering import TAKEN_MODES, number
from mvcore_model.search.plan import Plan
from mvcore_model.search.table import Table

TABLES: dict[str, Maker] = {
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
    "seeded": seeded.seeded,
}
FIXED = {"adaptive": fixed.ADAPTIVE, "full": fixed.FULL}
SEARCHES = (*FIXED, *TABLES)


def named(search: object) -> str:
    """What a user gave as a search, as a name."""
    if isinstance(search, Table) or callable(search):
        return Given.of(search, taken=(*SEARCHES, *TAKEN_MODES))
    if isinstance(search, str) and (search in SEARCHES or is_own(search)):
        return search
    raise InputError(f"search must be one of {', '.join(SEARCHES)}, or a .py file, not {search!r}")


def is_own(search: str) -> bool:
    return isinstance(search, Given) or search.endswith(".py")


def file_of(search: str) -> str:
    """The name under which a search of the user's own lies in an exported folder."""
    return f"{search}.py" if isinstance(search, Given) else Path(search).name


def plan_of(search: str, reach: int, takes_hints: bool = False) -> Plan:
    plan = _own(search, reach) if is_own(search) else _built_in(search, reach)
    return plan.with_lone_pattern() if takes_hints else plan


def table_of(search: str, reach: int) -> Table:
    """Of any search but `full` and `adaptive`."""
    if not is_own(search):
        return TABLES[search](reach)
    if re.search("[\0-\x1f\ud800-\udfff]", search):
        raise InputError(f"the name of the search's file {search!r} is not printable text")
    try:
        make = search.table if isinstance(search, Given) else runpy.run_path(search)["search"]
        table = make(reach)
    except SyntaxError as error:
        raise InputError(f"{search}: Python cannot read it: SyntaxError: {error}") from error
    except (Exception, SystemExit) as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(f"{search}: cannot call search(reach) in it: {cause}") from error
    if not isinstance(table, Table):
        raise InputError(f"{search}: search(reach) must return a Table")
    return table


@cache
def _built_in(search: str, reach: int) -> Plan:
    return FIXED.get(search) or number(search, table_of(search, reach), reach)


def _own(search: str, reach: int) -> Plan:
    """A file's stem names its search's mode, unless the core has a mode of that name already."""
    table, path = table_of(search, reach), Path(search)
    try:
        return number(path.name if path.stem.lower() in TAKEN_MODES else path.stem, table, reach)
    except InputError:
        raise
    except (AttributeError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{search}: a table is made of Steps, and a pattern of (x, y) tuples: {error}"
        ) from error
