"""The presets `hd-far` and `uhd-far`: quality, speed, clocks and routing, for docs/range.md.

A loss is the PSNR of full search at range 64 minus that of a preset, in dB: with 16x16 blocks,
whole pixels and no rate cost. Each run has the same weight in a mean.
"""

from statistics import fmean
from typing import NamedTuple

import numpy as np
from _measure import routed, seconds_a_frame
from _report import Targets, clip_path, run, table

from mvcore import Config, estimate, open_clip
from mvcore.studies.estimation import EngineName
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.results import Frame
from mvcore_model.timing.bound import bound

FULL = Config(search="full", range=64, lanes=16)
COMPARED = ("hd", "uhd", "hd-far", "uhd-far")
UHD_FAR = PRESETS["uhd-far"]
JUMP = (-50, 37)


class Run(NamedTuple):
    clip: str
    start: int = 0
    frames: int | None = None
    distance: int = 1

    def read(self) -> list[Frame]:
        return list(open_clip(clip_path(self.clip), start=self.start, frames=self.frames))

    def __str__(self) -> str:
        options = {name: getattr(self, name) for name in self._field_defaults}
        flags = [f"--{name} {n}" for name, n in options.items() if n != self._field_defaults[name]]
        return f"{self.clip} `{' '.join(flags)}`" if flags else self.clip


# `hierarchical` was tuned on these.
YARDSTICK = (
    Run("street", frames=8),
    Run("street", frames=8, distance=4),
    Run("dog", start=63, frames=8),
    Run("football", frames=30),
    Run("football", frames=30, distance=3),
    Run("foreman"),
)
# These had no part in that.
OTHERS = (
    Run("bus", frames=30, distance=3),
    Run("carphone", frames=30),
    Run("mobile"),
    Run("city", frames=16, distance=4),
    Run("cactus", frames=12, distance=4),
    Run("roof", frames=8),
    Run("street", start=30, frames=8),
    Run("dog", start=100, frames=8),
)


def psnr(frames: list[Frame], config: Config, distance: int) -> float:
    return fmean(field.psnr for field in estimate(frames, config, distance=distance))


def _losses(runs: tuple[Run, ...]) -> dict[str, float]:
    """Print each run's losses, and give each preset's mean."""
    losses = []
    for one in runs:
        frames = one.read()
        best = psnr(frames, FULL, one.distance)
        losses.append([best - psnr(frames, PRESETS[n].config, one.distance) for n in COMPARED])
    means = [fmean(column) for column in zip(*losses, strict=True)]
    table(
        ("Clip and options", *(f"`{name}`" for name in COMPARED)),
        [
            *((one, *row) for one, row in zip(runs, losses, strict=True)),
            ("**Mean**", *(f"{mean:.3f}" for mean in means)),
        ],
    )
    return dict(zip(COMPARED, means, strict=True))


def quality() -> Targets:
    return {"uhd-far loses at most 0.25 dB to full search": _losses(YARDSTICK)["uhd-far"] <= 0.25}


def others() -> Targets:
    _losses(OTHERS)
    return {}


def _found(engine: EngineName) -> float:
    """Of the blocks whose match is in the frame, the share that find a jump with no history."""
    (reference,) = Run("dog", start=63, frames=1).read()
    current, (height, width) = np.roll(reference, np.negative(JUMP), (1, 0)), reference.shape
    (field,) = estimate([reference, current], UHD_FAR.config, engine=engine)
    x, y = field.rows["x"] + JUMP[0], field.rows["y"] + JUMP[1]
    rows = field.rows[(x >= 0) & (x + 16 <= width) & (y >= 0) & (y + 16 <= height)]
    return float(np.mean((rows["mvx"] == JUMP[0]) & (rows["mvy"] == JUMP[1])))


def jump() -> Targets:
    model, rtl = 100 * _found("model"), 100 * _found("rtl")
    table(("Found by the model, %", "By the RTL, %"), [(model, rtl)])
    return {f"the RTL finds a jump by {JUMP} in 95 % of the blocks": rtl >= 95}


def speed() -> Targets:
    """The median processor time for a 1080p frame of street, with its clocks and its PSNR."""
    frames = Run("street", frames=16).read()
    medians = {name: seconds_a_frame(frames, PRESETS[name]) for name in COMPARED}
    table(("Preset", "Seconds a frame"), [(f"`{n}`", f"{s:.3f}") for n, s in medians.items()])
    return {"the model of uhd-far does a 1080p frame in 0.15 s": medians["uhd-far"] <= 0.15}


def noise() -> Targets:
    config, size = UHD_FAR.config, UHD_FAR.config.max_size
    frames = np.random.default_rng(0).integers(0, 256, (3, *size[::-1]), np.uint8)
    model, rtl = (
        np.concatenate([field.rows for field in estimate(frames, config, engine=engine)])
        for engine in ("model", "rtl")
    )
    clocks, most = rtl["cycles"].mean(), bound(config, UHD_FAR.settings, size)
    busy = 100 * rtl["busy"].sum() / rtl["cycles"].sum()
    table(("Clocks a block", "Bound", "Array busy, %"), [(clocks, most, busy)])
    return {
        "both engines give the same rows on 2160p noise": np.array_equal(model, rtl),
        "noise stays within the bound": clocks <= most,
    }


def hd_seeds() -> Targets:
    reports = routed(PRESETS["hd-far"])
    return {
        "hd-far does 1080p60 with each seed": all((r.fps_1080p or 0) >= 60 for r in reports),
        "hd-far is within 14,000 LUT4": all(r.lut4 <= 14_000 for r in reports),
        "hd-far is within 76 block RAMs": all(r.bram <= 76 for r in reports),
    }


def uhd_seeds() -> Targets:
    reports = routed(UHD_FAR)
    return {
        "uhd-far does 2160p60 with each seed": all((r.fps_2160p or 0) >= 60 for r in reports),
        "uhd-far is within 26,000 LUT4": all(r.lut4 <= 26_000 for r in reports),
    }


if __name__ == "__main__":
    run([quality, others, speed, jump, noise, hd_seeds, uhd_seeds])
