"""Totals over a clip, kept in constant memory.

Figures "a block" are for each 16x16 block of the frame, whatever rectangles the results are for. So
they compare with the bound, and from one size of block to another.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mvcore.runs.activity import Activity, per_block
from mvcore.runs.field import Field
from mvcore_model.config import Config
from mvcore_model.tiling import BLOCK, blocks_in, frame_blocks

_ADDED = ("sad", "points", "cycles", "work", "busy", "starved")

# With more of the vectors than this at the limit, the range is likely to be too small.
MANY_AT_LIMIT = 0.15

FORMATS = {"720p": (1280, 720), "1080p": (1920, 1080), "2160p": (3840, 2160)}

STAGES = {
    "fetch": "waiting for the window, or for seeds",
    "matcher": "the SAD array at work",
    "rounds": "round latency, and waiting for the later stages",
}


@dataclass
class Summary:
    """`modes` has, for each mode, the pixels that took each number of clocks a block. `shapes` has
    the pixels in results of each width and height."""

    config: Config
    frames: int = 0
    psnr_sum: float = 0.0
    slowest_frame: int = 0
    slowest_mean: float = 0.0  # its clocks a block
    totals: Counter[str] = field(default_factory=Counter)
    modes: defaultdict[str, Counter[int]] = field(default_factory=lambda: defaultdict(Counter))
    mode_clocks: Counter[str] = field(default_factory=Counter)
    shapes: Counter[tuple[int, int]] = field(default_factory=Counter)
    activity: Activity = field(default_factory=Counter)

    def add(self, result: Field) -> None:
        rows, blocks = result.rows, frame_blocks(result.size)
        areas = rows["w"].astype(np.int64) * rows["h"]
        across, down = self.config.reach
        at_limit = (abs(rows["mvx"]) >= across) | (abs(rows["mvy"]) >= down)
        self.frames += 1
        self.psnr_sum += result.psnr
        if (mean := int(rows["cycles"].sum(dtype=np.int64)) / blocks) > self.slowest_mean:
            self.slowest_frame, self.slowest_mean = result.frame, mean
        self.totals.update({name: int(rows[name].sum(dtype=np.int64)) for name in _ADDED})
        self.totals.update(
            rows=len(rows),
            blocks=blocks,
            pixels=int(areas.sum()),
            intra=int(areas[rows["intra"]].sum()),
            at_limit=int(areas[at_limit].sum()),
            full_work=_full_work(self.config, result.size),
        )
        if self.config.coded_cost:
            self.totals["skip"] += int(areas[rows["skip"]].sum())
        clocks = rows["cycles"] * areas.sum() // (areas * blocks)
        for mode in np.unique(rows["mode"]):
            name, chosen = result.modes[mode], rows["mode"] == mode
            self.modes[name].update(_tally(clocks[chosen], areas[chosen]))
            self.mode_clocks[name] += int(rows["cycles"][chosen].sum())
        for width in np.unique(rows["w"]).tolist():
            heights = _tally(rows["h"][rows["w"] == width], areas[rows["w"] == width])
            self.shapes.update({(width, height): pixels for height, pixels in heights.items()})

    def figures(self) -> dict[str, Any]:
        """`blocks` counts rows; `work`, `intra`, `at_limit` and `skip` are shares from 0 to 1."""
        totals = self.totals
        figures = {
            "frames": self.frames,
            "blocks": totals["rows"],
            "sad": totals["sad"],
            "psnr": self.psnr_sum / self.frames,
            "points": totals["points"] / totals["blocks"],
            "work": totals["work"] / totals["full_work"],
            "intra": totals["intra"] / totals["pixels"],
            "cycles": self.cycles(*self.modes),
            "at_limit": totals["at_limit"] / totals["pixels"],
        } | ({"skip": totals["skip"] / totals["pixels"]} if self.config.coded_cost else {})
        return figures | per_block(self.activity, totals["blocks"])

    def notes(self) -> list[str]:
        """What would make the figures mislead."""
        share = self.totals["at_limit"] / self.totals["pixels"]
        if share <= MANY_AT_LIMIT:
            return []
        across, down = self.config.reach
        limits = f"--range {across}" + (f" or --range-y {down}" if down != across else "")
        return [
            f"{share:.0%} of the vectors of {Path(self.config.search).name} are at the limit of "
            f"{limits}: the motion may be larger than that"
        ]

    def cycles(self, *modes: str) -> dict[str, float]:
        """The clocks a block in these modes. 99 % of their area takes no more than `p99`."""
        histogram = sum((self.modes[mode] for mode in modes), Counter[int]())
        total = sum(self.mode_clocks[mode] for mode in modes)
        clocks, pixels = np.array(sorted(histogram.items())).T
        p99 = clocks[np.searchsorted(100 * pixels.cumsum(), 99 * pixels.sum())]
        mean = total * self.totals["pixels"] / (histogram.total() * self.totals["blocks"])
        return {"mean": mean, "p99": int(p99), "max": int(clocks[-1]), "total": total}


def _tally(keys: NDArray[Any], areas: NDArray[np.int64]) -> dict[int, int]:
    distinct, which = np.unique(keys, return_inverse=True)
    return dict(zip(distinct.tolist(), map(int, np.bincount(which, areas)), strict=True))


def _full_work(config: Config, size: tuple[int, int]) -> int:
    """The differences that full search of 16x16 blocks computes for a frame."""
    differences = BLOCK * BLOCK
    for side, reach in zip(size, config.reach, strict=True):
        # How far each block may move one way; the other way is its mirror image.
        room = np.full(blocks_in(side), reach)
        if config.border == "inside":
            room = np.minimum(room, BLOCK * np.arange(len(room)))
        differences *= int((2 * room + 1).sum())
    return differences
