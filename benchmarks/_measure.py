"""Measurements that several benchmarks make of a preset."""

import time
from collections.abc import Sequence
from statistics import median

from _report import table

from mvcore import estimate
from mvcore_model.spec.presets import Preset
from mvcore_model.spec.results import Frame
from mvcore_synth.flow import synthesize
from mvcore_synth.report import Report

SEEDS = (1, 2, 3)


def routed(preset: Preset) -> list[Report]:
    """Route it in its shell with each placer seed, and print the figures."""
    reports = [
        synthesize(preset.config, preset.settings, preset.device, n, bus="axi") for n in SEEDS
    ]
    table(
        ("Seed", "LUT4", "Block RAMs", "Fmax, MHz", "1080p, fps", "2160p, fps", "Critical path"),
        [
            (seed, r.lut4, r.bram, r.fmax_mhz, r.fps_1080p, r.fps_2160p, r.critical_path)
            for seed, r in zip(SEEDS, reports, strict=True)
        ],
    )
    return reports


def seconds_a_frame(frames: Sequence[Frame], preset: Preset) -> float:
    """The model's median processor time, with the frame's clocks and its PSNR."""
    seconds, fields = [], estimate(frames, preset.config, preset.settings)
    for _ in frames[1:]:
        start = time.process_time()
        _ = next(fields).psnr
        seconds.append(time.process_time() - start)
    return median(seconds)
