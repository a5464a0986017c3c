"""A comparison as text, CSV, JSON, a plot, and a page."""

import base64
import csv
import io
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

from mvcore.codecs import NAMES
from mvcore.files.report import render
from mvcore.files.spreadsheets import as_text
from mvcore.runs.table import MEAN, Comparison, Row
from mvcore_model.errors import InputError

FORMAT = 1

# Each column's heading and format. A table has those that its rows have.
_COLUMNS = {
    "psnr": ("PSNR", ".2f"),
    "anchor_loss": ("anchor loss", "z.2f"),  # where ranges differ, this is the one to compare
    "loss": ("loss", "z.2f"),
    "epe": ("EPE", ".3f"),
    "points": ("points", ".1f"),
    "work": ("work", ".1%"),
    "at_limit": ("at limit", ".1%"),
    "cycles_mean": ("clocks", ".1f"),
    "cycles_max": ("worst", "d"),
    "cycles_bound": ("bound", ".1f"),
    "bytes_per_block": ("bytes", ".0f"),
    "toggles_per_block": ("toggles", ".0f"),
    "ram_reads_per_block": ("RAM reads", ".0f"),
    "ram_writes_per_block": ("RAM writes", ".0f"),
    "bd_rate": ("BD-rate %", "+z.2f"),
    "bd_psnr": ("BD-PSNR", "+z.2f"),
    "gates": ("gates", "d"),
    "ram_bits": ("RAM bits", "d"),
    "lut4": ("LUT4", "d"),
    "ff": ("FF", "d"),
    "bram": ("RAM", "d"),
    "dsp": ("DSP", "d"),
    "fmax_mhz": ("MHz", ".1f"),
    "fps_1080p": ("1080p/s", ".1f"),
}

Writer = Callable[[Comparison, Path], None]


def writer(kind: str, path: Path) -> Writer:
    """What writes a "table", a "plot" or a "page" in the format of the path's suffix."""
    writers: dict[str, dict[str, Writer]] = {
        "table": {".csv": _csv, ".json": _json},
        "plot": dict.fromkeys((".png", ".svg", ".pdf"), _plot),
        "page": {path.suffix.lower(): _page},
    }
    if path.suffix.lower() not in writers[kind]:
        raise InputError(f"{path}: the {kind}'s name must end in {' or '.join(writers[kind])}")
    return writers[kind][path.suffix.lower()]


def tables(comparison: Comparison) -> dict[str, list[list[str]]]:
    """A table of text for each clip. Its first row heads it."""
    shown = [name for name in _COLUMNS if name in comparison.rows[0]]
    headings = ["design", *(_COLUMNS[name][0] for name in shown)]

    def cells(row: Row) -> list[str]:
        return ["-" if row[n] is None else format(row[n], _COLUMNS[n][1]) for n in shown]

    return {
        title: [headings, *([row["design"], *cells(row)] for row in rows)]
        for title, rows in _by_clip(comparison).items()
    }


def record(comparison: Comparison) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "engine": comparison.engine,
        "device": comparison.device,
        **({"codec": comparison.codec} if comparison.codec else {}),
        "designs": {label: design.tables() for label, design in comparison.designs.items()},
        "rows": comparison.rows,
    }


def print_csv(comparison: Comparison, file: TextIO) -> None:
    table = csv.DictWriter(file, list(comparison.rows[0]), lineterminator="\n")
    table.writeheader()
    for row in comparison.rows:
        table.writerow(row | {name: as_text(row[name]) for name in ("clip", "design")})


def _by_clip(comparison: Comparison) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in comparison.rows:
        title = "mean over the clips" if row["clip"] == MEAN else row["clip"]
        groups.setdefault(title, []).append(row)
    return groups


def _csv(comparison: Comparison, path: Path) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        print_csv(comparison, file)


def _json(comparison: Comparison, path: Path) -> None:
    path.write_text(json.dumps(record(comparison), indent=2) + "\n", encoding="utf-8")


def _plot(comparison: Comparison, path: Path) -> None:
    from mvcore.files.report.plot import draw

    draw(_by_clip(comparison), path, path.suffix[1:].lower())


def _page(comparison: Comparison, path: Path) -> None:
    from mvcore.files.report.plot import draw

    sections, texts = [], tables(comparison)
    for title, rows in _by_clip(comparison).items():
        draw({"": rows}, image := io.BytesIO(), "svg")
        plot = base64.b64encode(image.getvalue()).decode()
        frames = rows[0]["frames"]
        sections.append({"title": title, "table": texts[title], "plot": plot, "frames": frames})
    if len(sections) > 1:
        sections.insert(0, sections.pop())  # the mean answers the question, so it leads
    render("compare.html", path, comparison=comparison, sections=sections, codecs=NAMES)
