"""Results go to standard output; notes go to standard error."""

import json
import sys
from collections.abc import Iterable, Sequence


def say(text: str) -> None:
    print(f"mvcore: {text}", file=sys.stderr, flush=True)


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
