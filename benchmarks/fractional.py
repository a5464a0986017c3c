"""The clocks of the fractional stage, and the latency of the preset `h264`."""

from dataclasses import replace

import numpy as np

from benchmarks.clips import noise
from benchmarks.manual import Table, section
from mvcore import Config, Settings
from mvcore_model.engine import Model
from mvcore_model.memory import Memory
from mvcore_model.spec.presets import PRESETS
from mvcore_model.timing.bound import bound
from mvcore_model.timing.fractional import own_clocks

H264 = PRESETS["h264"]
QUARTERS = replace(PRESETS["hd-far"].config, subpel="quarter", satd=True)


def _bound(config: Config, memory: Memory = Memory()) -> float:
    return bound(config, Settings(), config.max_size, memory, registered=True)


@section
def clocks() -> Table:
    cores = {f"`{name}`": PRESETS[name].config for name in ("mpeg2", "fades")}
    cores["`hd-far` with quarter pixels and SATD"] = QUARTERS
    cores |= {f"`{name}`": PRESETS[name].config for name in ("flow", "h264")}
    rows = []
    for name, core in cores.items():
        without = _bound(replace(core, subpel="none", satd=False, coded_cost=False))
        slow = _bound(core, Memory(latency=100, bursts=8))
        rows.append(
            (name, f"{without:.1f}", int(own_clocks(core)), f"{_bound(core):.1f}", f"{slow:.1f}")
        )
    targets = {
        "hd-far with SATD takes 200 clocks at most": _bound(QUARTERS) <= 200,
        "h264 takes 160 clocks at most": _bound(H264.config) <= 160,
        "and 200 with a slow memory": _bound(H264.config, Memory(latency=100, bursts=8)) <= 200,
    }
    head = "Core", "Without the stage", "The stage alone", "With it", "With a memory latency of 100"
    return Table(head, rows, targets)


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
