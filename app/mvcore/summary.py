"""Totals over a clip, kept in constant memory."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mvcore.field import Field
from mvcore_model.config import Config
from mvcore_model.results import Rows

_ADDED = ("sad", "points", "cycles", "intra", "work", "busy", "starved")


@dataclass
class Summary:
    """`modes` counts, for each mode, the blocks that took each number of clocks."""

    config: Config
    frames: int = 0
    psnr_sum: float = 0.0
    full_work: int = 0
    totals: Counter[str] = field(default_factory=Counter)
    modes: defaultdict[str, Counter[int]] = field(default_factory=lambda: defaultdict(Counter))

    def add(self, result: Field) -> None:
        rows = result.rows
        self.frames += 1
        self.psnr_sum += result.psnr
        self.full_work += _full_work(self.config, rows)
        self.totals.update({name: int(rows[name].sum(dtype=np.int64)) for name in _ADDED})
        for mode in np.unique(rows["mode"]):
            self.modes[result.modes[mode]].update(rows["cycles"][rows["mode"] == mode].tolist())

    @property
    def histogram(self) -> Counter[int]:
        return sum(self.modes.values(), Counter())

    def figures(self) -> dict[str, Any]:
        """`work` and `intra` are shares from 0 to 1; `psnr` and `points` are means."""
        blocks = self.histogram.total()
        return {
            "frames": self.frames,
            "blocks": blocks,
            "sad": self.totals["sad"],
            "psnr": self.psnr_sum / self.frames,
            "points": self.totals["points"] / blocks,
            "work": self.totals["work"] / self.full_work,
            "intra": self.totals["intra"] / blocks,
            "cycles": spread(self.histogram),
        }


def spread(histogram: Counter[int]) -> dict[str, float]:
    """`p99` is the fewest clocks within which 99 % of the blocks finish."""
    clocks, counts = np.array(sorted(histogram.items())).T
    total, blocks = int(clocks @ counts), int(counts.sum())
    p99 = clocks[np.searchsorted(100 * counts.cumsum(), 99 * blocks)]
    return {"mean": total / blocks, "p99": int(p99), "max": int(clocks[-1]), "total": total}


def _full_work(config: Config, rows: Rows) -> int:
    """The differences that full search computes for these rectangles."""
    differences = np.ones(len(rows), np.int64)
    for start, length in ((rows["x"], rows["w"]), (rows["y"], rows["h"])):
        before = after = np.full(len(rows), config.range)
        if config.border == "inside":
            end = start + length
            before, after = np.minimum(before, start), np.minimum(after, end.max() - end)
        differences *= length * (before + 1 + after)
    return int(differences.sum())
