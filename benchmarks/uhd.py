"""The preset `uhd`: its quality, its clocks on 2160p noise, and its routing with three seeds."""

from statistics import fmean

import numpy as np
from _measure import routed
from _report import Targets, clip_path, run, table

from mvcore import Config, estimate, open_clip
from mvcore_model.spec.presets import PRESETS
from mvcore_model.timing.bound import bound
from mvcore_model.timing.fetch import bytes_read

UHD = PRESETS["uhd"]
SIZE = UHD.config.max_size
TUNING_CLIPS = ("football", "foreman", "bus", "carphone")


def _loss(clip: str) -> float:
    frames = list(open_clip(clip_path(clip), frames=30))
    best, ours = (
        fmean(field.psnr for field in estimate(frames, config))
        for config in (Config(search="full", range=UHD.config.range), UHD.config)
    )
    return best - ours


def quality() -> Targets:
    losses = {clip: _loss(clip) for clip in (*TUNING_CLIPS, "street", "city")}
    mean = fmean(losses[clip] for clip in TUNING_CLIPS)
    table((*losses, "Mean of the first four"), [(*losses.values(), f"{mean:.3f}")])
    return {"uhd loses at most 0.2 dB to full search": mean <= 0.2}


def noise() -> Targets:
    frames = np.random.default_rng(0).integers(0, 256, (3, *SIZE[::-1]), np.uint8)
    model, rtl = (
        np.concatenate([field.rows for field in estimate(frames, UHD.config, engine=engine)])
        for engine in ("model", "rtl")
    )
    clocks, most = rtl["cycles"].mean(), bound(UHD.config, UHD.settings, SIZE)
    busy = 100 * rtl["busy"].sum() / rtl["cycles"].sum()
    beats = bytes_read(UHD.config, SIZE) // (UHD.config.bus_width // 8)
    bus = 100 * beats * (len(frames) - 1) / rtl["cycles"].sum()
    table(("Clocks a block", "Bound", "Array busy, %", "Bus busy, %"), [(clocks, most, busy, bus)])
    return {
        "both engines give the same rows on 2160p noise": np.array_equal(model, rtl),
        "noise stays within the bound": clocks <= most,
        "the array is busy on 80 % of the clocks": busy >= 80,
    }


def seeds() -> Targets:
    reports = routed(UHD)
    return {
        "uhd does 2160p60 with each seed": all((r.fps_2160p or 0) >= 60 for r in reports),
        "uhd is within 30,000 LUT4": all(r.lut4 <= 30_000 for r in reports),
    }


if __name__ == "__main__":
    run([quality, noise, seeds])
