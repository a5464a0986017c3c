"""Clocks and memory traffic, counted on the RTL."""

import numpy as np

from benchmarks.clips import noise, read
from benchmarks.manual import Table, section
from mvcore import Config, Memory, Settings, estimate, open_clip
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.timing.bound import bound
from mvcore_synth.pace import traffic
from verification.host import drive

HD = (1920, 1080)


def _rows(frames: list[Frame], config: Config) -> Rows:
    """The RTL's results, which must be the model's."""
    model, rtl = (
        np.concatenate([field.rows for field in estimate(frames, config, engine=engine)])
        for engine in ("model", "rtl")
    )
    assert np.array_equal(model, rtl), "the engines differ"
    return rtl


@section
def clocks() -> Table:
    figures = {}
    for search in ("adaptive", "full"):
        config = Config(search=search)
        means = (_rows(video, config)["cycles"].mean() for video in (read("football"), noise(HD)))
        figures[search] = (*means, bound(config, Settings(), HD))
    targets = {
        "noise stays within the bound": all(noisy <= most for _, noisy, most in figures.values()),
        "adaptive's bound is at most 220": figures["adaptive"][2] <= 220,
        "adaptive takes at most 150 clocks on football": figures["adaptive"][0] <= 150,
        "full takes at most 930 clocks": max(figures["full"]) <= 930,
    }
    rows = [(f"`{search}`", *(f"{n:.1f}" for n in row)) for search, row in figures.items()]
    return Table(("Search", "Football", "1080p noise", "1080p bound"), rows, targets)


@section
def uhd() -> Table:
    rows, targets = [], {}
    for name in ("uhd", "uhd-far"):
        config = PRESETS[name].config
        found = _rows(noise(config.max_size), config)
        clocks, most = found["cycles"].mean(), bound(config, Settings(), config.max_size)
        busy = 100 * found["busy"].mean() / clocks
        bus = 100 * traffic(config).read / (config.bus_width // 8) / clocks
        rows.append((f"`{name}`", *(f"{n:.1f}" for n in (clocks, busy, bus))))
        targets[f"{name} stays within its bound"] = clocks <= most
        targets[f"the array of {name} is busy on 80 % of the clocks"] = busy >= 80
    return Table(("Preset", "Clocks a block", "Array busy, %", "Memory bus busy, %"), rows, targets)


@section
def shell() -> Table:
    frames = list(open_clip(None, size=HD, frames=2))
    (near,), (far,) = (drive(Config(), Settings(), frames, Memory(latency=n)) for n in (32, 64))
    per_block, slower = near.bytes_read / len(near.results), 100 * (far.clocks / near.clocks - 1)
    targets = {
        "at most 800 bytes are read for a block": per_block <= 800,
        "a latency of 64 costs under 3 % more clocks than 32": slower < 3,
    }
    head = ("Bytes read for a block", "More clocks at a latency of 64 than at 32, %")
    return Table(head, [(round(per_block), slower)], targets)
