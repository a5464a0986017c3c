"""The bits yardstick of docs/h264.md: a core's BD-rate in H.264 against x264's default search.

To tune a core, import it:

    bd_rates(core(config, settings), clips=["foreman", "dog"], crop=(640, 352))
"""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median
from tempfile import TemporaryDirectory

from _anchor import FIRST_FRAMES, Footage, Point, Size, point_of, with_grey_chroma, x264_points
from _report import Targets, clip_path, run, table

from mvcore import Config, Estimator, Settings, open_clip
from mvcore.codecs import h264
from mvcore.codecs.planes import Planes
from mvcore.studies import coding
from mvcore.studies.coding import QPS, Curve
from mvcore_model.spec.presets import PRESETS, Preset
from mvcore_model.spec.results import Frame, Rows

CLIPS = tuple(FIRST_FRAMES)
TIMED = ("hd", "h264")
VERYFAST_SEARCH = "me=hex:subme=2:merange=16"

Match = Callable[[Frame, Frame, int], Rows]  # from a picture, its reference and lambda


def _our_point(frames: list[Frame], qp: int, match: Match) -> Point:
    encoder, lambda_ = h264.Encoder(qp=qp, lossless_start=True), h264.lambda_for(qp)
    coded = list(
        encoder.encode(
            map(with_grey_chroma, frames), lambda now, before: match(now, before, lambda_)
        )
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

        def match(current: Frame, reference: Frame, lambda_: int) -> Rows:
            estimator.settings = replace(settings, lambda_=lambda_)
            return estimator.pair(current, reference).rows

        return match

    return new_match


def bd_rates(
    new_match: Callable[[], Match], clips: Iterable[str] = CLIPS, crop: Size | None = None
) -> dict[str, float]:
    """For each clip, the per cent more bits than x264's default search needs for the same PSNR.

    `new_match` is called for each stream, and gives its `match(current, reference, lambda_)`.
    """
    chosen = [Footage(name, crop) for name in clips]
    return {each.name: _bd_rate(each, _our_points(each, new_match)) for each in chosen}


def x264_bd_rates(
    search: str, clips: Iterable[str] = CLIPS, crop: Size | None = None
) -> dict[str, float]:
    """The same for another search of x264's own."""
    chosen = [Footage(name, crop) for name in clips]
    return {each.name: _bd_rate(each, x264_points(each, search)) for each in chosen}


def _table(rates: dict[str, dict[str, float]]) -> dict[str, float]:
    """Print each search's BD-rates, and give their means."""
    means = {name: fmean(each.values()) for name, each in rates.items()}
    rows = [
        (name, *(f"{rate:.1f}" for rate in (*rates[name].values(), means[name]))) for name in rates
    ]
    table(("Search", *CLIPS, "Mean, % more bits"), rows)
    return means


def quality() -> Targets:
    chosen = PRESETS["h264"]
    (mean,) = _table({"`h264`": bd_rates(core(chosen.config, chosen.settings))}).values()
    return {"h264 needs at most 6 % more bits than x264's default search": mean <= 6}


def choices() -> Targets:
    """The preset with one change each."""
    config, settings = PRESETS["h264"].config, PRESETS["h264"].settings
    changed = {
        "A vertical range of 32": core(replace(config, range_y=32), settings),
        "SAD in place of SATD": core(replace(config, satd=False), settings),
        "Half pixels": core(replace(config, subpel="half"), settings),
        "No partitions": core(replace(config, partitions="none")),
    }
    _table({name: bd_rates(each) for name, each in changed.items()})
    return {}


def baselines() -> Targets:
    """What simpler cores need, and x264's own quick search."""
    cores = {f"`{name}`": core(PRESETS[name].config) for name in ("hd", "uhd")}
    half = Config(search="predictive", range=16, subpel="half")
    cores["`predictive`, range 16, half pixels"] = core(half)
    rates = {name: bd_rates(each) for name, each in cores.items()}
    _table(rates | {"x264 with `subme=2`, as in `veryfast`": x264_bd_rates(VERYFAST_SEARCH)})
    return {}


def _frames_a_second(pictures: Sequence[Planes], preset: Preset, qp: int, path: Path) -> float:
    start = time.process_time()
    coding.encode(pictures, path, preset.config, preset.settings, qp=qp)
    return len(pictures) / (time.process_time() - start)


def speed() -> Targets:
    """By processor time, with the model's search, on 30 CIF frames of mobile: the median of 3."""
    pictures = list(open_clip(clip_path("mobile"), frames=30).pictures())
    rates = {}
    with TemporaryDirectory() as folder:
        path = Path(folder, "stream.264")
        for name in TIMED:
            _frames_a_second(pictures[:2], PRESETS[name], QPS[0], path)  # loads the compiled code
            rates[name] = [
                median(_frames_a_second(pictures, PRESETS[name], qp, path) for _ in range(3))
                for qp in QPS
            ]
    table(
        ("Preset", *(f"Frames a second at QP {qp}" for qp in QPS)),
        [(f"`{name}`", *map(round, each)) for name, each in rates.items()],
    )
    return {f"{name} encodes 30 CIF frames a second": min(rates[name]) >= 30 for name in TIMED}


if __name__ == "__main__":
    run([quality, choices, baselines, speed])
