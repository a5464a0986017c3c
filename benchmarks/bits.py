"""The bits yardstick: a core's BD-rate in H.264 against x264's default search.

To tune a core, import it:

    bd_rates(core(config, settings), clips=["foreman", "dog"], crop=(640, 352))
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median
from tempfile import TemporaryDirectory

from benchmarks.clips import clip_path
from benchmarks.manual import Table, section
from benchmarks.tools import seconds_of
from benchmarks.x264 import (
    Footage,
    Point,
    Size,
    point_of,
    with_grey_chroma,
    x264_points,
)
from mvcore import Config, Estimator, Settings, open_clip
from mvcore.codecs import h264
from mvcore.studies import coding
from mvcore.studies.coding import QPS, Curve
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.results import Frame, Rows

MOVING = ("foreman", "football", "mobile", "dog", "street")
CALM = ("cactus", "roof", "carphone")
CLIPS = MOVING + CALM
VERYFAST_SEARCH = "me=hex:subme=2:merange=16"

Match = Callable[[Frame, Frame, int], Rows]  # from a picture, its reference and the QP


def _our_point(frames: list[Frame], qp: int, match: Match) -> Point:
    encoder = h264.Encoder(qp=qp, lossless_start=True)
    coded = list(
        encoder.encode(map(with_grey_chroma, frames), lambda now, before: match(now, before, qp))
    )
    return point_of(frames, [p.reconstruction[0] for p in coded], [len(p.data) for p in coded])


def _our_points(footage: Footage, new_match: Callable[[], Match]) -> list[Point]:
    """Each stream starts from the picture that x264 decoded at its QP."""
    later, anchors = footage.frames()[1:], zip(QPS, x264_points(footage), strict=True)
    return [_our_point([anchor.first, *later], qp, new_match()) for qp, anchor in anchors]


def _bd_rate(footage: Footage, points: list[Point]) -> float:
    anchor, test = (
        Curve(tuple(p.bitrate for p in side), tuple(p.psnr for p in side))
        for side in (x264_points(footage), points)
    )
    rate = coding.delta(anchor, test).rate
    return float("nan") if rate is None else rate


def core(config: Config, settings: Settings = Settings()) -> Callable[[], Match]:
    """Makes the model of a core anew for each stream. It gets the rate cost, if it has none."""

    def new_match() -> Match:
        estimator = Estimator(replace(config, rate_cost=True), settings)

        def match(current: Frame, reference: Frame, qp: int) -> Rows:
            quantiser = {"qp": qp} if config.coded_cost else {}
            estimator.settings = replace(settings, lambda_=h264.lambda_for(qp), **quantiser)
            return estimator.pair(current, reference).rows

        return match

    return new_match


def bd_rates(
    new_match: Callable[[], Match], clips: Iterable[str] = CLIPS, crop: Size | None = None
) -> dict[str, float]:
    """For each clip, the per cent more bits than x264's default search needs for the same PSNR.

    `new_match` is called for each stream, and gives its `match(current, reference, qp)`.
    """
    chosen = [Footage(name, crop) for name in clips]
    return {each.name: _bd_rate(each, _our_points(each, new_match)) for each in chosen}


def _table(first: str, rates: dict[str, dict[str, float]]) -> Table:
    rows = [
        (name, *(f"{rate:.1f}" for rate in (*each.values(), fmean(each.values()))))
        for name, each in rates.items()
    ]
    return Table((first, *CLIPS, "Mean, % more bits"), rows)


@section
def quality() -> Table:
    cores = {f"`{n}`": core(PRESETS[n].config, PRESETS[n].settings) for n in ("h264", "hd", "uhd")}
    half = Config(search="predictive", range=16, subpel="half")
    cores["`predictive`, range 16, half pixels"] = core(half)
    rates = {name: bd_rates(each) for name, each in cores.items()}
    rates["x264 with `subme=2`, as in `veryfast`"] = {
        clip.name: _bd_rate(clip, x264_points(clip, VERYFAST_SEARCH))
        for clip in map(Footage, CLIPS)
    }
    ours = rates["`h264`"]
    targets = {
        "h264 needs no more bits than x264": fmean(ours.values()) <= 0,
        "h264 needs at most 3 % more on the clips that move": fmean(ours[n] for n in MOVING) <= 3,
    }
    return _table("Search", rates)._replace(targets=targets)


@section
def choices() -> Table:
    config, settings = PRESETS["h264"].config, PRESETS["h264"].settings
    changed = {
        "`hierarchical`, with its 32 candidates": core(
            replace(config, search="hierarchical"), settings
        ),
        "A vertical range of 32": core(replace(config, range_y=32), settings),
        "SATD in place of the coded cost": core(
            replace(config, coded_cost=False, satd=True), settings
        ),
        "No partitions": core(replace(config, partitions="none")),
    }
    return _table("Change", {name: bd_rates(each) for name, each in changed.items()})


@section
def speed() -> Table:
    """The middle one of three runs, which leaves out a first that compiles."""
    pictures = list(open_clip(clip_path("mobile"), frames=30).pictures())

    def rate(name: str, qp: int) -> int:
        with TemporaryDirectory() as folder:
            job = pictures, Path(folder, "a.264"), PRESETS[name].config, PRESETS[name].settings
            seconds = median(seconds_of(coding.encode, *job, qp=qp) for _ in range(3))
        return round(len(pictures) / seconds)

    rates = {name: [rate(name, qp) for qp in QPS] for name in ("hd", "h264")}
    return Table(
        ("Preset", *(f"QP {qp}" for qp in QPS)),
        [(f"`{name}`", *each) for name, each in rates.items()],
        {f"{name} encodes 30 CIF frames a second": min(each) >= 30 for name, each in rates.items()},
    )
