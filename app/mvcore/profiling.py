"""Where the clocks went, and the clock rate that real time needs."""

from typing import Any

from mvcore.design import Design
from mvcore.summary import Summary, spread
from mvcore_model.config import blocks_in

FORMATS = {"720p": (1280, 720), "1080p": (1920, 1080), "2160p": (3840, 2160)}

STAGES = {
    "fetch": "waiting for the window to fill",
    "matcher": "the array at work",
    "rounds": "round latency in selector and search",
}


def profile(summary: Summary, design: Design, size: tuple[int, int], fps: float) -> dict[str, Any]:
    """The summary's figures, with the clocks a block by mode and by stage."""
    figures = summary.figures()
    cycles, blocks = figures["cycles"], figures["blocks"]
    cycles["bound"] = design.bound(size)
    starved, busy = summary.totals["starved"], summary.totals["busy"]
    stages = zip(STAGES, (starved, busy, cycles["total"] - starved - busy), strict=True)
    modes = {
        mode: summary.modes[mode] for mode in design.config.plan.modes if mode in summary.modes
    }
    return figures | {
        "utilisation": busy / cycles["total"],
        "modes": {mode: {"blocks": seen.total(), **spread(seen)} for mode, seen in modes.items()},
        "stages": {stage: clocks / blocks for stage, clocks in stages},
        "fps": fps,
        "clock_mhz": {
            name: _clock(design, frame, cycles["mean"], fps) for name, frame in FORMATS.items()
        },
    }


def _clock(design: Design, size: tuple[int, int], mean: float, fps: float) -> dict[str, float]:
    millions = blocks_in(size[0]) * blocks_in(size[1]) * fps / 1e6
    return {"mean": mean * millions, "bound": design.bound(size) * millions}


def tables(figures: dict[str, Any]) -> dict[str, list[list[str]]]:
    """A profile as text, for the terminal and the page alike. Each table's first row heads it."""
    blocks, cycles = figures["blocks"], figures["cycles"]
    modes = [
        [
            mode,
            f"{seen['blocks'] / blocks:.1%}",
            f"{seen['mean']:.1f}",
            str(seen["max"]),
            f"{seen['total'] / cycles['total']:.1%}",
        ]
        for mode, seen in figures["modes"].items()
    ]
    stages = [
        [f"{stage}: {STAGES[stage]}", f"{clocks:.1f}", f"{clocks / cycles['mean']:.1%}"]
        for stage, clocks in figures["stages"].items()
    ]
    rates = [
        [name, f"{mhz['mean']:.1f}", f"{mhz['bound']:.1f}"]
        for name, mhz in figures["clock_mhz"].items()
    ]
    return {
        "modes": [["mode", "blocks", "mean", "max", "of all clocks"], *modes],
        "stages": [["stage", "a block", "of all clocks"], *stages],
        "rates": [[f"MHz for {figures['fps']:g} frames/s", "by the mean", "by the bound"], *rates],
    }
