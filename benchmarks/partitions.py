"""The tables of docs/partitions.md. Exits with 1 if a target is missed.

Name any of the sections to run only those. They need the clips in $MVCORE_DATA/clips.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from _report import Targets, clip_path, run, table

from mvcore import open_clip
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
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array
from mvcore_model.tiling import BLOCK, frame_blocks
from mvcore_model.timing.bound import bound
from mvcore_model.timing.fetch import World
from mvcore_model.timing.timeline import timeline

CLIPS = ("football", "foreman", "bus", "mobile")
FRAMES = 12
CONFIG, NARROWED = PRESETS["hevc"].config, PRESETS["hevc"].settings
WHOLE_RANGE = replace(NARROWED, range_adapts=0)

# Table 1 of Lee, Shim, Park and Jeon: by distance and kind of part, the share within each gap.
GAPS = (0, 4, 8, 16)
PAPER = {
    1: {"symmetric": (0.71, 0.83, 0.86, 0.90), "asymmetric": (0.46, 0.75, 0.83, 0.88)},
    2: {"symmetric": (0.59, 0.80, 0.82, 0.86), "asymmetric": (0.40, 0.72, 0.78, 0.82)},
    3: {"symmetric": (0.79, 0.94, 0.96, 0.97), "asymmetric": (0.39, 0.69, 0.77, 0.81)},
    4: {"symmetric": (0.58, 0.84, 0.86, 0.89), "asymmetric": (0.34, 0.69, 0.77, 0.79)},
}
MARGINS = {"symmetric": 4, "asymmetric": 8}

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
def frames_of(clip: str) -> list[Frame]:
    with open_clip(clip_path(clip), frames=FRAMES) as video:
        return [frame.copy() for frame in video]


@cache
def measure(
    clip: str, config: Config, settings: Settings, distance: int = 1, folds: bool = True
) -> Figures:
    listed = [part if folds else unfolded(part, config.lanes) for part in parts(config)]
    core, totals, psnrs, searches = Core(config, listed), np.zeros(4), [], []
    for _, current, reference in pairs(frames_of(clip), 0, distance):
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


def savings_table(head: str, rows: dict[object, np.ndarray]) -> None:
    cells = ([name, round(off), round(on), *rest] for name, (off, on, *rest) in rows.items())
    table([head, "Clocks without", "with", *SAVING_HEADS], cells)


def adaptive() -> Targets:
    """What adaptive range saves, and what it loses."""
    rows = savings(CONFIG)
    savings_table("Clip", dict(zip((*CLIPS, "Mean"), rows, strict=True)))
    *_, saved, _, dearer, loss = rows[-1]
    return {
        "adaptive range saves 10.7 % of the clocks": saved >= 10.7,
        "adaptive range costs 1 % more at most": dearer <= 1,
        "adaptive range loses 0.1 dB at most": loss <= 0.1,
    }


def lanes() -> Targets:
    """The same means, as the array grows."""
    savings_table("Lanes", {n: savings(replace(CONFIG, lanes=n))[-1] for n in (1, 2, 4, 8)})
    return {}


def gaps(searches: np.ndarray, margin: int) -> np.ndarray:
    """The paper's Dif for the parts with this margin: their distance against their unit's."""
    cuts, margins = np.array([(part.cut, part.margin) for part in parts(CONFIG)]).T
    units = np.arange(len(cuts)) - cuts
    return abs(searches["distance"] - searches["distance"][:, units])[:, margins == margin]


def difference_rows(distance: int) -> Iterator[list[object]]:
    runs = [measure(clip, CONFIG, WHOLE_RANGE, distance) for clip in CLIPS]
    for kind, papers in PAPER[distance].items():
        found = [gaps(one.searches, MARGINS[kind]) for one in runs]
        ours = (fmean((each <= gap).mean() for each in found) for gap in GAPS)
        yield [distance, kind, *(f"{a:.2f} ({b:.2f})" for a, b in zip(ours, papers, strict=True))]


def differences() -> Targets:
    """How often a part ends as far from the predictor as its unit: ours, and the paper's."""
    rows = (row for distance in PAPER for row in difference_rows(distance))
    table(["Distance", "Parts", *(f"Dif ≤ {gap}" for gap in GAPS)], rows)
    return {}


def utilisation() -> Targets:
    """By size of part: the array's use in a beat and over its searches, and their clocks."""
    listed, array = parts(CONFIG), BLOCK * CONFIG.lanes
    areas = np.array([part.w * part.h for part in listed])
    runs = [measure(clip, CONFIG, NARROWED, folds=False) for clip in CLIPS]
    folded, flat = (
        np.concatenate([one.searches for one in each])
        for each in (on_clips(CONFIG, NARROWED), runs)
    )

    def used(chosen: np.ndarray) -> list[str]:
        work = (folded["scored"] * areas)[:, chosen].sum() / array
        before, after = (each["clocks"][:, chosen].sum() for each in (flat, folded))
        return [f"{share:.1%}" for share in (work / before, work / after, after / all_clocks)]

    all_clocks, rows = folded["clocks"].sum(), []
    for size, part in sorted({(part.w, part.h): part for part in listed}.items()):
        chosen = np.array([(other.w, other.h) == size for other in listed])
        beats = unfolded(part, CONFIG.lanes).beats, part.beats
        filled = (f"{part.w * part.h / (array * count):.0%}" for count in beats)
        rows.append([f"{part.w}×{part.h}", chosen.sum(), *filled, *used(chosen)])
    rows.append(["all", len(listed), "", "", *used(areas > 0)])
    heads = ["Beat, unfolded", "folded", "Search, unfolded", "folded", "Share of clocks"]
    table(["Size", "Parts", *heads], rows)
    print(f"without folding: {fmean(one.clocks for one in runs):.0f} clocks a block\n")
    return {}


def budgets() -> Targets:
    """Clocks for each 16x16 block, and what a budget loses."""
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
    table(["Budget", *CLIPS, "Bound", "without adaptive range", *SAVING_HEADS[2:]], rows)
    return {}


def charges() -> Targets:
    """What the split charge trades."""
    rows = []
    for charge in (0, NARROWED.split_cost, 128, 512):
        runs = on_clips(CONFIG, replace(NARROWED, split_cost=charge))
        rows.append([charge, fmean(r.results for r in runs), fmean(r.psnr for r in runs)])
    table(["Charge", "Results a block", "PSNR"], rows)
    return {}


if __name__ == "__main__":
    run([adaptive, lanes, differences, utilisation, budgets, charges])
