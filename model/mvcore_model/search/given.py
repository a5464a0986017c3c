"""A search that is handed over as a `Table`, or as a function that makes one."""

import re
from collections.abc import Callable, Collection
from typing import Any, Self

from mvcore_model.search.table import Exit, Step, Table, steps_of

Maker = Callable[[int], Table]

_FILE = """\
\"\"\"A search's table, as mvcore wrote it out for a range of {reach}.\"\"\"

from mvcore_model.search.table import Exit, Limit, Step, Table


def search(reach: int) -> Table:
    steps = [
{steps}
    ]
{links}
    return Table(steps[0], skips_repeats={skips_repeats})
"""


class Given(str):
    """It serves as the search's name, which is the function's or else `table`. So a `Config` can
    be printed, stored and copied like any other. Each range's table is made once."""

    _make: Maker | None
    _tables: dict[int, Table]

    @classmethod
    def of(cls, search: Table | Maker, taken: Collection[str]) -> Self:
        name = getattr(search, "__name__", "")
        name = name if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) else "table"
        given = cls(f"own_{name}" if name.lower() in taken else name)
        given._make = (lambda _: search) if isinstance(search, Table) else search
        given._tables = {}
        return given

    def table(self, reach: int) -> Table:
        if reach not in self._tables and self._make:
            self._tables[reach] = self._make(reach)
        return self._tables[reach]

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        """Another process gets the tables, since a function may not travel."""
        return {"_make": None, "_tables": self._tables}

    def source(self, reach: int) -> str:
        """The text of a search's file that gives the same table."""
        table = self.table(reach)
        steps = steps_of(table)

        def named(following: Step | Exit | None) -> str:
            if isinstance(following, Step):
                return f"steps[{steps.index(following)}]"
            return repr(following)

        made, links = [], []
        for step in steps:
            radii = {at: int(step.radii[at]) for at in step.pattern if at in step.radii}
            made.append(
                f"        Step({step.pattern}, {step.around!r}, {bool(step.wait)}, "
                f"limit={step.limit!r}, radii={radii}, line={step.line}),"
            )
            ways = {way: getattr(step, way) for way in ("stay", "move", "cheap")}
            moves = (f"{at}: {named(step.moves[at])}" for at in step.pattern if at in step.moves)
            links += [f"    {named(step)}.{way} = {named(to)}" for way, to in ways.items() if to]
            links += [f"    {named(step)}.moves = {{{', '.join(moves)}}}"] * bool(step.moves)
        return _FILE.format(
            reach=reach,
            steps="\n".join(made),
            links="\n".join(links),
            skips_repeats=bool(table.skips_repeats),
        )
