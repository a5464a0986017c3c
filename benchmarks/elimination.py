"""The tables of docs/elimination.md. Exits with 1 if a target is missed.

Name any of the sections to run only those. They need the clips in $MVCORE_DATA/clips.
"""

from dataclasses import replace
from itertools import pairwise, product
from math import atan2
from typing import Any

import numba
import numpy as np
from _report import Targets, clip_path, run, table
from searches import measure

from mvcore import open_clip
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
PAPER = {"spiral": (19.5, 20.1), "staged": (11.1, 11.2)}


def box_work() -> float:
    """The additions that keep the box sums, as a share of full search's differences."""
    with open_clip(clip_path(CLIP), frames=1) as video:
        width = next(iter(video)).shape[1]
    geometry = Geometry(FULL)
    pieces = strips(FULL, width)["columns"].sum() // geometry.piece * geometry.rows
    # Three levels of adders along the row, and one sum gained and one lost down each column.
    additions = sum(geometry.piece + spare for spare in (6, 4, 0)) + 2 * geometry.piece
    return float(pieces * additions / (width * BLOCK * CANDIDATES))


def hardware() -> Targets:
    """Full search. Plain full search takes its clocks from the model, the others from the RTL."""
    plain = measure(CLIP, FRAMES, FULL)
    runs = {"none": plain}
    runs |= {m: measure(CLIP, FRAMES, replace(FULL, eliminate=m), engine="rtl") for m in METHODS}
    clocks = {m: one["cycles"]["total"] / plain["cycles"]["total"] for m, one in runs.items()}
    rows = (
        [m, 100 * one["work"], round(one["cycles"]["mean"]), 100 * clocks[m], one["sad"]]
        for m, one in runs.items()
    )
    table(["Elimination", "Work, %", "Clocks a block", "Clocks, %", "Total SAD"], rows)
    print(f"keeping the box sums: {box_work():.2%} more work\n")
    return {
        "elimination keeps the total SAD": len({one["sad"] for one in runs.values()}) == 1,
        "sums does 6 % of the work at most": runs["sums"]["work"] <= 0.06,
        "sums takes 11.1 % of the clocks at most": clocks["sums"] <= 0.111,
    }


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
    with open_clip(clip_path(clip), frames=FRAMES) as video:
        for reference, current in pairwise(frame.copy() for frame in video):
            padded = np.pad(reference, REACH, "edge")
            for y, x in product(*(range(0, length, BLOCK) for length in current.shape)):
                block = current[y : y + BLOCK, x : x + BLOCK].copy()
                window = padded[y : y + side, x : x + side].copy()
                sad, rows = _scan(block, window, order, 255 * BLOCK * BLOCK + 1)
                scans.append((rows, _scan(block, window, order, sad)[1], sad))
    spiral, told, total = np.sum(scans, axis=0)
    every_row = len(scans) * CANDIDATES * BLOCK
    return spiral / every_row, told / every_row, total


def paper() -> Targets:
    """Work in % of full search's: ours, and in brackets the paper's."""
    columns, targets = [], {}
    for index, clip in enumerate(PAPER_CLIPS):
        spiral, told, sad = partial_distortion(clip)
        runs = {m: measure(clip, FRAMES, replace(FULL, eliminate=m)) for m in METHODS}
        works = {"spiral": spiral, "told": told} | {m: one["work"] for m, one in runs.items()}
        columns.append(
            [
                f"{100 * work:.1f}" + (f" ({PAPER[name][index]})" if name in PAPER else "")
                for name, work in works.items()
            ]
        )
        targets[f"the spiral scan is lossless on {clip}"] = sad == runs["staged"]["sad"]
    table(["Method", *PAPER_CLIPS], zip(works, *columns, strict=True))
    return targets


def shares(config: Config, plain: dict[str, Any]) -> list[str]:
    one = measure(CLIP, FRAMES, config)
    clocks = one["cycles"]["mean"]
    change = clocks / plain["cycles"]["mean"] - 1
    return [f"{one['work'] / plain['work']:.0%}", f"{clocks:.0f} ({change:+.0%})"]


def fast() -> Targets:
    """The model's work and clocks, against those of the same search without elimination."""
    rows = []
    for lanes, searches in ((1, FAST), (4, (*FAST, "full"))):
        for search in searches:
            config = replace(FULL, search=search, lanes=lanes)
            plain = measure(CLIP, FRAMES, config)
            cells = (cell for m in METHODS for cell in shares(replace(config, eliminate=m), plain))
            rows.append([lanes, search, round(plain["cycles"]["mean"]), *cells])
    heads = (f"{method}: {what}" for method in METHODS for what in ("work", "clocks"))
    table(["Lanes", "Search", "Clocks", *heads], rows)
    return {}


if __name__ == "__main__":
    run([hardware, paper, fast])
