"""Any designs over any clips, side by side."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any, Literal

from mvcore.files import flow
from mvcore.runs.design import Design, labels
from mvcore.runs.table import MEAN, Comparison, Row
from mvcore.studies import running
from mvcore.studies.curves import delta
from mvcore.studies.estimation import EngineName
from mvcore.video import Picture, open_clip
from mvcore_model.config import Config
from mvcore_model.errors import InputError, ToolError
from mvcore_synth.devices import DEFAULT_DEVICE, device_named

if TYPE_CHECKING:
    from mvcore.studies.coding import Codec

SCENE = "the generated scene"

_BUILT = ("lut4", "ff", "bram", "dsp", "fmax_mhz", "fps_1080p")
_LATER = ("at_limit", "epe", "anchor_loss")

Outcome = tuple[Any, list[str]]  # a job's result, and its notes


@dataclass(frozen=True)
class Footage:
    """A clip that any worker can open for itself. `options` are those of `open_clip`."""

    name: str
    path: Path | None
    options: dict[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class _Job:
    kind: Literal["run", "code", "build"]
    design: Design
    clip: Footage | None = None


def titled(clips: Iterable[str]) -> list[tuple[str, str]]:
    """Each clip once, after its name. Clips go by their file names, unless two share one."""
    clips = list(dict.fromkeys(clips))
    names = [Path(clip).name or clip for clip in clips]
    if len({*names, MEAN}) <= len(names):
        names = [f"./{clip}" if clip == MEAN else clip for clip in clips]
    return list(zip(names, clips, strict=True))


def check(
    clips: Sequence[Footage],
    designs: Sequence[Design],
    notify: Callable[[str], None],
    codec: "Codec | None",
    truth: bool = False,
    device: str | None = None,
) -> None:
    """Refuse a clip at once, and not after all the jobs before its own."""
    if not designs:
        raise InputError("there is no core to compare")
    if codec not in (None, "mpeg2", "h264"):
        raise InputError(f"codec must be mpeg2 or h264, not {codec!r}")
    if codec and any(design.distance != 1 or design.forward for design in designs):
        raise InputError("a stream predicts from the frame before: it takes no distance or truth")
    if truth and (not clips[0].path or any(design.distance != 1 for design in designs)):
        raise InputError("the truth is a clip's flow to its next frame, in .flo files")
    device_named(device or DEFAULT_DEVICE)
    for footage in clips:
        with open_clip(footage.path, **footage.options, notify=notify) as clip:
            for design in designs:
                running.fit(design, clip)
                if codec:
                    _check_coded(design, clip.size, codec)


def _check_coded(design: Design, size: tuple[int, int], codec: "Codec") -> None:
    from mvcore.codecs.mpeg2 import headers
    from mvcore.studies import coding

    coding.check(design.config, codec)
    if codec == "mpeg2":
        headers.check_size(*size)


def compare(
    clips: Sequence[Footage],
    designs: Sequence[Design],
    executor: Executor,
    *,
    names: Sequence[str] | None = None,
    engine: EngineName = "model",
    codec: "Codec | None" = None,
    truth: bool = False,
    device: str | None = None,
    notify: Callable[[str], None],
    progress: Callable[[int, int], None],
) -> Comparison:
    """With a `codec`, the first design anchors the Bjøntegaard figures; with a `device`, each
    design is built for it. With `truth`, the clips have `.flo` files. `progress` is given the jobs
    done, and their number."""
    work: dict[_Job, tuple[Any, ...]] = {}
    for clip in clips:
        for design in designs:
            work.setdefault(_Job("run", yardstick(design), clip), (_run, clip, "model"))
            work[_Job("run", design, clip)] = (_run, clip, engine, truth)
            if codec:
                work[_Job("code", design, clip)] = (_code, clip, engine, codec)
    if device:
        work |= {_Job("build", design): (_build, device) for design in designs}
    futures = {executor.submit(do, job.design, *on): job for job, (do, *on) in work.items()}
    results = _gather(futures, notify, progress)

    named = dict(zip(names or labels(designs), designs, strict=True))
    groups = [
        [{"clip": c.name, "design": n} | _row(results, c, d, designs) for n, d in named.items()]
        for c in clips
    ]
    if len(clips) > 1:
        groups.append([_mean(rows) for rows in zip(*groups, strict=True)])
    rows = [
        _with_build(row, results.get(_Job("build", named[row["design"]]), {}))
        for each in groups
        for row in each
    ]
    return Comparison(named, rows, engine, device, codec)


def yardstick(design: Design) -> Design:
    """Plain full search over the same candidates, which a design's loss is measured against."""
    kept = ("range", "border", "domain", "band_bits", "subpel", "max_size")
    config = Config(search="full", **{name: getattr(design.config, name) for name in kept})
    return Design(config, distance=design.distance, grows=design.grows, forward=design.forward)


def anchor(designs: Sequence[Design]) -> Design | None:
    """Where the ranges differ, one yardstick for all: that of the first with the widest range."""
    if len({design.config.reach for design in designs}) == 1:
        return None
    return yardstick(max(designs, key=lambda design: design.config.range))


def _run(design: Design, footage: Footage, engine: EngineName, truth: bool = False) -> Outcome:
    notes: list[str] = []
    scorer = flow.Scorer(footage.path) if truth and footage.path else None
    with open_clip(footage.path, **footage.options, notify=notes.append) as clip:
        design = running.fit(design, clip)
        summary = running.run(clip, design, engine, [scorer] if scorer else [])
    figures = summary.figures()
    figures |= {"epe": scorer.error} if scorer else {}
    if design == yardstick(design):  # a quicker search may stop short of the limit
        notes += [f"{footage.name}: {note}" for note in summary.notes()]
    figures["cycles"]["bound"] = design.bound(clip.size)
    return figures, notes


def _code(design: Design, footage: Footage, engine: EngineName, codec: "Codec") -> Outcome:
    from mvcore.studies.coding import curve

    notes: list[str] = []

    def pictures() -> Iterator[Picture]:
        with open_clip(footage.path, **footage.options, notify=notes.append) as again:
            yield from again.limited_pictures()

    with open_clip(footage.path, **footage.options, notify=notes.append) as clip:
        config, rate = running.fit(design, clip).config, clip.rate
    result = curve(
        pictures,
        config,
        design.settings,
        engine,
        frame_rate=rate,
        codec=codec,
        keep_lambda=design.keeps_lambda,
    )
    return result, list(dict.fromkeys(notes))


def _build(design: Design, device: str) -> Outcome:
    from mvcore_synth.flow import synthesize

    try:
        report = synthesize(design.config, design.settings, device)
    except ToolError as error:  # one core too large for the device must not cost all the rest
        return dict.fromkeys(_BUILT), [f"{design} was not built: {error}"]
    return {name: getattr(report, name) for name in _BUILT}, []


def _gather(
    futures: dict[Future[Outcome], _Job],
    notify: Callable[[str], None],
    progress: Callable[[int, int], None],
) -> dict[_Job, Any]:
    results: dict[_Job, Any] = {}
    progress(0, len(futures))
    for future in as_completed(futures):
        results[futures[future]], notes = future.result()
        for note in notes:
            notify(note)
        progress(len(results), len(futures))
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
    if common := anchor(designs):
        loss = results[_Job("run", common, clip)]["psnr"] - figures["psnr"]
        figures = figures | {"anchor_loss": loss}
    return row | {name: figures[name] for name in _LATER if name in figures}


def _with_build(row: Row, built: Row) -> Row:
    """Columns keep their released places, so the later ones stay last."""
    return {name: row[name] for name in row if name not in _LATER} | built | row


def _mean(rows: Sequence[Row]) -> Row:
    """Every clip weighs the same. Counts add up, and the worst cases stay the worst."""
    combine: dict[str, Callable[[list[Any]], Any]] = {
        "clip": lambda _: MEAN,
        "design": lambda names: names[0],
        "frames": sum,
        "sad": sum,
        "cycles_max": max,
        "cycles_bound": max,
    }
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    return {
        name: None if None in values else combine.get(name, fmean)(values)
        for name, values in columns.items()
    }
