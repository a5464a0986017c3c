"""The command that compares the Verilog with the model."""

import re
import shlex
from contextlib import AbstractContextManager, ExitStack
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from mvcore.cli.console import print_facts, print_json, say
from mvcore.cli.core_options import CoreAtWork, design_of, flag
from mvcore.cli.options import ClipPath, Json, Video, takes
from mvcore_model.config import Config
from mvcore_model.errors import InputError

if TYPE_CHECKING:
    from mvcore.runs.design import Design
    from mvcore_synth.exported import Exported


def cosim(
    *,
    context: typer.Context,
    clip: ClipPath = None,
    verilog: Annotated[
        Path | None, takes("DIR", "Test an exported folder as it lies, not fresh Verilog.")
    ] = None,
    bus: Annotated[
        Literal["stream", "axi"] | None,
        typer.Option(help="On AXI, the shell runs between bus models. Streams unless given."),
    ] = None,
    stalls: Annotated[float, takes("P", "Chance that memory or consumer stalls on a clock.")] = 0.0,
    seed: Annotated[int, takes("N", "Seed of the stalls.")] = 0,
    junit: Annotated[Path | None, takes("FILE", "Write the verdict as JUnit XML.")] = None,
    waves: Annotated[
        str | None,
        takes("FIRST:LAST", "Write waves.vcd for these blocks, counted from 0 over the run."),
    ] = None,
    folder: Annotated[Path, takes("DIR", "Where waveforms go.", "-o", "--output")] = Path(),
    as_json: Json = False,
    video: Video,
    core: CoreAtWork,
) -> None:
    """Compare the Verilog with the model on every clock, under cocotb."""
    from mvcore.cli.listening import listening
    from mvcore.studies import cosimulation
    from mvcore_model.memory import Stalls

    with ExitStack() as stack:
        with _refusal_reported(context.params):
            exported, design = _subject(verilog, bus, core)
            pattern, span = Stalls(stalls, seed), None if waves is None else _span(waves)
            frames = stack.enter_context(video.open(clip))
        with listening("blocks") as listener:
            result = cosimulation.run(
                frames,
                design,
                pattern,
                junit,
                listener,
                bus=bus or "stream",
                exported=exported,
                command=shlex.join(["mvcore", *context.obj]),
                folder=folder,
                waves=span,
            )
    figures = {name: getattr(result, name) for name in ("frames", "blocks", "clocks", "mismatches")}
    figures |= {"waves": result.waves} if result.waves else {}
    if as_json:
        print_json(figures | {"mismatch": result.mismatch})
    else:
        facts = {"clip": frames.name, "core": str(design.fitted(frames.size))}
        facts |= {"Verilog": f"{exported.name} in {verilog}, on {exported.bus}"} if exported else {}
        print_facts(facts | {name: str(figure) for name, figure in figures.items()})
    if result.mismatch:
        say(str(result.mismatch))
        raise typer.Exit(1)


def report_usage(command: Any, arguments: list[str], error: typer.TyperException) -> None:
    """Write the JUnit file of a command line that could not be read, if it names one."""
    lenient = {"resilient_parsing": True, "ignore_unknown_options": True, "allow_extra_args": True}
    context = command.make_context("cosim", list(arguments), **lenient)
    # An unknown option may have been taken for the clip, so every other word counts as an input.
    with _refusal_reported(context.params, *context.args):
        raise InputError(error.format_message()) from error


def _refusal_reported(given: dict[str, Any], *more_inputs: str) -> AbstractContextManager[None]:
    from mvcore.studies.cosimulation import refusal_reported

    junit, verilog = (given.get(name) and Path(given[name]) for name in ("junit", "verilog"))
    inputs = [given.get(name) for name in ("clip", "config", "search")]
    return refusal_reported(junit, [*inputs, *more_inputs], verilog)


def _subject(
    verilog: Path | None, bus: str | None, core: CoreAtWork
) -> tuple["Exported | None", "Design"]:
    """An exported folder says what is built. The options can only say how it is run."""
    from mvcore_synth import exported

    if verilog is None:
        return None, core.design()
    for name in ("preset", "config", *(option.name for option in fields(Config))):
        if name in core.given:
            raise InputError(
                f"--verilog takes the core from the folder, so it takes no {flag(name)}"
            )
    files = exported.read(verilog, bus, note := cache(say))
    design = design_of({"config": exported.record_in(verilog), **core.given}, note)
    if design.config != files.config:
        raise InputError(f"{files.name} was exported without the logic of a setting that is given")
    return files, design


def _span(text: str) -> range:
    match = re.fullmatch(r"([0-9]{1,12})(?:[:-]([0-9]{1,12}))?", text)
    if not match or not (span := range(int(match[1]), int(match[2] or match[1]) + 1)):
        raise InputError(f"--waves takes a block, or a first and a last as in 10:12, not {text!r}")
    return span
