"""The preset `hevc`: adaptive range, the use of the array, budgets and the split charge."""

from dataclasses import replace
from functools import cache
from itertools import product
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from benchmarks.clips import read
from benchmarks.manual import Table, section
from mvcore_model.config import QUARTERS, Config
from mvcore_model.fast.core import Core
from mvcore_model.fast.decide.tiling import cheapest_tilings
from mvcore_model.fast.order import vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.prediction import predict, psnr
from mvcore_model.memory import Memory
from mvcore_model.spec.frames import pairs
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import Part, parts
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array
from mvcore_model.tiling import BLOCK, frame_blocks
from mvcore_model.timing.bound import bound
from mvcore_model.timing.timeline import timeline
from mvcore_model.timing.world import World

CLIPS = {"football": (352, 240), "foreman": (352, 288), "bus": (176, 144), "mobile": (352, 288)}
FRAMES = 12
CONFIG, NARROWED = PRESETS["hevc"].config, PRESETS["hevc"].settings
WHOLE_RANGE = replace(NARROWED, range_adapts=0)

# Table 1 of Lee, Shim, Park and Jeon: by distance and kind of part, the share within each gap.
GAPS = (0, 4, 8, 16)
PAPER = {
    1: {"symmetric": (0.71, 0.83, 0.86, 0.90), "asymmetric": (0.46, 0.75, 0.83, 0.88)},
    4: {"symmetric": (0.58, 0.84, 0.86, 0.89), "asymmetric": (0.34, 0.69, 0.77, 0.79)},
}
MARGINS = {"symmetric": 4, "asymmetric": 8}
SHAPES = ((4, 16), (8, 8), (8, 16), (12, 16), (16, 16), (32, 32), (64, 64))

# A part's search: its clocks, the candidates that it scored, and how far from its predictor it
# ended, along the farther axis.
SEARCH = np.dtype([(name, np.int64) for name in ("clocks", "scored", "distance")])


def unfolded(part: Part, lanes: int) -> Part:
    """The part in an array that takes only one of its rows in each lane."""
    per_group = -(-part.h // lanes)
    return part._replace(rows=part.h, per_group=per_group, beats=per_group * -(-part.w // BLOCK))


def searches_of(outcomes: Array[Outcome]) -> np.ndarray:
    """Without elimination, each candidate that is scored costs the part's area in work."""
    searches = np.empty(len(outcomes), SEARCH)
    searches["clocks"] = outcomes["done"] + Latency.walk
    searches["scored"] = outcomes["work"] // (outcomes["w"] * outcomes["h"])
    winners: Any = outcomes["winner"]
    x, y = vector_of(winners)
    across, down = abs(x - outcomes["predictor_x"]), abs(y - outcomes["predictor_y"])
    searches["distance"] = np.maximum(across, down) // QUARTERS
    return searches


class Figures(NamedTuple):
    """All but `psnr` are for each 16x16 block. `searches` is indexed by tile and part."""

    clocks: float
    work: float
    cost: float
    results: float
    psnr: float
    searches: np.ndarray


@cache
def measure(
    clip: str, config: Config, settings: Settings, distance: int = 1, folds: bool = True
) -> Figures:
    listed = [part if folds else unfolded(part, config.lanes) for part in parts(config)]
    core, totals, psnrs, searches = Core(config, listed), np.zeros(4), [], []
    for _, current, reference in pairs(read(clip, FRAMES), 0, distance):
        height, width = current.shape
        sized = replace(settings, width=width, height=height)
        done = core.run(current, reference, sized)
        clocks = timeline(config, World(Memory()), (width, height), done.work).results[-1, 1] + 1
        cost = cheapest_tilings(config, sized, done.outcomes).costs.sum()
        totals += clocks, done.rows["work"].sum(), cost, len(done.rows)
        psnrs.append(psnr(current, predict(config, reference, done.rows)))
        searches.append(searches_of(done.outcomes).reshape(-1, len(listed)))
    clocks, work, cost, results = totals / (len(psnrs) * frame_blocks((width, height)))
    return Figures(clocks, work, cost, results, fmean(psnrs), np.concatenate(searches))


def on_clips(config: Config, settings: Settings) -> list[Figures]:
    return [measure(clip, config, settings) for clip in CLIPS]


SAVING_HEADS = ("Clocks saved, %", "Work saved, %", "More cost, %", "Loss, dB")


def savings(config: Config) -> np.ndarray:
    """For each clip and then their mean: the clocks without and with, and `SAVING_HEADS`."""
    rows = [
        [
            *(off.clocks, on.clocks),
            *(100 - 100 * on.clocks / off.clocks, 100 - 100 * on.work / off.work),
            *(100 * on.cost / off.cost - 100, off.psnr - on.psnr),
        ]
        for off, on in zip(on_clips(config, WHOLE_RANGE), on_clips(config, NARROWED), strict=True)
    ]
    return np.vstack([rows, np.mean(rows, axis=0)])


def savings_table(head: str, rows: dict[object, np.ndarray]) -> Table:
    cells = [
        (name, round(off), round(on), clocks, f"{work:.1f}", *losses)
        for name, (off, on, clocks, work, *losses) in rows.items()
    ]
    return Table([head, "Clocks without", "with", *SAVING_HEADS], cells)


@section
def adaptive() -> Table:
    rows = savings(CONFIG)
    *_, saved, _, dearer, loss = rows[-1]
    targets = {
        "adaptive range saves 10.7 % of the clocks": saved >= 10.7,
        "adaptive range costs 1 % more at most": dearer <= 1,
        "adaptive range loses 0.1 dB at most": loss <= 0.1,
    }
    table = savings_table("Clip", dict(zip((*CLIPS, "**Mean**"), rows, strict=True)))
    return table._replace(targets=targets)


@section
def lanes() -> Table:
    saved = {count: savings(replace(CONFIG, lanes=count))[-1, 2] for count in (1, 2, 8)}
    return Table(("Lanes", *saved), [("Clocks saved, %", *saved.values())])


def gaps(searches: np.ndarray, margin: int) -> np.ndarray:
    """The paper's Dif for the parts with this margin: their distance against their unit's."""
    cuts, margins = np.array([(part.cut, part.margin) for part in parts(CONFIG)]).T
    units = np.arange(len(cuts)) - cuts
    return abs(searches["distance"] - searches["distance"][:, units])[:, margins == margin]


@section
def differences() -> Table:
    """How often a part ends as far from the predictor as its unit: ours, and the paper's."""
    rows = []
    for distance, kind in product(PAPER, MARGINS):
        runs = [measure(clip, CONFIG, WHOLE_RANGE, distance) for clip in CLIPS]
        found = [gaps(one.searches, MARGINS[kind]) for one in runs]
        ours = (fmean((each <= gap).mean() for each in found) for gap in GAPS)
        rows.append([distance, kind, *map("{:.2f} ({:.2f})".format, ours, PAPER[distance][kind])])
    return Table(["Distance", "Parts", *(f"Dif ≤ {gap}" for gap in GAPS)], rows)


@section
def utilisation() -> Table:
    sizes = np.array([(part.w, part.h) for part in parts(CONFIG)])
    columns = {f"{w}×{h}": (sizes == (w, h)).all(axis=1) for w, h in SHAPES}
    columns["All"] = np.full(len(sizes), True)
    rows = []
    for label, folds in (("In use, %", True), ("Without folding, by the model's timing", False)):
        runs = np.concatenate([measure(c, CONFIG, NARROWED, 1, folds).searches for c in CLIPS])
        beats = runs["scored"].sum(axis=0) * sizes.prod(axis=1) / (BLOCK * CONFIG.lanes)
        clocks = runs["clocks"].sum(axis=0)
        shares = (beats[chosen].sum() / clocks[chosen].sum() for chosen in columns.values())
        rows.append((label, *(f"{100 * share:.1f}" for share in shares)))
    return Table(("Width × height", *columns), rows)


@section
def budgets() -> Table:
    free, rows = on_clips(CONFIG, NARROWED), []
    for budget in (16, 30, 64, 128):
        config, settings = replace(CONFIG, budgeted=True), replace(NARROWED, budget=budget)
        plain = replace(config, adaptive_range=False)
        both = list(zip(on_clips(config, settings), free, strict=True))
        rows.append(
            [
                *(budget, *(round(cut.clocks) for cut, _ in both)),
                *(round(bound(core, settings, core.max_size)) for core in (config, plain)),
                fmean(100 * cut.cost / whole.cost - 100 for cut, whole in both),
                fmean(whole.psnr - cut.psnr for cut, whole in both),
            ]
        )
    bounds = ("Bound", "Bound without `--adaptive-range`")
    return Table(["Budget", *CLIPS, *bounds, *SAVING_HEADS[2:]], rows)


@section
def charges() -> Table:
    runs = {n: on_clips(CONFIG, replace(NARROWED, split_cost=n)) for n in (0, 32, 128, 512)}
    rows = [
        (label, *(fmean(getattr(one, name) for one in each) for each in runs.values()))
        for label, name in (("Results for a 16×16 block", "results"), ("PSNR, dB", "psnr"))
    ]
    return Table(("`--split-cost`", *runs), rows)
