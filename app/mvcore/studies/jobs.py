"""The jobs of a comparison, and the rows that their results add up to."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, as_completed
from statistics import fmean
from typing import Any, Literal, NamedTuple

from mvcore.codecs import Codec
from mvcore.files.truth import Scorer
from mvcore.runs import activity
from mvcore.runs.design import Design
from mvcore.runs.summary import Summary
from mvcore.runs.table import MEAN, Row
from mvcore.studies import running
from mvcore.studies.curves import delta
from mvcore.studies.estimation import EngineName
from mvcore.studies.footage import Footage
from mvcore.studies.listener import Listener
from mvcore.video import Picture
from mvcore_model.config import Config
from mvcore_model.errors import ToolError

_LATER = ("gates", "ram_bits")
_BUILT = ("lut4", "ff", "bram", "dsp", "fmax_mhz", "fps_1080p", *_LATER)

Outcome = tuple[Any, list[str]]  # a job's result, and its notes


class Asked(NamedTuple):
    """With a `codec`, the first design anchors the Bjøntegaard figures; with a `device`, each
    design is built for it. With `truth`, the clips have `.flo` files. With `activity`, the
    engine counts what switches."""

    engine: EngineName = "model"
    codec: Codec | None = None
    truth: bool = False
    device: str | None = None
    activity: bool = False


class _Job(NamedTuple):
    kind: Literal["run", "code", "build"]
    design: Design
    clip: Footage | None = None


def measure(
    clips: Sequence[Footage],
    named: dict[str, Design],
    asked: Asked,
    executor: Executor,
    listener: Listener,
) -> list[Row]:
    """A row for each clip and design; then, for several clips, each design's mean over them."""
    designs, (engine, codec, truth, device, _) = list(named.values()), asked
    work: dict[_Job, tuple[Any, ...]] = {}
    for clip in clips:
        for design in designs:
            work.setdefault(_Job("run", yardstick(design), clip), (_run, clip, Asked(truth=truth)))
            work[_Job("run", design, clip)] = (_run, clip, asked)
            if codec:
                work[_Job("code", design, clip)] = (_code, clip, engine, codec)
    if device:
        work |= {_Job("build", design): (_build, device) for design in designs}
    futures = {executor.submit(do, job.design, *on): job for job, (do, *on) in work.items()}
    results = _gather(futures, listener)

    groups = [
        [{"clip": c.name, "design": n} | _row(results, c, d, designs) for n, d in named.items()]
        for c in clips
    ]
    if len(clips) > 1:
        groups.append([_mean(rows) for rows in zip(*groups, strict=True)])
    return [row for group in groups for row in group]


def yardstick(design: Design) -> Design:
    """What a design's loss is measured against: plain full search, with no narrower `range_y`."""
    kept = ("range", "border", "domain", "band_bits", "subpel", "standard", "max_size")
    config = Config(search="full", **{name: getattr(design.config, name) for name in kept})
    return Design(config, distance=design.distance, grows=design.grows, forward=design.forward)


def anchor(designs: Sequence[Design]) -> Design | None:
    """Where the ranges differ, one yardstick for all: that of the first with the widest range."""
    if len({design.config.reach for design in designs}) == 1:
        return None
    return yardstick(max(designs, key=lambda design: design.config.range))


def _run(design: Design, footage: Footage, asked: Asked) -> Outcome:
    notes: list[str] = []
    scorer, summary = Scorer(footage.name), Summary(design.config)
    bounds, traffic = [], []
    for truth, clip in footage.scenes(notes.append, asked.truth):
        scorer.truth = truth
        with clip:
            fitted = running.fit(design, clip)
            running.run(
                clip, fitted, asked.engine, [scorer], summary=summary, activity=asked.activity
            )
        bounds.append(fitted.bound(clip.size))
        traffic.append(fitted.bytes_per_block(clip.size))
    figures = summary.figures()
    figures["bytes_per_block"] = fmean(traffic)
    figures |= {"epe": scorer.error} if asked.truth else {}
    if design == yardstick(design):  # a quicker search may stop short of the limit
        notes += [f"{footage.name}: {note}" for note in summary.notes()]
    figures["cycles"]["bound"] = max(bounds)
    return figures, notes


def _code(design: Design, footage: Footage, engine: EngineName, codec: Codec) -> Outcome:
    from mvcore.studies.coding import curve

    notes: list[str] = []

    def pictures() -> Iterator[Picture]:
        with footage.open(notes.append) as again:
            yield from again.limited_pictures()

    with footage.open(notes.append) as clip:
        config, rate = running.fit(design, clip).config, clip.rate
    options: dict[str, Any] = {"frame_rate": rate, "keep_lambda": design.keeps_lambda}
    result = curve(pictures, config, design.settings, engine, codec=codec, **options)
    return result, notes


def _build(design: Design, device: str) -> Outcome:
    from mvcore_synth.flow import synthesize

    try:
        report = synthesize(design.config, design.settings, device)
    except ToolError as error:  # one core too large for the device must not cost all the rest
        return dict.fromkeys(_BUILT), [f"{design} was not built: {error}"]
    return {name: getattr(report, name) for name in _BUILT}, []


def _gather(futures: dict[Future[Outcome], _Job], listener: Listener) -> dict[_Job, Any]:
    results: dict[_Job, Any] = {}
    listener.progress(0, len(futures))
    for future in as_completed(futures):
        results[futures[future]], notes = future.result()
        for note in notes:
            listener.note(note)
        listener.progress(len(results), len(futures))
    return results


def _row(results: dict[_Job, Any], clip: Footage, design: Design, designs: Sequence[Design]) -> Row:
    figures = results[_Job("run", design, clip)]
    row = {
        **{name: figures[name] for name in ("frames", "sad", "psnr")},
        "loss": results[_Job("run", yardstick(design), clip)]["psnr"] - figures["psnr"],
        **{name: figures[name] for name in ("points", "work")},
        **{f"cycles_{name}": figures["cycles"][name] for name in ("mean", "max", "bound")},
    }
    if curve := results.get(_Job("code", design, clip)):
        gain = delta(results[_Job("code", designs[0], clip)], curve)
        row |= {"bd_rate": gain.rate, "bd_psnr": gain.psnr}
    built = results.get(_Job("build", design), {})
    row |= {name: built[name] for name in built if name not in _LATER}
    # Columns keep their released places, so the later ones come last.
    row |= {name: figures[name] for name in ("at_limit", "epe") if name in figures}
    if common := anchor(designs):
        row["anchor_loss"] = results[_Job("run", common, clip)]["psnr"] - figures["psnr"]
    row["bytes_per_block"] = figures["bytes_per_block"]
    row |= {name: built[name] for name in built if name in _LATER}
    return row | {name: figures[name] for name in activity.TOTALS if name in figures}


def _mean(rows: Sequence[Row]) -> Row:
    """Every clip weighs the same. Counts add up, and the worst cases stay the worst."""
    combine: dict[str, Callable[[list[Any]], Any]] = {
        "clip": lambda _: MEAN,
        **dict.fromkeys(("design", *_BUILT), lambda same: same[0]),
        **dict.fromkeys(("frames", "sad"), sum),
        **dict.fromkeys(("cycles_max", "cycles_bound"), max),
    }
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    return {
        name: None if None in values else combine.get(name, fmean)(values)
        for name, values in columns.items()
    }
