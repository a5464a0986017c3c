"""Results go to standard output; notes and progress go to standard error."""

import json
import sys
import time
from collections.abc import Iterable, Sequence
from typing import Any, Self

from mvcore_model.errors import ToolError

# Where standard error is a log and no terminal, progress is a line this often.
_LOG_SECONDS = 10


def say(text: str) -> None:
    print(f"mvcore: {text}", file=sys.stderr, flush=True)


def fail_on(missed: Sequence[str]) -> None:
    """End with 1, after the figures, if any of the user's limits is missed."""
    if missed:
        raise ToolError("; ".join(missed))


def print_json(figures: object) -> None:
    print(json.dumps(figures, indent=2, default=str))


def print_facts(facts: dict[str, str]) -> None:
    width = max(map(len, facts))
    for name, text in facts.items():
        print(f"{name:{width}}  {text}")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], names: int = 1) -> None:
    """The first `names` columns are set left, and the figures right. Nothing is cut to fit."""
    from rich.cells import cell_len

    lines = [headings, *rows]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = [c + gaps[i] if i < names else gaps[i] + c for i, c in enumerate(line)]
        print("  ".join(cells).rstrip())


class Progress:
    """A bar that goes away when the work is done. It counts `unit`s."""

    def __init__(self, unit: str) -> None:
        self._unit = unit
        self._logged = time.monotonic()
        self._bar: Any = None

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            from rich import console, progress

            self._bar = progress.Progress(
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TextColumn(self._unit),
                progress.TimeElapsedColumn(),
                console=console.Console(stderr=True),
                transient=True,
                redirect_stdout=sys.stdout.isatty(),
            )
            self._task = self._bar.add_task("", total=None)
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def update(self, done: int, total: int | None) -> None:
        if self._bar:
            self._bar.update(self._task, completed=done, total=total)
        elif time.monotonic() - self._logged > _LOG_SECONDS:
            self._logged = time.monotonic()
            say(f"{self._unit}: {done}" + (f" of {total}" if total else ""))
