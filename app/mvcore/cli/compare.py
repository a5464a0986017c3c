"""The command that sets configurations side by side."""

import importlib
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from mvcore.cli.console import print_json, print_table, say
from mvcore.cli.core_lists import Cores
from mvcore.cli.options import Activity, Device, EngineOrRtl, Html, Json, Video, takes
from mvcore.codecs import NAMES, Codec
from mvcore_model.errors import InputError
from mvcore_synth.devices import DEFAULT_DEVICE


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
        takes("TEXT", 'One configuration, as in "diamond lanes=2". Repeat it.', "--with"),
    ] = None,
    coded: Annotated[
        bool, typer.Option("--coded", help="Add BD-rate and BD-PSNR against the first one.")
    ] = False,
    codec: Annotated[
        Codec | None,
        typer.Option(help="The streams of --coded; else the oldest that can code the vectors."),
    ] = None,
    truth: Annotated[
        bool,
        typer.Option("--truth", help="Add the end-point error against each clip's .flo files."),
    ] = False,
    synth: Annotated[bool, typer.Option("--synth", help="Add area and Fmax.")] = False,
    device: Device = None,
    output: Annotated[
        Path | None, takes("FILE", "The table, as .csv or .json; - prints CSV.", "-o", "--output")
    ] = None,
    plot: Annotated[
        Path | None, takes("FILE", "Quality against clocks: .png, .svg or .pdf.")
    ] = None,
    html: Html = None,
    activity: Activity = False,
    engine: EngineOrRtl = None,
    jobs: Annotated[int | None, takes("N", "Processes; one a core unless given.", min=1)] = None,
    scheduler: Annotated[str | None, takes("ADDRESS", "Run the jobs on this Dask cluster.")] = None,
    as_json: Json = False,
    video: Video,
    cores: Cores,
) -> None:
    """Set configurations side by side, over any clips.

    Each core option takes a list, and every combination is run. With no list, every search is.
    """
    from mvcore.cli.listening import listening
    from mvcore.files.report import compare as report
    from mvcore.studies import comparison, executors
    from mvcore.studies.estimation import engine_for
    from mvcore.studies.jobs import Asked

    printing = str(output) == "-"
    if printing and as_json:
        raise InputError("-o - and --json would both write to standard output")
    if device and not synth:
        raise InputError("--device has no effect without --synth")
    if codec and not coded:
        raise InputError("--codec has no effect without --coded")
    engine = engine_for(engine, activity)
    designs = cores.designs(variants or [])
    if chosen := coded and not codec:
        from mvcore.codecs.catalogue import codec_for

        codec = codec_for(design.config for design in designs)
    if codec in (None, "mpeg2"):  # nothing else tells a chosen lambda from a preset's
        designs = list(dict.fromkeys(replace(design, keeps_lambda=False) for design in designs))
    if plot or html or coded:
        _house_matplotlib()
    asked = Asked(engine, codec, truth, (device or DEFAULT_DEVICE) if synth else None, activity)
    wanted = {"table": None if printing else output, "plot": plot, "page": html}
    outputs = [(kind, path) for kind, path in wanted.items() if path]
    pool = executors.cluster(scheduler, say) if scheduler else executors.local(jobs)
    with listening("jobs") as listener:
        reading = video.arguments()
        result = comparison.compare(clips or [], reading, designs, asked, pool, listener, outputs)
    if chosen and codec and codec != "mpeg2":
        say(f"no older codec holds all these vectors: the BD figures are of {NAMES[codec]} streams")
    if as_json:
        print_json(report.record(result))
    elif printing:
        report.print_csv(result, sys.stdout)
    else:
        for index, (clip, table) in enumerate(report.tables(result).items()):
            print(f"\n{clip}" if index else clip)
            print_table(table[0], table[1:])


def _house_matplotlib() -> None:
    """Its list of fonts goes into mvcore's cache, where it needs no home folder."""
    from importlib.metadata import version

    from mvcore_model.host import cache

    folder = cache.entry("tools", "matplotlib", version("matplotlib"))
    os.environ["MPLCONFIGDIR"] = str(folder)
    cache.once(folder, lambda _: importlib.import_module("matplotlib.font_manager"))
