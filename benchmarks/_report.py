"""What the benchmarks have in common: the standard clips, Markdown tables, and the verdict."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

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
    """Run the sections that the command line names, or all. Exit with 1 if a target is missed."""
    by_name = {section.__name__: section for section in sections}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"no section {min(unknown)}: there are {', '.join(by_name)}")
    targets: Targets = {}
    for name in sys.argv[1:] or by_name:
        try:
            targets |= by_name[name]()
        except NoClips as reason:
            print(f"skipped {name}: {reason}\n")
    for target, met in targets.items():
        print("met:   " if met else "MISSED:", target)
    sys.exit(int(not all(targets.values())))
