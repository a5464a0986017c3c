"""The searches' quality and cost, at range 7 and at range 16."""

from statistics import fmean

from benchmarks.clips import summary
from benchmarks.manual import ROOT, Table, section
from mvcore import Config, Settings
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.presets import PRESETS
from mvcore_model.timing.bound import bound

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
FULL, PREDICTIVE = Config(search="full", range=16), Config(search="predictive", range=16)


@section
def paper() -> Table:
    rows = []
    for search in dict.fromkeys([*PAPER, *SEARCHES]):
        row = [f"`{search}`"]
        for index, clip in enumerate(PAPER_CLIPS):
            ours = summary(clip, 60, Config(search=search))
            row.append("{:.2f} ({:.1f})".format(*PAPER[search][index]) if search in PAPER else "")
            row.append("{psnr:.2f} ({points:.1f})".format(**ours))
        rows.append(row)
    heads = [head for clip in PAPER_CLIPS for head in (f"{clip}, paper", "ours")]
    return Table(["Search", *heads], rows)


def _loss(clip: str, config: Config, settings: Settings = Settings(), start: int = 0) -> float:
    best = summary(clip, 30, FULL, start=start)
    return best["psnr"] - summary(clip, 30, config, settings, start=start)["psnr"]


def _mean_loss(config: Config, settings: Settings = Settings()) -> float:
    return fmean(_loss(clip, config, settings) for clip in TUNING_CLIPS)


def _row(name: str, config: Config) -> list[object]:
    figures = [summary(clip, 30, config) for clip in TUNING_CLIPS]
    return [
        name,
        *(_loss(clip, config) for clip in TUNING_CLIPS),
        f"{_mean_loss(config):.3f}",
        *(_loss(clip, config) for clip in OTHER_CLIPS),
        f"{fmean(each['points'] for each in figures):.1f}",
        round(fmean(each["cycles"]["mean"] for each in figures)),
        round(bound(config, Settings(), (1920, 1088))),
    ]


@section
def losses() -> Table:
    built_in = {f"`{search}`": Config(search=search, range=16) for search in SEARCHES}
    rivals = [one for one in built_in.values() if one not in (FULL, PREDICTIVE) and not one.coarse]
    cores = dict(sorted(built_in.items(), key=lambda item: _mean_loss(item[1])))
    for name in ("epzs.py", "umhexagons.py"):
        path = str(ROOT / "examples" / name)
        cores[f"[`{name}`](../examples/{name})"] = Config(search=path, range=16)
    cores["the preset `uhd`"] = PRESETS["uhd"].config
    targets = {
        "uhd loses 0.2 dB at most": _mean_loss(PRESETS["uhd"].config) <= 0.2,
        "predictive loses 0.12 dB at most": _mean_loss(PREDICTIVE) <= 0.12,
        "predictive beats every other fast search with no coarse stage on each tuning clip": all(
            _loss(clip, PREDICTIVE) < _loss(clip, one) for clip in TUNING_CLIPS for one in rivals
        ),
    }
    head = ("Search", *TUNING_CLIPS, "Mean", *OTHER_CLIPS, "Points", "Clocks", "Bound")
    return Table(head, [_row(*core) for core in cores.items()], targets)


@section
def unseen() -> Table:
    clips = ("football", "bus", "carphone")
    losses = (_loss(clip, PREDICTIVE, start=30) for clip in clips)
    return Table(("Frames", *clips), [("30 to 59", *losses)])


@section
def budgets() -> Table:
    trials = [Settings(budget=budget) for budget in (8, 16, 24, 48)]
    rows = [
        ("Mean loss, dB", *(_mean_loss(PREDICTIVE, one) for one in trials)),
        ("Bound", *(round(bound(PREDICTIVE, one, PREDICTIVE.max_size)) for one in trials)),
    ]
    return Table(("Budget", *(one.budget for one in trials)), rows)
