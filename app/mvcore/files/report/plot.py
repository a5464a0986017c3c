"""Quality against clocks."""

import itertools
import math
import textwrap
import warnings
from pathlib import Path
from typing import BinaryIO

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mvcore.files.report import PALETTE
from mvcore.runs.table import Row

_STYLE = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#9aa3af",
    "axes.grid": True,
    "axes.grid.which": "both",
    "grid.color": "#eceff3",
    "legend.frameon": False,
    "text.parse_math": False,  # a file's name may hold dollar signs
    "svg.fonttype": "none",
}
_MARKERS = "osD^v"

_PANEL = 5.5, 3.8  # inches across and down
_LEGEND_LETTERS, _LEGEND_ROWS = 60, 18  # in a line of a name; names beside a row of panels
_MARGIN = 0.3  # inches around the legend


def draw(groups: dict[str, list[Row]], target: Path | BinaryIO, kind: str) -> None:
    """A panel for each group of rows. Every group has the same designs, in the same order."""
    across = min(len(groups), 2)
    down = math.ceil(len(groups) / across)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(layout="constrained")
        for index, (title, rows) in enumerate(groups.items()):
            _panel(axes := figure.add_subplot(down, across, index + 1), title, rows)
        # Matplotlib's own list would leave out a name that starts with _.
        handles, labels = axes.lines[1::2], [_wrapped(row["design"]) for row in rows]
        columns = math.ceil(len(labels) / (_LEGEND_ROWS * down))
        legend = figure.legend(handles, labels, loc="outside right upper", ncols=columns)
        # The figure grows with its legend, which long names would leave no room beside.
        width, height = (side / figure.dpi + _MARGIN for side in legend.get_window_extent().size)
        figure.set_size_inches(_PANEL[0] * across + max(width, 4), max(_PANEL[1] * down, height))
        figure.savefig(target, format=kind, dpi=150)


def _wrapped(name: str) -> str:
    return textwrap.fill(name, _LEGEND_LETTERS, break_on_hyphens=False)


def _panel(axes: Axes, title: str, rows: list[Row]) -> None:
    styles = zip(itertools.cycle(PALETTE), itertools.cycle(_MARKERS))
    for row, (colour, marker) in zip(rows, styles, strict=False):
        mean, bound, psnr = row["cycles_mean"], row["cycles_bound"], row["psnr"]
        axes.plot([mean, bound], [psnr, psnr], "-|", color=colour, alpha=0.45, linewidth=1)
        axes.plot(mean, psnr, marker, color=colour, markersize=7, zorder=3)
    axes.set_title(title.encode(errors="replace").decode(), loc="left")
    axes.set_xscale("log")
    axes.set_xlabel("clocks a block: the mean, and a line towards the bound")
    axes.set_ylabel("PSNR of the prediction, dB")
    # The bound of a descent with no budget is so far out that it would squeeze the means together.
    means = [row["cycles_mean"] for row in rows]
    low, high = min(means) / 1.1, 1.1 * min(max(r["cycles_bound"] for r in rows), 1.5 * max(means))
    axes.set_xlim(low, high)
    axes.xaxis.set_major_locator(
        ticker.LogLocator(subs=(1, 1.5, 2, 3, 5, 7)) if high > 3 * low else ticker.MaxNLocator(6)
    )
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(ticker.NullLocator())
    axes.ticklabel_format(axis="y", useOffset=False)
