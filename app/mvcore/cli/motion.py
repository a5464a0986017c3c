"""The commands that run a core over a clip."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mvcore.cli.console import Progress, print_facts, print_json, print_table, say
from mvcore.cli.core_options import CoreAtWork
from mvcore.cli.options import ClipPath, Engine, Html, Json, Video, protect
from mvcore_model.errors import InputError

if TYPE_CHECKING:
    from mvcore.design import Design
    from mvcore.running import Sink
    from mvcore.summary import Summary
    from mvcore.video import Clip


def _file(text: str, *flags: str, metavar: str = "FILE") -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, show_default=False)


def estimate(
    *,
    clip: ClipPath = None,
    output: Annotated[
        Path | None, _file("Vectors, as .csv, .json or .npz; - prints CSV.", "-o", "--output")
    ] = None,
    overlay: Annotated[Path | None, _file("A video with the vectors drawn on it.")] = None,
    predicted: Annotated[Path | None, _file("The predicted frames, as Y4M.")] = None,
    flo: Annotated[Path | None, _file("A .flo file a frame; see --forward.", metavar="DIR")] = None,
    engine: Engine = "model",
    as_json: Json = False,
    video: Video,
    core: CoreAtWork,
) -> None:
    """Find the motion vectors of a clip."""
    from mvcore import flow, pictures, running
    from mvcore.vectors import writing

    design, printing = core.design(), str(output) == "-"
    if printing and as_json:
        raise InputError("-o - and --json would both write to standard output")
    protect([clip, *design.inputs], [None if printing else output, overlay, predicted, flo])
    with video.open(clip) as frames, ExitStack() as files:
        design = running.fit(design, frames)
        wanted = [
            output and not printing and writing.to_file(output, design, frames.size),
            overlay and pictures.overlay(overlay, frames),
            predicted and pictures.predicted(predicted, design.config, frames),
        ]
        sinks = [files.enter_context(each) for each in wanted if each]
        sinks += [flow.to_folder(flo)] if flo else []
        sinks += [writing.to_text(sys.stdout, design.config)] if printing else []
        figures = _run(frames, design, engine, sinks).figures()
    if as_json:
        print_json(figures | design.tables())
    elif not printing:
        print_facts(_facts(frames, design, engine, figures))


def profile(
    *,
    clip: ClipPath = None,
    html: Html = None,
    fps: Annotated[
        float, typer.Option(metavar="N", help="The frame rate that counts as real time.")
    ] = 60,
    engine: Engine = "model",
    as_json: Json = False,
    video: Video,
    core: CoreAtWork,
) -> None:
    """Show the clocks a block: by mode, by stage, and over the picture."""
    from mvcore import profiling, running
    from mvcore.report import profile as report
    from mvcore.report.album import Album
    from mvcore_model.host.files import whole

    if not 0 < fps <= 10_000:
        raise InputError(f"fps must be above 0 and at most 10000, not {fps:g}")
    design = core.design()
    protect([clip, *design.inputs], [html])
    with video.open(clip) as frames, ExitStack() as files:
        design = running.fit(design, frames)
        page = html and files.enter_context(whole(html))
        album = Album(design.config)
        summary = _run(frames, design, engine, [album.add] if page else [])
        figures = profiling.profile(summary, design, frames.size, fps)
        if page:
            report.write(page, frames, design, engine, summary, figures, album)
    if as_json:
        print_json(figures | design.tables())
        return
    print_facts(_facts(frames, design, engine, figures))
    for table in profiling.tables(figures).values():
        print()
        print_table(table[0], table[1:])


def _run(clip: "Clip", design: "Design", engine: Engine, sinks: list["Sink"]) -> "Summary":
    from mvcore import running
    from mvcore.cli.compiling import announced

    with announced(), Progress("frames", clip.count and clip.count - design.distance) as progress:
        summary = running.run(clip, design, engine, [*sinks, lambda _: progress.advance()], say)
    for note in summary.notes():
        say(f"{clip.name}: {note}")
    return summary


def _facts(clip: "Clip", design: "Design", engine: str, figures: dict[str, Any]) -> dict[str, str]:
    cycles = figures["cycles"]
    clocks = f"mean {cycles['mean']:.1f}, p99 {cycles['p99']}, max {cycles['max']}"
    first = design.first_frame(clip.start)
    span = f"frames {first} to {first + figures['frames'] - 1}"
    uncut = design.config.partitions == "none"
    rows = "cells" if design.config.smooth else "blocks" if uncut else "parts"
    facts = {
        "clip": f"{clip.name}, {clip.size[0]}x{clip.size[1]}, {span}, {figures['blocks']} {rows}",
        "core": f"{design} ({engine})",
        "PSNR": f"{figures['psnr']:.2f} dB, with a total SAD of {figures['sad']}",
        "points": f"{figures['points']:.1f} a block; {figures['work']:.1%} of full search's work",
        "at the limit": f"{figures['at_limit']:.1%} of the vectors reach the range",
        "clocks a block": clocks + (f", bound {cycles['bound']:.1f}" if "bound" in cycles else ""),
    }
    if "utilisation" in figures:
        facts["utilisation"] = f"the array is at work on {figures['utilisation']:.1%} of the clocks"
        facts["memory"] = f"{figures['bytes_per_block']:.0f} bytes are read for each block"
    if figures.get("coarse"):
        facts["coarse stage"] = f"{figures['coarse']} clocks a block, beside the search"
    if figures.get("fractional"):
        facts["fractional stage"] = f"{figures['fractional']:g} clocks a block at most, beside it"
    if design.config.decision != "none":
        facts["intra"] = f"{figures['intra']:.1%} of the blocks"
    return facts
