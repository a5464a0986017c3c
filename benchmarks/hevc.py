"""The bits yardstick in HEVC: a core's BD-rate against x265's `medium`, counted as in `bits`.

To tune a core, import it:

    HEVC.of_core(core(config, settings), CLIPS[:2])
"""

from dataclasses import replace
from statistics import fmean

from benchmarks.anchors import X265, Footage
from benchmarks.bits import CALM, Yardstick, bd_rate, core, frames_a_second, rates_table
from benchmarks.manual import Table, section
from mvcore import Config
from mvcore.codecs import hevc
from mvcore.studies.coding import QPS
from mvcore_model.spec.presets import PRESETS

HEVC = Yardstick(X265, hevc.Encoder)
CLIPS = (
    *map(Footage, ("foreman", "football", "mobile")),
    Footage("dog", crop=(640, 384), corner=(320, 168)),
    Footage("street", crop=(640, 384), corner=(64, 512)),
)

MEASURED = ("h265", "h264", "hevc")  # the presets that have a row
WALK = PRESETS["hevc"]
WALKS = {
    "`hevc`": WALK.config,
    "`hevc` with quarter pixels and SATD": replace(WALK.config, subpel="quarter", satd=True),
}


@section
def quality() -> Table:
    cores = {f"`{name}`": core(PRESETS[name].config, PRESETS[name].settings) for name in MEASURED}
    cores |= {name: core(config, WALK.settings) for name, config in WALKS.items()}
    rates = {name: HEVC.of_core(each, CLIPS) for name, each in cores.items()}
    targets = {"h265 needs at most 3 % more bits than x265": fmean(rates["`h265`"].values()) <= 3}
    return rates_table("Search", rates)._replace(targets=targets)


@section
def calm() -> Table:
    clips = [Footage(name, crop=(640, 384)) for name in CALM]
    cores = {f"`{n}`": core(PRESETS[n].config, PRESETS[n].settings) for n in ("h265", "h264")}
    return rates_table("Search", {name: HEVC.of_core(each, clips) for name, each in cores.items()})


def _price_of_adaptive_range(config: Config, clip: Footage) -> float:
    without, with_it = (
        HEVC.points(clip, core(config, replace(WALK.settings, range_adapts=on))) for on in (0, 1)
    )
    return bd_rate(without, with_it)


@section
def adaptive() -> Table:
    rates = {
        name: {clip.name: _price_of_adaptive_range(config, clip) for clip in CLIPS}
        for name, config in WALKS.items()
    }
    return rates_table("Search", rates, digits=2)


@section
def speed() -> Table:
    rows = [(f"`{name}`", *(frames_a_second(name, "a.265", qp) for qp in QPS)) for name in MEASURED]
    return Table(("Preset", *(f"QP {qp}" for qp in QPS)), rows)
