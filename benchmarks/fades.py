"""The figures of docs/fades.md and docs/mpeg2.md. Exits with 1 if a target is missed.

Name any of the sections to run only those. They need the clips in $MVCORE_DATA/clips.
"""

import tempfile
import time
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import fmean

import numpy as np
from _report import Targets, clip_path, run, table

from mvcore import Estimator, estimate, open_clip
from mvcore.codecs.mpeg2 import Encoder, Planes
from mvcore.studies import coding
from mvcore.studies.coding import Curve, Delta
from mvcore_model.config import Config
from mvcore_model.fast.prediction import psnr
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.bound import bound

CLIPS = ("foreman", "mobile", "football")
FRAMES = 12
FADE = 15

TM5 = Config(search="full", range=8, subpel="half", decision="tm5", border="inside")
BOTH = replace(TM5, metric="variance", decision="variance")
OPTIONS = {
    "vector": replace(TM5, metric="variance"),
    "decision": replace(TM5, decision="variance"),
    "both": BOTH,
}
ADAPTIVE = replace(BOTH, search="adaptive", range=7)


@cache
def pictures(name: str, frames: int = FRAMES, fade: int | None = None) -> list[Planes]:
    return list(open_clip(clip_path(name), frames=frames, fade=fade).pictures())


@cache
def curve(name: str, fade: int | None, config: Config, settings: Settings) -> Curve:
    return coding.curve(pictures(name, FRAMES, fade), config, settings)


def deltas(
    config: Config, fade: int | None, settings: Settings = Settings(), anchor: Config = TM5
) -> list[Delta]:
    return [
        coding.delta(curve(name, fade, anchor, Settings()), curve(name, fade, config, settings))
        for name in CLIPS
    ]


def decibels(gains: list[Delta]) -> np.ndarray:
    """An undefined gain becomes NaN, which meets no target."""
    return np.array([gain.psnr for gain in gains], float)


def cells(gains: list[Delta]) -> list[str]:
    each, rate = decibels(gains), np.array([gain.rate for gain in gains], float).mean()
    return [*(f"{gain:+.2f}" for gain in (*each, each.mean())), f"{rate:+.1f} %"]


def gain() -> Targets:
    """The variance vector and decision against SAD and `tm5`."""
    rows = [
        ["fade" if fade else "none", option, *cells(deltas(config, fade))]
        for fade in (FADE, None)
        for option, config in OPTIONS.items()
    ]
    table(["Light", "Variance", *CLIPS, "Mean", "Mean BD-rate"], rows)
    return {
        "a mean gain of 0.5 dB on fades": decibels(deltas(BOTH, FADE)).mean() >= 0.5,
        "no loss above 0.05 dB without a fade": decibels(deltas(BOTH, None)).min() >= -0.05,
    }


def settings() -> Targets:
    """Each default beside its neighbours."""
    trials = [Settings(spread_threshold=256 * variance) for variance in (32, 64, 256, 1024)]
    trials += [Settings(intra_bias=256 * variance) for variance in (4, 16)]
    rows = []
    for trial in trials:
        faded, steady = (decibels(deltas(BOTH, fade, trial)) for fade in (FADE, None))
        figures = (f"{figure:+.3f}" for figure in (faded.mean(), steady.mean(), steady.min()))
        rows.append([trial.spread_threshold, trial.intra_bias, *figures])
    table(["spread_threshold", "intra_bias", "Fade, mean", "No fade, mean", "No fade, worst"], rows)
    return {}


def half_pixels() -> Targets:
    """What they gain with `full`, and the clocks that they add to two searches at 4 lanes."""
    whole = replace(TM5, subpel="none")
    table([*CLIPS, "Mean", "Mean BD-rate"], [cells(deltas(TM5, None, anchor=whole))])
    frames = [picture[0] for picture in pictures("football")]
    rows, added = [], []
    for search in ("full", "adaptive"):
        pair = [Config(search=search, subpel=subpel) for subpel in ("none", "half")]
        means = [fmean(f.rows["cycles"].mean() for f in estimate(frames, c)) for c in pair]
        bounds = [bound(config, Settings(), config.max_size) for config in pair]
        added += [means[1] - means[0], bounds[1] - bounds[0]]
        rows.append([search, *(f"{clocks:.1f}" for clocks in (*means, *added[-2:]))])
    table(["Search", "Whole pixels", "Half pixels", "Added", "Added to the bound"], rows)
    return {"half pixels add 60 clocks at most": max(added) <= 60}


def streams() -> Targets:
    """Every kind of stream, through FFmpeg's decoder."""
    rows, worst, errors = [], [], []
    for name, frames, bitrates in (
        ("carphone", 120, (100_000, 1_000_000)),
        ("mobile", 30, (500_000, 4_000_000)),
        ("football", 49, (500_000, 4_000_000)),
        ("city", 130, (1_000_000, 8_000_000)),
        ("street", 14, (8_000_000, 20_000_000)),
    ):
        clip = pictures.__wrapped__(name, frames)
        fixed = [played(clip, Encoder(qscale=qscale)) for qscale in (1, 31)]
        paced = [played(clip, Encoder(bitrate=bitrate)) for bitrate in bitrates]
        worst.append(min(agreement for agreement, _, _ in fixed + paced))
        errors.append(
            max(abs(got[1] / want - 1) for got, want in zip(paced, bitrates, strict=True))
        )
        stuffing = max(share for _, _, share in paced)
        rates = ", ".join(f"{bitrate / 1e6:g}" for bitrate in bitrates)
        rows.append([name, frames, rates, worst[-1], f"{errors[-1]:.2%}", f"{stuffing:.2%}"])
    table(["Clip", "Frames", "Mbit/s", "FFmpeg, dB", "Rate error", "Stuffing"], rows)
    return {
        "FFmpeg within 50 dB of the reconstruction": min(worst) >= 50,
        "bit rates within 2 %": max(errors) <= 0.02,
    }


def played(clip: list[Planes], encoder: Encoder) -> tuple[float, float, float]:
    """The worst plane's PSNR from FFmpeg's, the bit rate, and the share of stuffing."""
    with Estimator(ADAPTIVE) as core:
        coded = list(encoder.encode(clip, lambda now, before: core.pair(now, before).rows))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stream.m2v")
        size = path.write_bytes(b"".join(picture.data for picture in coded))
        shown = zip(coded, open_clip(path).pictures(), strict=True)
        agreement = min(min(map(psnr, ours.reconstruction, theirs)) for ours, theirs in shown)
    bitrate = float(8 * size * encoder.frame_rate / len(clip))
    return agreement, bitrate, sum(picture.stuffing for picture in coded) / size


def speed() -> Targets:
    """CIF frames for each second of processor time, with the model's search and the file."""
    clip = pictures("mobile", 30)
    rows, speeds = [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stream.m2v")
        coding.encode(clip[:2], path, BOTH)  # loads the compiled code
        for config in (ADAPTIVE, BOTH):
            for qscale, bitrate in ((8, None), (None, 4_000_000)):
                start = time.process_time()
                coding.encode(clip, path, config, qscale=qscale, bitrate=bitrate)
                speeds.append(len(clip) / (time.process_time() - start))
            rows.append([f"{config.search}, range {config.range}", *map(round, speeds[-2:])])
    table(["Search", "--qscale 8", "--bitrate 4M"], rows)
    return {"30 CIF frames a second": min(speeds) >= 30}


if __name__ == "__main__":
    run([gain, settings, half_pixels, streams, speed])
