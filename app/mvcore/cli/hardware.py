"""The commands that simulate, export and build the RTL."""

import re
import shlex
from dataclasses import asdict
from math import prod
from pathlib import Path
from typing import Annotated, Literal

import typer

from mvcore.cli.console import Progress, print_facts, print_json, say
from mvcore.cli.core_options import Core, CoreAtWork
from mvcore.cli.options import ClipPath, Device, Json, Video, protect
from mvcore_model.errors import InputError
from mvcore_model.host.tomlfile import dumps
from mvcore_model.spec.presets import preset
from mvcore_synth.devices import DEFAULT_DEVICE

Bus = Annotated[
    Literal["stream", "axi"], typer.Option(help="Plain streams, or the core in its AXI shell.")
]


def cosim(
    *,
    context: typer.Context,
    clip: ClipPath = None,
    stalls: Annotated[
        float, typer.Option(metavar="P", help="Chance that memory or consumer stalls on a clock.")
    ] = 0.0,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the stalls.")] = 0,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the verdict as JUnit XML.")
    ] = None,
    waves: Annotated[
        str | None,
        typer.Option(
            metavar="FIRST:LAST",
            help="Write waves.vcd for these blocks, counted from 0 over the run.",
        ),
    ] = None,
    folder: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="Where waveforms go.")
    ] = Path(),
    as_json: Json = False,
    video: Video,
    core: CoreAtWork,
) -> None:
    """Compare the Verilog with the model on every clock, under cocotb."""
    from mvcore import running
    from mvcore.cli.compiling import announced
    from mvcore_cosim import lockstep
    from mvcore_model.memory import Stalls

    design, pattern = core.design(), Stalls(stalls, seed)
    span = None if waves is None else _span(waves)
    protect([clip, *design.inputs], [junit])
    with video.open(clip) as frames, announced():
        design = running.fit(design, frames)
        # How many parts a frame has is known only once it is searched.
        blocks = prod(design.config.covered(frames.size)) // design.config.block**2
        count = (
            frames.count
            if design.config.partitions == "none" and not design.config.smooth
            else None
        )
        with Progress("blocks", count and (count - design.distance) * blocks) as progress:
            result = lockstep.run_pairs(
                (
                    (current, reference, design.settings)
                    for _, current, reference in design.pairs(frames, frames.start)
                ),
                design.config,
                pattern,
                memory=design.memory,
                start=design.first_frame(frames.start) - 1,
                distance=design.distance,
                command=shlex.join(["mvcore", *context.obj]),
                folder=folder,
                junit=junit,
                waves=span,
                progress=progress.advance,
                notify=say,
            )
    figures = {name: getattr(result, name) for name in ("frames", "blocks", "clocks", "mismatches")}
    figures |= {"waves": result.waves} if result.waves else {}
    if as_json:
        print_json(figures | {"mismatch": result.mismatch})
    else:
        print_facts(
            {"clip": frames.name, "core": str(design)} | {k: str(v) for k, v in figures.items()}
        )
    if result.mismatch:
        say(str(result.mismatch))
        raise typer.Exit(1)


def verilog(
    *,
    folder: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write in.")
    ],
    name: Annotated[
        str, typer.Option("--name", metavar="NAME", help="The top module, and every file's stem.")
    ] = "mvcore",
    bus: Bus = "stream",
    as_json: Json = False,
    core: Core,
) -> None:
    """Export the core as Verilog, with what goes with it."""
    from mvcore_synth.folder import write

    design, record = core.design(), folder / f"{name}.toml"
    # Exporting again from the folder's own record is harmless, as long as it stays as it is.
    text = dumps(design.config, design.settings, beside=True)
    if record.is_file() and record.read_bytes() != text.encode():
        protect(design.inputs, [record])
    paths = write(design.config, design.settings, folder, name, bus)
    if as_json:
        print_json({"files": paths})
    else:
        print(*paths, sep="\n")


def synth(
    *,
    device: Device = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the placer.")] = 1,
    bus: Bus = "stream",
    details: Annotated[
        bool, typer.Option("--details", help="Add each stage's area, and the whole critical path.")
    ] = False,
    as_json: Json = False,
    core: Core,
) -> None:
    """Synthesize, place and route the core, and give its area, Fmax and frame rates."""
    from mvcore_synth.flow import synthesize

    design = core.design()
    if device is None:
        device = preset(core.given["preset"]).device if "preset" in core.given else DEFAULT_DEVICE
    report = synthesize(design.config, design.settings, device, seed, say, bus)
    traffic = design.bytes_per_block(design.config.max_size)
    if as_json:
        print_json(asdict(report) | {"bytes_per_block": traffic} | design.tables())
        return
    facts = {
        "core": f"{design} on {report.device}",
        "area": f"{report.lut4} LUT4, {report.ff} FF, {report.bram} block RAM, {report.dsp} DSP",
        "wrapper": f"{report.wrapper.lut4} LUT4 and {report.wrapper.ff} FF more, to reach the pins",
        "bound": f"{report.bound:.1f} clocks a block",
        "memory": f"{traffic:.0f} bytes are read for each block",
    }
    if report.fmax_mhz:
        facts["Fmax"] = f"{report.fmax_mhz:.1f} MHz, routed"
        facts["frames/s"] = f"{report.fps_1080p:.1f} at 1080p, {report.fps_2160p:.1f} at 2160p"
        facts["critical path"] = str(report.critical_path)
    print_facts(facts)
    if details:
        print(f"\n{report.details()}")


def setup() -> None:
    """Install a Verilator into your cache, unless a good enough one is there."""
    from mvcore_cosim import verilator

    found = verilator.setup(say)
    print(f"Verilator {found.version} is ready: {found.program}")


def _span(text: str) -> range:
    match = re.fullmatch(r"([0-9]{1,12})(?:[:-]([0-9]{1,12}))?", text)
    if not match or not (span := range(int(match[1]), int(match[2] or match[1]) + 1)):
        raise InputError(f"--waves takes a block, or a first and a last as in 10:12, not {text!r}")
    return span
