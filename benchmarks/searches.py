"""The tables of docs/searches.md. Exits with 1 if a target is missed.

Name any of the sections to run only those. They need the clips in $MVCORE_DATA/clips.
"""

from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

from _report import Targets, clip_path, run, table

from mvcore import estimate, open_clip
from mvcore.runs.summary import Summary
from mvcore.studies.estimation import EngineName
from mvcore_model.config import Config
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.bound import bound

# Total SADs over 60 frames at range 7, from two independent programs.
REFERENCE = {
    ("football", "full"): 46353269,
    ("football", "three-step"): 48020300,
    ("football", "diamond"): 48852870,
    ("football", "adaptive"): 47343791,
    ("bus", "full"): 12686401,
    ("bus", "adaptive"): 14275670,
}

# PSNR and points from tables 1 and 2 of Kim and Park, for each of `PAPER_CLIPS`.
PAPER_CLIPS = ("football", "foreman", "bus")
PAPER = {
    "full": ((23.296, 225.0), (27.270, 225.0), (26.311, 225.0)),
    "three-step": ((22.946, 25.0), (26.578, 25.0), (23.909, 25.0)),
    "new-three-step": ((22.956, 23.352), (26.411, 31.475), (23.967, 28.572)),
    "four-step": ((22.708, 19.984), (26.043, 24.701), (22.995, 21.834)),
    "diamond": ((22.575, 18.006), (25.922, 27.099), (23.051, 21.127)),
    "cross-diamond": ((22.571, 16.685), (25.875, 28.819), (22.985, 21.328)),
    "adaptive": ((23.098, 18.840), (26.923, 19.830), (24.657, 21.187)),
}

TUNING_CLIPS = ("football", "foreman", "bus", "carphone")
OTHER_CLIPS = ("street", "city")
WIDE = 16
EXAMPLES = ("epzs.py", "umhexagons.py")


@cache
def measure(
    clip: str,
    frames: int,
    config: Config,
    settings: Settings = Settings(),
    engine: EngineName = "model",
    start: int = 0,
) -> dict[str, Any]:
    summary = Summary(config)
    with open_clip(clip_path(clip), start=start, frames=frames) as video:
        for field in estimate(video, config, settings, engine):
            summary.add(field)
    return summary.figures()


def reference() -> Targets:
    """Both engines against the totals of other programs."""
    rows, targets = [], {}
    for (clip, search), total in REFERENCE.items():
        model = measure(clip, 60, Config(search=search))
        rtl = measure(clip, 60, Config(search=search), engine="rtl")
        points = f"{model['points']:.1f}"
        rows.append([clip, search, total, model["sad"], rtl["sad"], model["psnr"], points])
        targets[f"the total SAD of {search} on {clip}"] = model["sad"] == rtl["sad"] == total
    table(["Clip", "Search", "Reference", "Model", "RTL", "PSNR", "Points"], rows)
    return targets


def paper() -> Targets:
    """Each cell is the PSNR, and in brackets the points."""
    rows = []
    for search in (*PAPER, *(search for search in SEARCHES if search not in PAPER)):
        row = [search]
        for index, clip in enumerate(PAPER_CLIPS):
            ours = measure(clip, 60, Config(search=search))
            row.append("{:.2f} ({:.1f})".format(*PAPER[search][index]) if search in PAPER else "")
            row.append("{psnr:.2f} ({points:.1f})".format(**ours))
        rows.append(row)
    heads = [f"{clip}, {whose}" for clip in PAPER_CLIPS for whose in ("paper", "ours")]
    table(["Search", *heads], rows)
    return {}


def loss(clip: str, config: Config, settings: Settings = Settings(), start: int = 0) -> float:
    full = measure(clip, 30, Config(search="full", range=config.range), start=start)
    return full["psnr"] - measure(clip, 30, config, settings, start=start)["psnr"]


def cost_row(config: Config, settings: Settings = Settings()) -> list[object]:
    """Losses on every clip, and over the tuning clips the mean loss, points and clocks."""
    tuning = [loss(clip, config, settings) for clip in TUNING_CLIPS]
    figures = [measure(clip, 30, config, settings, start=0) for clip in TUNING_CLIPS]
    return [
        *tuning,
        f"{fmean(tuning):.3f}",
        *(loss(clip, config, settings) for clip in OTHER_CLIPS),
        f"{fmean(each['points'] for each in figures):.1f}",
        round(fmean(each["cycles"]["mean"] for each in figures)),
        round(bound(config, settings, config.max_size)),
    ]


COST_HEADS = (*TUNING_CLIPS, "Mean", *OTHER_CLIPS, "Points", "Clocks", "Bound")


def predictive() -> Targets:
    """The loss of every search to full search at range 16, in dB."""
    configs = {search: Config(search=search, range=WIDE) for search in SEARCHES}
    table(["Search", *COST_HEADS], ([name, *cost_row(c)] for name, c in configs.items()))
    ours = configs.pop("predictive")
    del configs["full"]
    unseen = {clip: loss(clip, ours, start=30) for clip in TUNING_CLIPS if clip != "foreman"}
    table(["Frames", *unseen], [["30 to 59", *unseen.values()]])
    return {
        "predictive loses 0.12 dB at most": fmean(loss(c, ours) for c in TUNING_CLIPS) <= 0.12,
        "predictive beats every other fast search with no coarse stage on each tuning clip": all(
            loss(clip, ours) < loss(clip, other)
            for clip in TUNING_CLIPS
            for other in configs.values()
            if not other.coarse
        ),
    }


def examples() -> Targets:
    """The same for the searches in examples/."""
    paths = (Path(__file__).parents[1] / "examples" / name for name in EXAMPLES)
    rows = ([path.name, *cost_row(Config(search=str(path), range=WIDE))] for path in paths)
    table(["Search", *COST_HEADS], rows)
    return {}


def budgets() -> Targets:
    """What a budget costs `predictive`."""
    config = Config(search="predictive", range=WIDE)
    rows = ([budget, *cost_row(config, Settings(budget=budget))] for budget in (8, 16, 24, 48))
    table(["Budget", *COST_HEADS], rows)
    return {}


if __name__ == "__main__":
    run([reference, paper, predictive, examples, budgets])
