"""What lossless elimination saves, beside the paper's baseline."""

from dataclasses import replace
from itertools import pairwise, product
from math import atan2

import numba
import numpy as np

from benchmarks.clips import read, summary
from benchmarks.manual import Table, section
from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.results import Frame
from mvcore_model.tiling import BLOCK
from mvcore_model.timing.fetch import strips

CLIP, FRAMES, REACH = "carphone", 100, 15
FULL = Config(search="full", range=REACH, lanes=1)
CANDIDATES = (2 * REACH + 1) ** 2
METHODS = ("staged", "sums")
FAST = ("adaptive", "three-step", "diamond", "hexagon", "predictive")

# From the first table of the paper: the work on each of `PAPER_CLIPS`, in % of full search's.
PAPER_CLIPS = ("carphone", "foreman")
PAPER = {"spiral": (19.5, 20.1), "`staged`": (11.1, 11.2)}


def box_work() -> float:
    """The additions that keep the box sums, as a share of full search's differences."""
    width = read(CLIP, 1)[0].shape[1]
    geometry = Geometry(FULL)
    pieces = strips(FULL, width)["columns"].sum() // geometry.piece * geometry.rows
    # Three levels of adders along the row, and one sum gained and one lost down each column.
    additions = sum(geometry.piece + spare for spare in (6, 4, 0)) + 2 * geometry.piece
    return float(pieces * additions / (width * BLOCK * CANDIDATES))


@section
def hardware() -> Table:
    """Plain full search takes its clocks from the model, the others from the RTL."""
    runs = {"none": summary(CLIP, FRAMES, FULL)}
    runs |= {m: summary(CLIP, FRAMES, replace(FULL, eliminate=m), engine="rtl") for m in METHODS}
    clocks = {
        m: one["cycles"]["total"] / runs["none"]["cycles"]["total"] for m, one in runs.items()
    }
    boxes = {"sums": 100 * box_work()}
    rows = [
        (f"`{m}`", 100 * one["work"], boxes.get(m), round(one["cycles"]["mean"]), 100 * clocks[m])
        for m, one in runs.items()
    ]
    targets = {
        "elimination keeps the total SAD": len({one["sad"] for one in runs.values()}) == 1,
        "sums does 6 % of the work at most": runs["sums"]["work"] <= 0.06,
        "sums takes 11.1 % of the clocks at most": clocks["sums"] <= 0.111,
    }
    head = ("`--eliminate`", "Work, %", "Box sums, %", "Clocks a block", "Clocks, %")
    return Table(head, rows, targets)


@numba.njit
def _scan(block: Frame, window: Frame, order: np.ndarray, best: int) -> tuple[int, int]:
    """Add each candidate's rows until it cannot beat the best. Gives that, and the rows added."""
    rows = 0
    for x, y in order:
        sad = 0
        for row in range(BLOCK):
            ours, theirs = block[row], window[y + row, x:]
            for column in range(BLOCK):
                sad += int(abs(np.int64(ours[column]) - np.int64(theirs[column])))
            rows += 1
            if sad >= best:
                break
        best = min(best, sad)
    return best, rows


def partial_distortion(clip: str) -> tuple[float, float, int]:
    """The work of the spiral scan; its work when it is told the best SAD; and the total SAD."""
    steps = range(-REACH, REACH + 1)
    vectors = [(x, y) for y in steps for x in steps]
    order = REACH + np.array(sorted(vectors, key=lambda v: (max(map(abs, v)), atan2(*v))))
    side, scans = BLOCK + 2 * REACH, []
    for reference, current in pairwise(read(clip, FRAMES)):
        padded = np.pad(reference, REACH, "edge")
        for y, x in product(*(range(0, length, BLOCK) for length in current.shape)):
            block = current[y : y + BLOCK, x : x + BLOCK].copy()
            window = padded[y : y + side, x : x + side].copy()
            sad, rows = _scan(block, window, order, 255 * BLOCK * BLOCK + 1)
            scans.append((rows, _scan(block, window, order, sad)[1], sad))
    spiral, told, total = np.sum(scans, axis=0)
    every_row = len(scans) * CANDIDATES * BLOCK
    return spiral / every_row, told / every_row, total


@section
def paper() -> Table:
    columns, targets = [], {}
    for index, clip in enumerate(PAPER_CLIPS):
        spiral, told, sad = partial_distortion(clip)
        runs = {m: summary(clip, FRAMES, replace(FULL, eliminate=m)) for m in METHODS}
        works = {"spiral": spiral, "spiral, told the best SAD in advance": told}
        works |= {f"`{m}`": one["work"] for m, one in runs.items()}
        theirs = {name: f" ({figures[index]})" for name, figures in PAPER.items()}
        columns.append([f"{100 * work:.1f}{theirs.get(name, '')}" for name, work in works.items()])
        targets[f"the spiral scan is lossless on {clip}"] = sad == runs["staged"]["sad"]
    return Table(["Method", *PAPER_CLIPS], zip(works, *columns, strict=True), targets)


@section
def fast() -> Table:
    rows = []
    for lanes, search in (*product((1, 4), FAST), (4, "full")):
        config = replace(FULL, search=search, lanes=lanes)
        plain = summary(CLIP, FRAMES, config)
        row = [lanes, f"`{search}`", round(plain["cycles"]["mean"])]
        for one in (summary(CLIP, FRAMES, replace(config, eliminate=m)) for m in METHODS):
            work, clocks = 100 * one["work"] / plain["work"], one["cycles"]["mean"]
            change = 100 * clocks / plain["cycles"]["mean"] - 100
            row += [f"{work:.0f} %", f"{clocks:,.0f} ({change:+.0f} %)"]
        rows.append(row)
    heads = (head for method in METHODS for head in (f"`{method}`: work", "clocks"))
    return Table(["Lanes", "Search", "Clocks, `none`", *heads], rows)
