"""The clocks of the fractional stage, and the latency of the preset `h264`."""

from dataclasses import replace

import numpy as np

from benchmarks.clips import noise
from benchmarks.manual import Table, section
from mvcore import Config, Settings
from mvcore_model.engine import Model
from mvcore_model.spec.presets import PRESETS
from mvcore_model.timing.bound import bound
from mvcore_model.timing.half import own_clocks

H264 = PRESETS["h264"]
QUARTERS = replace(PRESETS["hd-far"].config, subpel="quarter", satd=True)


def _bound(config: Config) -> float:
    return bound(config, Settings(), config.max_size, registered=True)


@section
def clocks() -> Table:
    cores = {f"`{name}`": PRESETS[name].config for name in ("mpeg2", "fades")}
    cores["`hd-far` with quarter pixels and SATD"] = QUARTERS
    cores["The same with a rate cost"] = replace(QUARTERS, rate_cost=True)
    cores["`h264`"] = H264.config
    rows, targets = [], {"hd-far with SATD takes 200 clocks at most": _bound(QUARTERS) <= 200}
    for name, core in cores.items():
        without, alone = _bound(replace(core, subpel="none", satd=False)), own_clocks(core)
        both = _bound(core)
        rows.append((name, f"{without:.1f}", int(alone), f"{both:.1f}"))
        targets[f"{name} is within 10 % of its slowest stage"] = both <= 1.1 * max(without, alone)
    return Table(("Core", "Without the stage", "The stage alone", "With it"), rows, targets)


@section
def latency() -> Table:
    current, reference = noise(H264.config.max_size, 2)
    trace = Model(H264.config).trace(current, reference, H264.settings)
    firsts, offered = np.r_[0, trace.work.verdicts[:-1]], trace.offered
    through = offered[firsts] - trace.line.starts
    spans = {
        "From `start` to the first word": offered[0],
        "From the start of a macroblock's integer search to its first word, at most": through.max(),
        "From `start` to the end of the first row of tiles": offered[trace.rows["y"] < 64][-1],
        "The whole picture": trace.clocks,
    }
    return Table(("Span", "Clocks"), [(name, int(clocks)) for name, clocks in spans.items()])
