"""Where the clocks went, and the clock rate that real time needs."""

from collections import Counter
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

from mvcore.runs.design import Design
from mvcore.runs.summary import FORMATS, STAGES, Summary
from mvcore_model.config import Config
from mvcore_model.spec.coarse import Scan
from mvcore_model.spec.merges import UNITS
from mvcore_model.spec.parts import parts
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.shares import CELL, SHARES
from mvcore_model.tiling import BLOCK, frame_blocks
from mvcore_model.timing import compensate
from mvcore_model.timing.fractional import own_clocks


def profile(
    summary: Summary, at_work: Counter[str], design: Design, size: tuple[int, int], fps: float
) -> dict[str, Any]:
    """The summary's figures, with the clocks a block by mode and by stage. `stages` divide the
    integer stage's time; `coarse`, `fractional` and `compensate` are the most that those stages
    take for a block meanwhile. `at_work` has the clocks on which each stage was busy."""
    figures, totals = summary.figures(), summary.totals
    figures["cycles"]["bound"] = design.bound(size)
    starved, busy = totals["starved"], totals["busy"]
    stages = zip(STAGES, (starved, busy, totals["cycles"] - starved - busy), strict=True)
    return figures | {
        "utilisation": busy / totals["cycles"],
        "modes": {
            mode: {"share": summary.modes[mode].total() / totals["pixels"], **summary.cycles(mode)}
            for mode in design.config.plan.modes
            if mode in summary.modes
        },
        "stages": {stage: clocks / totals["blocks"] for stage, clocks in stages},
        "coarse": Scan(design.config).clocks if design.config.coarse else None,
        "fractional": own_clocks(design.config) if design.config.fraction else None,
        "compensate": compensate.own_clocks(design.config) if design.config.prediction else None,
        "bytes_per_block": design.bytes_per_block(size),
        "parts": _parts(summary),
        "fps": fps,
        "clock_mhz": {name: _clock(summary, design, frame, fps) for name, frame in FORMATS.items()},
        "slowest_frame": {"frame": summary.slowest_frame, "mean": summary.slowest_mean},
        "preset": _preset(design.config),
        "busy": {
            stage: {"clocks": clocks / totals["blocks"], "share": clocks / totals["cycles"]}
            for stage, clocks in at_work.items()
        },
        "limit": max(at_work, key=at_work.__getitem__),
    }


def _preset(config: Config) -> str | None:
    """The one that builds this core, for frames of whatever size."""
    for name, preset in PRESETS.items():
        if replace(preset.config, max_size=config.max_size) == config:
            return name
    return None


def _parts(summary: Summary) -> dict[str, dict[str, float]]:
    """For each size, largest first: its share of the picture, and of the array on its beats."""
    config = summary.config
    beats: dict[tuple[int, int], float] = {(part.w, part.h): part.beats for part in parts(config)}
    if config.tiling.in_cells:  # they fill the array together
        beats |= {part[2:]: part.w * part.h / (BLOCK * config.lanes) for part in SHARES}
    if config.joins:
        sizes = (size for side in UNITS for size in product((side, side // 2), repeat=2))
        beats |= {(w, h): w * h / (BLOCK * config.lanes) for w, h in sizes}
    if config.smooth:
        beats = {(CELL, CELL): beats[CELL, CELL]}
    return {
        f"{w}x{h}": {
            "share": summary.shapes[w, h] / summary.totals["pixels"],
            "utilisation": w * h / (beats[w, h] * BLOCK * config.lanes),
        }
        for w, h in sorted(beats, key=lambda shape: (max(shape), min(shape), shape), reverse=True)
    }


def _clock(summary: Summary, design: Design, size: tuple[int, int], fps: float) -> dict[str, float]:
    clocks_a_pixel = summary.totals["cycles"] / summary.totals["pixels"]
    mean = clocks_a_pixel * prod(design.config.tiling.reported(size))
    bound = design.bound(size) * frame_blocks(size)
    return {"mean": mean * fps / 1e6, "bound": bound * fps / 1e6}
