"""Which section owns which table of the manual, and how a table is read and written.

A page gives a table to the function `quality` of `far.py` by this line above it:

    From `python -m benchmarks far.quality`:
"""

import re
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import NamedTuple

from mvcore_model.host.files import whole

ROOT = Path(__file__).parents[1]
MARKED = re.compile(r"^From `python -m benchmarks (?P<name>\S+)`:\n\n(?P<table>(\|.*\n)+)", re.M)


class Table(NamedTuple):
    """`targets` says of each promise that rests on the figures whether it is kept."""

    head: Iterable[object]
    rows: Iterable[Iterable[object]]
    targets: Mapping[str, object] = {}

    def markdown(self) -> str:
        head = list(self.head)
        lines: list[Iterable[object]] = [head, ["---"] * len(head), *self.rows]
        return "".join(f"| {' | '.join(map(_text, line))} |\n" for line in lines)


def _text(value: object) -> str:
    if isinstance(value, float):
        value = f"{value:z.2f}"
    elif isinstance(value, int):
        value = f"{value:,}"
    return "" if value is None else re.sub(r"(?<![\w-])-(?=\d)", "−", str(value))


Section = Callable[[], Table]
_SECTIONS: dict[str, Section] = {}


def section(function: Section) -> Section:
    _SECTIONS[f"{function.__module__.removeprefix('benchmarks.')}.{function.__name__}"] = function
    return function


def sections() -> dict[str, Section]:
    for module in iter_modules([str(ROOT / "benchmarks")]):
        import_module(f"benchmarks.{module.name}")
    return _SECTIONS


def pages() -> list[Path]:
    return [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def marked() -> list[tuple[Path, re.Match[str]]]:
    return [(page, one) for page in pages() for one in MARKED.finditer(page.read_text("utf-8"))]


def _find(name: str) -> tuple[Path, re.Match[str]]:
    (found,) = (each for each in marked() if each[1]["name"] == name)
    return found


def write(name: str, markdown: str) -> None:
    page, old = _find(name)
    with whole(page) as new:
        text = old.string[: old.start("table")] + markdown + old.string[old.end("table") :]
        new.write_text(text, "utf-8")


def figure(name: str, row: str, column: str) -> float:
    """A cell of another section's table, by the first cell of its row and its column's head."""
    lines = re.sub(r"[*`]", "", _find(name)[1]["table"]).splitlines()
    head, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    (cells,) = (cells for cells in rows if cells[0] == row)
    return float(cells[head.index(column)].replace(",", "").replace("−", "-"))
