"""What the benchmarks have in common: the standard clips, Markdown tables, and the verdict."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))
from verification.ledger import Ledger

Targets = dict[str, bool]
Section = Callable[[], Targets]


class NoClips(Exception):
    """The standard sequences, which cannot be shipped, are not there."""


def clip_path(name: str) -> Path:
    """The file of a standard sequence, such as `foreman`, in $MVCORE_DATA/clips."""
    folder = os.environ.get("MVCORE_DATA")
    found = sorted(Path(folder, "clips").glob(f"{name}_*")) if folder else []
    if not found:
        raise NoClips(f"there is no {name} in $MVCORE_DATA/clips")
    return found[0]


def table(head: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    head = list(head)
    for row in (head, ["---"] * len(head), *rows):
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("|", " | ".join(cells), "|")
    print(flush=True)


def run(sections: Sequence[Section]) -> None:
    """Run the sections that the command line names, or all. Exit with 1 if a target is missed.

    If $BENCH_LEDGER names a folder, a section that has finished before is only printed again.
    """
    by_name = {section.__name__: section for section in sections}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"no section {min(unknown)}: there are {', '.join(by_name)}")
    targets: Targets = {}
    for name in sys.argv[1:] or by_name:
        try:
            targets |= _measured(by_name[name])
        except NoClips as reason:
            print(f"skipped {name}: {reason}\n")
    for target, met in targets.items():
        print("met:   " if met else "MISSED:", target)
    sys.exit(int(not all(targets.values())))


def _measured(section: Section) -> Targets:
    if not (folder := os.environ.get("BENCH_LEDGER")):
        return section()
    name = f"{Path(sys.argv[0]).stem}.{section.__name__}"
    text, targets = Ledger(Path(folder)).part(name, partial(_recorded, section))
    print(text, end="", flush=True)
    return targets


def _recorded(section: Section) -> tuple[str, Targets]:
    with redirect_stdout(io.StringIO()) as printed:
        targets = {target: bool(met) for target, met in section().items()}
    return printed.getvalue(), targets
