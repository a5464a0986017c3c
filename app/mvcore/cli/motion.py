"""The commands that run a core over a clip."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from mvcore.cli.console import print_facts, print_json, print_table
from mvcore.cli.core_options import CoreAtWork
from mvcore.cli.options import Activity, ClipPath, Engine, EngineOrRtl, Html, Json, Video, takes
from mvcore_model.errors import InputError, ToolError

if TYPE_CHECKING:
    from mvcore.runs.design import Design
    from mvcore.video import Clip


def estimate(
    *,
    clip: ClipPath = None,
    output: Annotated[
        Path | None,
        takes("FILE", "Vectors, as .csv, .json or .npz; - prints CSV.", "-o", "--output"),
    ] = None,
    overlay: Annotated[Path | None, takes("FILE", "A video with the vectors drawn on it.")] = None,
    predicted: Annotated[Path | None, takes("FILE", "The predicted frames, as Y4M.")] = None,
    flo: Annotated[Path | None, takes("DIR", "A .flo file a frame; runs forward.")] = None,
    engine: Engine = "model",
    as_json: Json = False,
    video: Video,
    core: CoreAtWork,
) -> None:
    """Find the motion vectors of a clip."""
    from mvcore.cli.listening import listening
    from mvcore.studies import motion

    design, printing = core.design(), str(output) == "-"
    if printing and as_json:
        raise InputError("-o - and --json would both write to standard output")
    vectors, text = (None, sys.stdout) if printing else (output, None)
    outputs = motion.Outputs(vectors, overlay, predicted, flo, text=text)
    with video.open(clip) as frames, listening("frames") as listener:
        design, figures = motion.measure(frames, design, engine, outputs, listener)
    if as_json:
        print_json(figures | design.tables())
    elif not printing:
        print_facts(_facts(frames, design, engine, figures))


def profile(
    *,
    clip: ClipPath = None,
    html: Html = None,
    fps: Annotated[float, takes("N", "The frame rate that counts as real time.")] = 60,
    max_clocks: Annotated[
        float | None, takes("N", "Exit with 1 if any frame's mean clocks a block are above.")
    ] = None,
    activity: Activity = False,
    engine: EngineOrRtl = None,
    as_json: Json = False,
    video: Video,
    core: CoreAtWork,
) -> None:
    """Show the clocks a block: by mode, by stage, and over the picture."""
    from mvcore.cli.listening import listening
    from mvcore.files.report.profile import tables
    from mvcore.studies import motion
    from mvcore.studies.estimation import engine_for

    if max_clocks is not None and not 0 < max_clocks < math.inf:
        raise InputError(f"--max-clocks must be a number above 0, not {max_clocks:g}")
    engine = engine_for(engine, activity)
    design, outputs = core.design(), motion.Outputs(html=html)
    with video.open(clip) as frames, listening("frames") as listener:
        design, figures = motion.measure(frames, design, engine, outputs, listener, fps, activity)
    if as_json:
        print_json(figures | design.tables())
    else:
        print_facts(_facts(frames, design, engine, figures))
        for table in tables(figures).values():
            print()
            print_table(table[0], table[1:])
    frame, mean = figures["slowest_frame"].values()
    if max_clocks and mean > max_clocks:
        took = f"frame {frame} takes {mean:.2f} clocks a block"
        raise ToolError(f"{took}, above --max-clocks {max_clocks:g}")


def _facts(clip: "Clip", design: "Design", engine: str, figures: dict[str, Any]) -> dict[str, str]:
    cycles = figures["cycles"]
    clocks = f"mean {cycles['mean']:.1f}, p99 {cycles['p99']}, max {cycles['max']}"
    first = design.first_frame(clip.start)
    span = f"frames {first} to {first + figures['frames'] - 1}"
    uncut = design.config.partitions == "none"
    rows = "cells" if design.config.smooth else "blocks" if uncut else "parts"
    preset = f"preset {figures['preset']}: " if figures.get("preset") else ""
    facts = {
        "clip": f"{clip.name}, {clip.size[0]}x{clip.size[1]}, {span}, {figures['blocks']} {rows}",
        "core": f"{preset}{design} ({engine})",
        "PSNR": f"{figures['psnr']:.2f} dB, with a total SAD of {figures['sad']}",
        "points": f"{figures['points']:.1f} a block; {figures['work']:.1%} of full search's work",
        "at the limit": f"{figures['at_limit']:.1%} of the vectors reach the range",
        "clocks a block": clocks + (f", bound {cycles['bound']:.1f}" if "bound" in cycles else ""),
    }
    if "utilisation" in figures:
        slowest, limit = figures["slowest_frame"], figures["limit"]
        share = figures["busy"][limit]["share"]
        facts["limited by"] = f"the {limit} stage, which is busy on {share:.1%} of the clocks"
        facts["slowest frame"] = f"{slowest['frame']}, at a mean of {slowest['mean']:.1f}"
        facts["utilisation"] = f"the array is at work on {figures['utilisation']:.1%} of the clocks"
        facts["memory"] = f"{figures['bytes_per_block']:.0f} bytes are read for each block"
    if design.config.decision != "none":
        facts["intra"] = f"{figures['intra']:.1%} of the blocks"
    if design.config.coded_cost:
        facts["skip"] = f"{figures['skip']:.1%} of the blocks"
    return facts
