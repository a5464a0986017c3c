"""The bits yardstick: a core's BD-rate in H.264 against x264's default search.

To tune a core, import it:

    bd_rates(core(config, settings), clips=["foreman", "dog"], crop=(640, 352))
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.anchors import X264, Anchor, Footage, Point, Size, point_of, with_grey_chroma
from benchmarks.clips import clip_path
from benchmarks.manual import Table, section
from benchmarks.tools import seconds_of
from mvcore import Config, Estimator, Settings, open_clip
from mvcore.codecs import h264, hevc
from mvcore.codecs.quarters import lambda_for
from mvcore.studies import coding
from mvcore.studies.coding import QPS, Curve
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.results import Frame, Rows

MOVING = ("foreman", "football", "mobile", "dog", "street")
CALM = ("cactus", "roof", "carphone")
CLIPS = MOVING + CALM

Match = Callable[[Frame, Frame, int], Rows]  # from a picture, its reference and the QP


class Yardstick(NamedTuple):
    """An anchor, and our coder of the same standard."""

    anchor: Anchor
    encoder: type[h264.Encoder | hevc.Encoder]

    def points(self, footage: Footage, new_match: Callable[[], Match]) -> list[Point]:
        """Each stream starts from the picture that the anchor decoded at its QP."""
        later, anchors = footage.frames()[1:], zip(QPS, self.anchor.points(footage), strict=True)
        return [self._point([anchor.first, *later], qp, new_match()) for qp, anchor in anchors]

    def _point(self, frames: list[Frame], qp: int, match: Match) -> Point:
        encoder = self.encoder(qp=qp, lossless_start=True)
        pictures = map(with_grey_chroma, frames)
        coded = list(encoder.encode(pictures, lambda now, before: match(now, before, qp)))
        return point_of(frames, [p.reconstruction[0] for p in coded], [len(p.data) for p in coded])

    def of_core(self, new_match: Callable[[], Match], clips: Iterable[Footage]) -> dict[str, float]:
        return {c.name: bd_rate(self.anchor.points(c), self.points(c, new_match)) for c in clips}

    def of_anchor(self, other: Anchor, clips: Iterable[Footage]) -> dict[str, float]:
        return {c.name: bd_rate(self.anchor.points(c), other.points(c)) for c in clips}


H264 = Yardstick(X264, h264.Encoder)


def bd_rate(anchor: list[Point], test: list[Point]) -> float:
    curves = (
        Curve(tuple(p.bitrate for p in side), tuple(p.psnr for p in side))
        for side in (anchor, test)
    )
    rate = coding.delta(*curves).rate
    return float("nan") if rate is None else rate


def core(config: Config, settings: Settings = Settings()) -> Callable[[], Match]:
    """Makes the model of a core anew for each stream. It gets the rate cost, if it has none."""

    def new_match() -> Match:
        estimator = Estimator(replace(config, rate_cost=True), settings)

        def match(current: Frame, reference: Frame, qp: int) -> Rows:
            quantiser = {"qp": qp} if config.coded_cost else {}
            estimator.settings = replace(settings, lambda_=lambda_for(qp), **quantiser)
            return estimator.pair(current, reference).rows

        return match

    return new_match


def bd_rates(
    new_match: Callable[[], Match], clips: Iterable[str] = CLIPS, crop: Size | None = None
) -> dict[str, float]:
    """For each clip, the per cent more bits than x264's default search needs for the same PSNR.

    `new_match` is called for each stream, and gives its `match(current, reference, qp)`.
    """
    return H264.of_core(new_match, (Footage(name, crop) for name in clips))


def rates_table(first: str, rates: dict[str, dict[str, float]], digits: int = 1) -> Table:
    """From each row's BD-rates by clip."""
    rows = [
        (name, *(f"{rate:z.{digits}f}" for rate in (*each.values(), fmean(each.values()))))
        for name, each in rates.items()
    ]
    return Table((first, *next(iter(rates.values())), "Mean, % more bits"), rows)


@section
def quality() -> Table:
    cores = {f"`{n}`": core(PRESETS[n].config, PRESETS[n].settings) for n in ("h264", "hd", "uhd")}
    half = Config(search="predictive", range=16, subpel="half")
    cores["`predictive`, range 16, half pixels"] = core(half)
    rates = {name: bd_rates(each) for name, each in cores.items()}
    veryfast = X264.changed("subme=2")
    rates["x264 with `subme=2`, as in `veryfast`"] = H264.of_anchor(veryfast, map(Footage, CLIPS))
    ours = rates["`h264`"]
    targets = {
        "h264 needs no more bits than x264": fmean(ours.values()) <= 0,
        "h264 needs at most 3 % more on the clips that move": fmean(ours[n] for n in MOVING) <= 3,
    }
    return rates_table("Search", rates)._replace(targets=targets)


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
    return rates_table("Change", {name: bd_rates(each) for name, each in changed.items()})


def frames_a_second(preset: str, file: str, qp: int) -> int:
    """Of `encode`, in the middle one of three runs, which leaves out a first that compiles."""
    pictures = list(open_clip(clip_path("mobile"), frames=30).pictures())
    with TemporaryDirectory() as folder:
        job = pictures, Path(folder, file), PRESETS[preset].config, PRESETS[preset].settings
        seconds = median(seconds_of(coding.encode, *job, qp=qp) for _ in range(3))
    return round(len(pictures) / seconds)


@section
def speed() -> Table:
    rates = {name: [frames_a_second(name, "a.264", qp) for qp in QPS] for name in ("hd", "h264")}
    return Table(
        ("Preset", *(f"QP {qp}" for qp in QPS)),
        [(f"`{name}`", *each) for name, each in rates.items()],
        {f"{name} encodes 30 CIF frames a second": min(each) >= 30 for name, each in rates.items()},
    )
