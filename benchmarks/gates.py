"""Gates and RAM bits of the presets that the README leads to.

`python -m benchmarks.gates PRESET...` measures only those rows, and keeps the others.
"""

import sys
from collections.abc import Iterable

from benchmarks import manual
from benchmarks.manual import Table, section
from mvcore import preset, synthesize

NAME = "gates.cores"
SHOWN = ("hd", "hd-far", "h264", "h265", "flow", "camera")


def _table(names: Iterable[str]) -> Table:
    reports = {name: synthesize(preset(name), device="gates") for name in names}
    rows = [(f"`{name}`", one.gates, one.ff, one.ram_bits) for name, one in reports.items()]
    return Table(("Preset", "NAND2 equivalents", "Flip-flops among them", "RAM bits"), rows)


@section
def cores() -> Table:
    return _table(SHOWN)


def main(names: list[str]) -> None:
    if not names or set(names) - set(SHOWN):
        sys.exit(f"name some of {', '.join(SHOWN)}")
    head, rule, *new = _table(names).markdown().splitlines(keepends=True)
    (old,) = (found["table"] for _, found in manual.marked() if found["name"] == NAME)
    rows = {row.split("`")[1]: row for row in [*old.splitlines(keepends=True)[2:], *new]}
    markdown = "".join([head, rule, *(rows[name] for name in SHOWN if name in rows)])
    manual.write(NAME, markdown)
    print(markdown, end="")


if __name__ == "__main__":
    main(sys.argv[1:])
