"""The fractional stage and the preset `h264`, for docs/fractional.md and docs/encoder.md."""

import filecmp
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from _measure import routed, seconds_a_frame
from _report import Targets, clip_path, run, table

from mvcore import open_clip
from mvcore.studies import coding
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import frame_blocks
from mvcore_model.timing.bound import bound
from mvcore_model.timing.fetch import bytes_read
from mvcore_model.timing.fractional import own_clocks

H264 = PRESETS["h264"]
QUARTERS = replace(PRESETS["hd-far"].config, subpel="quarter", satd=True)


def _bound(config: Config) -> float:
    return bound(config, Settings(), config.max_size, registered=True)


def clocks() -> Targets:
    cores = {f"`{name}`": PRESETS[name].config for name in ("mpeg2", "fades")}
    cores["`hd-far` with quarter pixels and SATD"] = QUARTERS
    cores["The same with a rate cost"] = replace(QUARTERS, rate_cost=True)
    cores["`h264`"] = H264.config
    rows = [
        (name, _bound(replace(one, subpel="none", satd=False)), own_clocks(one), _bound(one))
        for name, one in cores.items()
    ]
    table(("Core", "Without the stage", "The stage alone", "With it"), rows)
    return {
        "hd-far with quarter pixels and SATD takes 200 clocks at most": _bound(QUARTERS) <= 200,
        "each is within 10 % of its slowest stage": all(r[3] <= 1.1 * max(r[1:3]) for r in rows),
    }


def latency() -> Targets:
    current, reference = np.random.default_rng(0).integers(
        0, 256, (2, *H264.config.max_size[::-1]), np.uint8
    )
    trace = Model(H264.config).trace(current, reference, H264.settings)
    firsts, offered = np.r_[0, trace.work.verdicts[:-1]], trace.offered
    through = offered[firsts] - trace.line.starts
    rows = {
        "From `start` to the first word": offered[0],
        "From the start of a macroblock's integer search to its first word, at most": through.max(),
        "From `start` to the end of the first row of tiles": offered[trace.rows["y"] < 64][-1],
        "The whole picture": trace.clocks,
    }
    table(("", "Clocks"), [(name, f"{clocks:,}") for name, clocks in rows.items()])
    return {}


def speed() -> Targets:
    seconds = seconds_a_frame(list(open_clip(clip_path("street"), frames=16)), H264)
    table(("Preset", "Seconds for a 1080p frame of street"), [("`h264`", f"{seconds:.3f}")])
    return {"the model of h264 does a 1080p frame in 0.5 s": seconds <= 0.5}


def engines() -> Targets:
    """Four frames of dog, coded from the vectors of each engine."""
    pictures = list(open_clip(clip_path("dog"), start=63, frames=4).pictures())
    with TemporaryDirectory() as folder:
        model, rtl = Path(folder, "model.264"), Path(folder, "rtl.264")
        coding.encode(pictures, model, H264.config, H264.settings, "model")
        coding.encode(pictures, rtl, H264.config, H264.settings, "rtl")
        with open_clip(rtl) as decoded:
            return {
                "both engines give the same stream": filecmp.cmp(model, rtl, shallow=False),
                "FFmpeg plays it": len(list(decoded)) == len(pictures),
            }


def seeds() -> Targets:
    reports, size = routed(H264), H264.config.max_size
    traffic = bytes_read(H264.config, size) / frame_blocks(size)
    return {
        "h264 does 1080p60 with each seed": all((r.fps_1080p or 0) >= 60 for r in reports),
        "h264 is within 36,000 LUT4": all(r.lut4 <= 36_000 for r in reports),
        "h264 reads at most 1,100 bytes a block": traffic <= 1100,
    }


if __name__ == "__main__":
    run([clocks, latency, speed, engines, seeds])
