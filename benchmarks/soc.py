"""Whole 1080p frames in the simulated SoC of examples/soc, and each preset's bandwidth."""

import re
import subprocess
import sys
from functools import cache
from itertools import product

from benchmarks.clips import clip_path, noise, read
from benchmarks.manual import ROOT, Table, section
from mvcore import Memory, estimate
from mvcore_model.spec.presets import PRESETS, Preset
from mvcore_model.tiling import frame_blocks
from mvcore_model.timing.bound import bound
from mvcore_synth.pace import BOARD_PEAK, frames_per_second, traffic

SIMULATE = ROOT / "examples" / "soc" / "simulate.py"
SIZE, MHZ, FRAMES = (1920, 1080), 75, 3
VIDEOS = ("street", "noise")


@cache
def _line(preset: str, video: str, *options: str) -> str:
    """The run fails unless every result is the model's."""
    clip = video if video == "noise" else str(clip_path(video))
    command = [sys.executable, str(SIMULATE), clip, "--preset", preset, "--frames", str(FRAMES)]
    line = subprocess.check_output([*command, *options], text=True)
    print(line, end="", file=sys.stderr)
    return line


def _simulated(preset: str, video: str, *options: str) -> float:
    """Clocks a block in the slowest frame."""
    return float(re.findall(r"([\d.]+) clocks a block", _line(preset, video, *options))[0])


def _modelled(preset: str, video: str, memory: Memory) -> float:
    frames = noise(SIZE, FRAMES, seed=1) if video == "noise" else read(video, FRAMES)
    fields = estimate(frames, PRESETS[preset].config, PRESETS[preset].settings, memory=memory)
    return max(int(field.rows["cycles"].sum()) for field in fields) / frame_blocks(SIZE)


def _fps(clocks: float) -> float:
    return frames_per_second(MHZ, clocks, SIZE)


@section
def rates() -> Table:
    rows, targets = [], {}
    for preset, video in (
        *product(("hd-far", "hd"), VIDEOS),
        ("uhd", "street"),
    ):
        clocks = _simulated(preset, video)
        named, ideal = (_modelled(preset, video, Memory.named(n)) for n in ("ecpix5", "ideal"))
        figures = (f"{each:.1f}" for each in (clocks, _fps(clocks), named, ideal))
        rows.append((f"`{preset}`", video, *figures))
        targets[f"ecpix5 is within 10 % for {preset} on {video}"] = abs(named / clocks - 1) <= 0.1
    targets["hd-far does 1080p60 on DRAM"] = all(_simulated("hd-far", v) <= 153 for v in VIDEOS)
    modelled = ("Clocks by `--memory ecpix5`", "By `--memory ideal`")
    return Table(("Preset", "Video", "Clocks", "Frames a second", *modelled), rows, targets)


@section
def camera() -> Table:
    def fps(video: str, rate: int, words: int) -> float:
        return _fps(_simulated("hd-far", video, f"--camera={rate}", f"--camera-burst={words}"))

    cases = (("street", 1), ("noise", 1), ("street", 16), ("street", 120))
    return Table(
        ("Video", "The camera's bursts, bytes", "Beside 1080p30", "Beside 1080p60"),
        [(v, 16 * n, *(f"{fps(v, rate, n):.1f}" for rate in (30, 60))) for v, n in cases],
        {"hd-far keeps up with a 1080p30 camera": all(fps(v, 30, 1) >= 30 for v in VIDEOS)},
    )


@section
def sensor() -> Table:
    """A run also fails if a frame is dropped."""

    def row(rate: int) -> tuple[object, ...]:
        run = "camera", "street", "--frames=5", f"--sensor={rate}"
        return rate, f"{_fps(_simulated(*run)):.1f}", re.findall(r"([\d.]+) ms", _line(*run))[0]

    latency = "From a frame's last pixel to its last result, ms at most"
    return Table(("The sensor's frames a second", "The core's", latency), map(row, (30, 36)))


def on_board(preset: Preset) -> float:
    """Frames a second at the board's clock, by the bound on its memory."""
    config = preset.config
    clocks = bound(config, preset.settings, config.max_size, Memory.named("ecpix5"))
    return frames_per_second(MHZ, clocks, config.max_size)


@section
def bandwidth() -> Table:
    rows = []
    for name in sorted(PRESETS, key=lambda name: traffic(PRESETS[name].config).per_second(60)):
        config, needs = PRESETS[name].config, traffic(PRESETS[name].config)
        fps = None if name == "hevc" else f"{on_board(PRESETS[name]):.1f}"
        moved = needs.read, needs.per_second(60) / 1e6, 100 * needs.per_second(60) / BOARD_PEAK
        rows.append((f"`{name}`", "{}×{}".format(*config.max_size), *map(round, moved), fps))
    pace = "Frames a second at 75 MHz, by the bound on `ecpix5`"
    return Table(("Preset", "Frame", "Bytes a block", "MB/s", "Of the peak, %", pace), rows)
