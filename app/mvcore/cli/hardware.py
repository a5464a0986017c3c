"""The commands that export and build the RTL."""

import math
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from mvcore.cli.console import print_facts, print_json, say
from mvcore.cli.core_options import Core
from mvcore.cli.options import Device, Json, Video, takes
from mvcore_model.errors import InputError, ToolError
from mvcore_synth.devices import device_named

if TYPE_CHECKING:
    from mvcore.runs.design import Design
    from mvcore_synth.report import Report

Bus = Annotated[
    Literal["stream", "axi"], typer.Option(help="Plain streams, or the core in its AXI shell.")
]


# A bench's frames, unless --frames says otherwise.
BENCH_FRAMES = 3


def _most(resource: str) -> Any:
    return takes("N", f"Exit with 1 above so many {resource}.", min=0)


def verilog(
    *,
    clip: Annotated[
        str | None,
        typer.Argument(
            metavar="CLIP",
            help=f"A clip for the bench: its first {BENCH_FRAMES} frames, or --frames.",
            show_default=False,
        ),
    ] = None,
    folder: Annotated[Path, takes("DIR", "The folder to write in.", "-o", "--output")],
    name: Annotated[
        str, takes("NAME", "The top module, and every file's stem.", "--name")
    ] = "mvcore",
    bus: Bus = "stream",
    as_json: Json = False,
    video: Video,
    core: Core,
) -> None:
    """Export the core as Verilog, with what goes with it."""
    from mvcore_synth.folder import write

    design = core.design()
    export = partial(write, design.config, design.settings, folder, name, bus, inputs=design.inputs)
    if clip is None and video == Video():
        paths = export()
    else:
        count = BENCH_FRAMES if video.frames is None else video.frames
        with replace(video, frames=count).open(clip) as frames:
            paths = export(frames)
    if as_json:
        print_json({"files": paths})
    else:
        print(*paths, sep="\n")


def synth(
    *,
    device: Device = None,
    seed: Annotated[int, takes("N", "Seed of the placer.")] = 1,
    seeds: Annotated[int, takes("N", "Route with so many seeds, and report the slowest.")] = 1,
    bus: Bus = "stream",
    details: Annotated[
        bool, typer.Option("--details", help="Add each stage's area, and the whole critical path.")
    ] = False,
    min_fmax: Annotated[float | None, takes("MHZ", "Exit with 1 below this routed Fmax.")] = None,
    max_lut4: Annotated[int | None, _most("LUT4")] = None,
    max_ff: Annotated[int | None, _most("flip-flops")] = None,
    max_bram: Annotated[int | None, _most("block RAMs")] = None,
    max_dsp: Annotated[int | None, _most("DSP blocks")] = None,
    as_json: Json = False,
    core: Core,
) -> None:
    """Synthesize, place and route the core, and give its area, Fmax and frame rates."""
    from mvcore_synth.flow import synthesize

    design = core.design()
    device = device or design.device
    if min_fmax is not None and not 0 < min_fmax < math.inf:
        raise InputError(f"--min-fmax must be a number above 0, not {min_fmax:g}")
    if min_fmax and not device_named(device).family.placer:
        raise InputError(f"{device} is only synthesized, so it has no Fmax for --min-fmax")
    if device_named(device).family.transistors and (max_lut4, max_bram, max_dsp) != (None,) * 3:
        raise InputError(f"{device} has no LUTs, block RAMs or DSP blocks to set a limit on")
    report = synthesize(design.config, design.settings, device, seed, say, bus, seeds)
    traffic = design.bytes_per_block(design.config.max_size)
    if as_json:
        print_json(asdict(report) | {"bytes_per_block": traffic} | design.tables())
    else:
        _print_report(report, design, traffic, details)
    most = {"lut4": max_lut4, "ff": max_ff, "bram": max_bram, "dsp": max_dsp}
    missed = [
        f"{getattr(report, name)} {name} are above --max-{name} {limit}"
        for name, limit in most.items()
        if limit is not None and getattr(report, name) > limit
    ]
    if min_fmax and report.fmax_mhz and report.fmax_mhz < min_fmax:
        missed.append(f"an Fmax of {report.fmax_mhz} MHz is below --min-fmax {min_fmax:g}")
    if missed:
        raise ToolError("; ".join(missed))


def _print_report(report: "Report", design: "Design", traffic: float, details: bool) -> None:
    from mvcore_synth.pace import frames_per_second

    size = design.config.max_size
    largest = "{}x{}".format(*size)
    facts = {"core": f"{design} on {report.device}"}
    if report.gates is None:
        more = report.wrapper
        facts["area"] = (
            f"{report.lut4} LUT4, {report.ff} FF, {report.bram} block RAM, {report.dsp} DSP"
        )
        facts["wrapper"] = f"{more.lut4} LUT4 and {more.ff} FF more, to reach the pins"
    else:
        facts["area"] = f"{report.gates} NAND2 equivalents, with {report.ff} FF and without RAM"
    facts |= {
        "RAM": f"{report.ram_bits} bits",
        "bound": f"{report.bound:.1f} clocks a block, at {largest}",
        "memory": f"{traffic:.0f} bytes are read for each block",
    }
    if report.fmax_mhz:
        facts["Fmax"] = f"{report.fmax_mhz:.1f} MHz, routed"
        if len(report.seeds) > 1:
            facts["Fmax"] += (
                f"; the lowest of {len(report.seeds)} seeds, "
                f"whose median is {report.fmax_median_mhz:.1f}"
            )
        rates = {"1080p": report.fps_1080p, "2160p": report.fps_2160p}
        if not report.fps_1080p:
            rates[largest] = frames_per_second(report.fmax_mhz, report.bound, size)
        facts["frames/s"] = ", ".join(f"{fps:.1f} at {at}" for at, fps in rates.items() if fps)
        facts["critical path"] = str(report.critical_path)
    print_facts(facts)
    if details:
        print(f"\n{report.details()}")
