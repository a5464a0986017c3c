"""Whole 1080p frames in the simulated SoC of examples/soc, and each preset's bandwidth."""

import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
from _report import Targets, clip_path, run, table

from mvcore import Memory, estimate, open_clip
from mvcore_model.spec.presets import PRESETS
from mvcore_model.tiling import frame_blocks
from mvcore_model.timing.bound import bound
from mvcore_synth.pace import BOARD_PEAK, frames_per_second, traffic

SIMULATE = Path(__file__).parents[1] / "examples" / "soc" / "simulate.py"
SIZE, MHZ, FRAMES = (1920, 1080), 75, 3
VIDEOS = ("street", "noise")


@cache
def _simulated(preset: str, video: str, *options: str) -> float:
    """Clocks a block in the slowest frame. The run fails unless every result is the model's."""
    clip = video if video == "noise" else str(clip_path(video))
    command = [sys.executable, str(SIMULATE), clip, "--preset", preset, "--frames", str(FRAMES)]
    line = subprocess.check_output([*command, *options], text=True)
    print(line, end="", file=sys.stderr)
    return float(re.findall(r"([\d.]+) clocks a block", line)[0])


def _modelled(preset: str, video: str, memory: Memory) -> float:
    if video == "noise":
        frames = list(np.random.default_rng(1).integers(0, 256, (FRAMES, *SIZE[::-1]), np.uint8))
    else:
        frames = list(open_clip(clip_path(video), frames=FRAMES))
    fields = estimate(frames, PRESETS[preset].config, PRESETS[preset].settings, memory=memory)
    return max(int(field.rows["cycles"].sum()) for field in fields) / frame_blocks(SIZE)


def _fps(clocks: float) -> float:
    return frames_per_second(MHZ, clocks, SIZE)


def rates() -> Targets:
    rows, errors = [], []
    cases = [(preset, video) for preset in ("hd-far", "hd") for video in VIDEOS]
    for preset, video in (*cases, ("h264", "street"), ("uhd", "street")):
        clocks = _simulated(preset, video)
        ideal, named = (_modelled(preset, video, Memory.named(n)) for n in ("ideal", "ecpix5"))
        errors.append(100 * (named / clocks - 1))
        rows.append((f"`{preset}`", video, clocks, _fps(clocks), named, errors[-1], ideal))
    table(("Preset", "Video", "Clocks", "Frames a second", "`ecpix5`", "Error, %", "`ideal`"), rows)
    return {
        "hd-far does 1080p60 on DRAM": all(_simulated("hd-far", video) <= 153 for video in VIDEOS),
        "the memory ecpix5 is within 10 % of the simulation": max(map(abs, errors)) <= 10,
    }


def camera() -> Targets:
    def fps(video: str, rate: int, words: int) -> float:
        return _fps(_simulated("hd-far", video, f"--camera={rate}", f"--camera-burst={words}"))

    rows = [(video, 1) for video in VIDEOS] + [("street", 16), ("street", 120)]
    table(
        ("Video", "The camera's bursts, bytes", "Beside 1080p30", "Beside 1080p60"),
        [
            (video, 16 * words, fps(video, 30, words), fps(video, 60, words))
            for video, words in rows
        ],
    )
    return {"hd-far keeps up with a 1080p30 camera": all(fps(v, 30, 1) >= 30 for v in VIDEOS)}


def bandwidth() -> Targets:
    rows = []
    for name, preset in PRESETS.items():
        config, needs = preset.config, traffic(preset.config)
        clocks = bound(config, preset.settings, config.max_size, Memory.named("ecpix5"))
        share = f"{100 * needs.per_second(60) / BOARD_PEAK:.0f}"
        fps = frames_per_second(MHZ, clocks, config.max_size)
        size = "{}×{}".format(*config.max_size)
        rows.append((f"`{name}`", size, f"{needs.per_second(60) / 1e6:.0f}", share, f"{fps:.1f}"))
    table(("Preset", "Frame", "MB/s at 60", "Of the peak, %", "Frames a second on `ecpix5`"), rows)
    return {}


if __name__ == "__main__":
    run([rates, camera, bandwidth])
