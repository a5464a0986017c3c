"""The command that sets configurations side by side."""

import importlib
import os
import shutil
import sys
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from functools import cache as remembered
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from mvcore.cli.console import Progress, print_json, print_table, say
from mvcore.cli.core_lists import Cores
from mvcore.cli.options import Device, Engine, Html, Json, Video, protect
from mvcore_model.errors import InputError
from mvcore_synth.devices import DEFAULT_DEVICE, device_named

if TYPE_CHECKING:
    from mvcore.runs.design import Design
    from mvcore.studies.comparison import Footage


def compare(
    *,
    clips: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="CLIP...", help="Without one, the generated scene.", show_default=False
        ),
    ] = None,
    variants: Annotated[
        list[str] | None,
        typer.Option(
            "--with", metavar="TEXT", help='One configuration, as in "diamond lanes=2". Repeat it.'
        ),
    ] = None,
    coded: Annotated[
        bool, typer.Option("--coded", help="Add BD-rate and BD-PSNR against the first one.")
    ] = False,
    codec: Annotated[
        Literal["mpeg2", "h264"] | None,
        typer.Option(help="The streams of --coded; MPEG-2 wherever it can code the vectors."),
    ] = None,
    truth: Annotated[
        bool,
        typer.Option("--truth", help="Add the end-point error against each clip's .flo files."),
    ] = False,
    synth: Annotated[bool, typer.Option("--synth", help="Add area and Fmax.")] = False,
    device: Device = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="The table, as .csv or .json; - prints CSV."
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Quality against clocks: .png, .svg or .pdf."),
    ] = None,
    html: Html = None,
    engine: Engine = "model",
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Processes; one a core unless given.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the jobs on this Dask cluster.")
    ] = None,
    as_json: Json = False,
    video: Video,
    cores: Cores,
) -> None:
    """Set configurations side by side, over any clips.

    Each core option takes a list, and every combination is run. With no list, every search is.
    """
    from mvcore.cli.compiling import compile_model
    from mvcore.files.report import compare as report
    from mvcore.studies import comparison, executors
    from mvcore_model.host.files import whole

    printing = str(output) == "-"
    if printing and as_json:
        raise InputError("-o - and --json would both write to standard output")
    if device and not synth:
        raise InputError("--device has no effect without --synth")
    if codec and not coded:
        raise InputError("--codec has no effect without --coded")
    device_named(device or DEFAULT_DEVICE)
    designs = cores.designs(variants or [])
    if truth:
        designs = _for_truth(designs, clips or [])
    if coded and any(design.distance != 1 or design.forward for design in designs):
        raise InputError(
            "--coded predicts from the frame before: it takes no --distance, --forward or --truth"
        )
    if chosen := coded and not codec:
        from mvcore.studies.coding import codec_for

        codec = codec_for(design.config for design in designs)
    if codec != "h264":  # nothing else tells a chosen lambda from a preset's
        designs = list(dict.fromkeys(replace(design, keeps_lambda=False) for design in designs))
    inputs = [path for design in designs for path in design.inputs]
    protect([*(clips or []), *inputs], [None if printing else output, plot, html])
    wanted = {None if printing else output: "table", plot: "plot", html: "page"}
    writers = {path: report.writer(kind, path) for path, kind in wanted.items() if path}
    with ExitStack() as stack:
        partials = {path: stack.enter_context(whole(path)) for path in writers}
        footage = _footage(clips or [], video, stack)
        if plot or html or coded:
            _house_matplotlib()
        comparison.check(footage, designs, note := remembered(say), codec)
        if chosen and codec == "h264":
            say("MPEG-2 cannot code all these vectors, so the BD figures are of H.264 streams")
        if not scheduler:
            compile_model()
        pool = executors.cluster(scheduler) if scheduler else executors.local(jobs)
        with pool as executor, Progress("jobs") as progress:
            result = comparison.compare(
                footage,
                designs,
                executor,
                engine=engine,
                codec=codec,
                truth=truth,
                device=(device or DEFAULT_DEVICE) if synth else None,
                notify=note,
                progress=progress.update,
            )
        for path, write in writers.items():
            write(result, partials[path])
    if as_json:
        print_json(report.record(result))
    elif printing:
        report.print_csv(result, sys.stdout)
    else:
        for index, (clip, table) in enumerate(report.tables(result).items()):
            print(f"\n{clip}" if index else clip)
            print_table(table[0], table[1:])


def _for_truth(designs: list["Design"], clips: list[str]) -> list["Design"]:
    """True flow points to the next frame."""
    from mvcore.files.flow import truth_of

    if not clips or "-" in clips:
        raise InputError("--truth needs clips that are files or folders, with their .flo files")
    if any(design.distance != 1 for design in designs):
        raise InputError("--truth is the flow to the next frame, so it takes no --distance")
    for clip in filter(Path.exists, map(Path, clips)):
        truth_of(clip)
    return list(dict.fromkeys(replace(design, forward=True) for design in designs))


def _house_matplotlib() -> None:
    """Its list of fonts goes into mvcore's cache, where it needs no home folder."""
    from importlib.metadata import version

    from mvcore_model.host import cache

    folder = cache.entry("tools", "matplotlib", version("matplotlib"))
    os.environ["MPLCONFIGDIR"] = str(folder)
    cache.once(folder, lambda _: importlib.import_module("matplotlib.font_manager"))


def _footage(clips: list[str], video: Video, stack: ExitStack) -> list["Footage"]:
    from mvcore.studies.comparison import SCENE, Footage, titled

    reading = video.arguments()
    found = [Footage(name, _rereadable(clip, stack), reading) for name, clip in titled(clips)]
    return found or [Footage(SCENE, None, reading)]


def _rereadable(clip: str, stack: ExitStack) -> Path:
    """Every job reads the clip anew, so a pipe is first copied to a file."""
    path = Path(clip)
    if clip != "-" and not path.is_fifo():
        return path.absolute()
    name = "standard input" if clip == "-" else path.name
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), name)
    with copy.open("wb") as file:
        shutil.copyfileobj(
            sys.stdin.buffer if clip == "-" else stack.enter_context(path.open("rb")), file
        )
    return copy
