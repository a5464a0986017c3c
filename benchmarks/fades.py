"""What variance matching gains in MPEG-2, and the accuracy and speed of that encoder."""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.clips import clip_path
from benchmarks.manual import Table, section
from benchmarks.tools import seconds_of
from mvcore import Estimator, open_clip
from mvcore.codecs.mpeg2 import Encoder
from mvcore.codecs.planes import Planes
from mvcore.studies import coding
from mvcore.studies.coding import Curve, Delta
from mvcore_model.config import Config
from mvcore_model.fast.prediction import psnr
from mvcore_model.spec.settings import Settings

CLIPS = ("foreman", "mobile", "football")
FRAMES = 12
FADE = 15

TM5 = Config(search="full", range=8, subpel="half", decision="tm5", border="inside")
BOTH = replace(TM5, metric="variance", decision="variance")
# Where the variance is used, and the paper's gain in dB on a fade and on steady video.
OPTIONS = {
    "the vector": (replace(TM5, metric="variance"), "+0.2", "+0.01 and 0.00"),
    "the decision": (replace(TM5, decision="variance"), None, None),
    "both": (BOTH, "+0.9", "about the same"),
    "neither, but `--ignore-light`": (replace(TM5, ignore_light=True), None, None),
}
ADAPTIVE = replace(BOTH, search="adaptive", range=7)


@cache
def pictures(name: str, frames: int = FRAMES, fade: int | None = None) -> list[Planes]:
    return list(open_clip(clip_path(name), frames=frames, fade=fade).pictures())


@cache
def curve(name: str, fade: int | None, config: Config, settings: Settings) -> Curve:
    return coding.curve(lambda: pictures(name, FRAMES, fade), config, settings)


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
    return [*(f"{gain:+z.2f}" for gain in (*each, each.mean())), f"{rate:+.1f} %"]


@section
def gain() -> Table:
    rows = [
        (light, option, *cells(deltas(config, fade)), papers[fade is None])
        for light, fade in (("fade", FADE), ("steady", None))
        for option, (config, *papers) in OPTIONS.items()
    ]
    targets = {
        "a mean gain of 0.5 dB on fades": decibels(deltas(BOTH, FADE)).mean() >= 0.5,
        "no loss above 0.05 dB without a fade": decibels(deltas(BOTH, None)).min() >= -0.05,
    }
    head = ("Light", "Variance in", *CLIPS, "Mean", "Mean BD-rate", "The paper")
    return Table(head, rows, targets)


@section
def settings() -> Table:
    trials = [Settings(spread_threshold=256 * variance) for variance in (32, 64, 256, 1024)]
    trials += [Settings(intra_bias=256 * variance) for variance in (4, 16)]
    rows = []
    for trial in trials:
        means = (f"{decibels(deltas(BOTH, fade, trial)).mean():+.3f}" for fade in (FADE, None))
        rows.append((trial.spread_threshold, trial.intra_bias, *means))
    return Table(("`--spread-threshold`", "`--intra-bias`", "Fade", "Steady"), rows)


@section
def half_pixels() -> Table:
    gains = deltas(TM5, None, anchor=replace(TM5, subpel="none"))
    return Table([*CLIPS, "Mean", "Mean BD-rate"], [cells(gains)])


@section
def streams() -> Table:
    """Every kind of stream, through FFmpeg's decoder."""
    agreements, errors, stuffings = [], [], []
    for name, frames, bitrates in (
        ("carphone", 120, (100_000, 1_000_000)),
        ("mobile", 30, (500_000, 4_000_000)),
        ("football", 49, (500_000, 4_000_000)),
        ("city", 130, (1_000_000, 8_000_000)),
        ("street", 14, (8_000_000, 20_000_000)),
    ):
        clip = pictures.__wrapped__(name, frames)
        agreements += [played(clip, Encoder(qscale=qscale))[0] for qscale in (1, 31)]
        for wanted in bitrates:
            agreement, bitrate, stuffing = played(clip, Encoder(bitrate=wanted))
            agreements.append(agreement)
            errors.append(100 * abs(bitrate / wanted - 1))
            stuffings.append(100 * stuffing)
    targets = {
        "FFmpeg within 50 dB of the reconstruction": min(agreements) >= 50,
        "bit rates within 2 %": max(errors) <= 2,
    }
    head = ("FFmpeg's worst plane, dB", "Largest error of the rate, %", "Most stuffing, %")
    return Table(head, [(min(agreements), max(errors), max(stuffings))], targets)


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


@section
def speed() -> Table:
    clip = pictures("mobile", 30)

    def rate(config: Config, **option: int) -> int:
        with tempfile.TemporaryDirectory() as folder:
            seconds = seconds_of(coding.encode, clip, Path(folder, "a.m2v"), config, **option)
        return round(len(clip) / seconds)

    rate(BOTH)  # loads the compiled code
    rows = [
        (f"`{one.search}`, range {one.range}", rate(one, qscale=8), rate(one, bitrate=4_000_000))
        for one in (ADAPTIVE, BOTH)
    ]
    targets = {"30 CIF frames a second": all(min(row[1:]) >= 30 for row in rows)}
    return Table(("Search", "`--qscale 8`", "`--bitrate 4M`"), rows, targets)
