"""The presets on their devices, the AXI shell's targets, and the time that an export takes.

Routing takes minutes for each preset, and is cached until the Verilog changes. The arguments may
name sections (`default`, `traffic`), or presets (`small`, `uhd`) to route only those.
"""

import sys
import time
from collections.abc import Iterable

from _report import Targets, run, table

from mvcore.video import open_clip
from mvcore_cosim.axi.host import drive
from mvcore_model.config import MAX_RANGE, MAX_SIDE, Config
from mvcore_model.memory import Memory
from mvcore_model.spec.presets import PRESETS, Preset
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import frame_blocks
from mvcore_model.timing.fetch import bytes_read
from mvcore_rtl.axi.shell import Shell
from mvcore_synth.flow import synthesize
from mvcore_synth.verilog import to_verilog

LARGEST = Config(
    search="predictive",
    range=MAX_RANGE,
    lanes=16,
    metric="variance",
    decision="variance",
    subpel="half",
    rate_cost=True,
    bus_width=256,
    max_size=(MAX_SIDE, MAX_SIDE),
)


def default() -> Targets:
    """The default core, bare and in its shell."""
    reports = {bus: synthesize(Config(), Settings(), bus=bus) for bus in ("stream", "axi")}
    table(
        ("Bus", "LUT4", "FF", "Block RAMs", "Fmax, MHz", "Bound", "1080p, fps", "Critical path"),
        [
            (bus, r.lut4, r.ff, r.bram, r.fmax_mhz, r.bound, r.fps_1080p, r.critical_path)
            for bus, r in reports.items()
        ],
    )
    bare, shell = reports.values()
    return {
        "the core does 1080p60 on ecp5-25f-6": (bare.fps_1080p or 0) >= 60,
        "the core is within 9,000 LUT4 and 40 block RAMs": bare.lut4 <= 9000 and bare.bram <= 40,
        "with its shell it does 1080p60": (shell.fps_1080p or 0) >= 60,
        "with its shell it is within 10,000 LUT4": shell.lut4 <= 10_000,
    }


def traffic() -> Targets:
    """A 1080p frame through the shell and the C driver, at two latencies."""
    frames = list(open_clip(None, size=(1920, 1080), frames=2))
    (near,), (far,) = (drive(Config(), Settings(), frames, Memory(latency=n)) for n in (32, 64))
    per_block, slower = near.bytes_read / len(near.results), 100 * (far.clocks / near.clocks - 1)
    table(
        ("Clocks at latency 32", "At 64", "More, %", "Bytes read per block"),
        [(near.clocks, far.clocks, slower, per_block)],
    )
    return {
        "a latency of 64 costs under 3 % more clocks than 32": slower < 3,
        "at most 800 bytes are read per block": per_block <= 800,
    }


def presets(names: Iterable[str] = PRESETS) -> Targets:
    """Each preset in its shell, at its largest frame."""
    table(
        (
            *("Preset", "Device", "LUT4", "FF", "Block RAMs", "DSP", "Fmax, MHz"),
            *("Clocks a block", "Frame", "Frames a second", "Bytes a block"),
            "Blocks a second per 1,000 LUT4",
        ),
        [_row(name, PRESETS[name]) for name in names],
    )
    return {}


def _row(name: str, preset: Preset) -> tuple[object, ...]:
    config, size = preset.config, preset.config.max_size
    print(f"routing {name} ({preset.purpose})", file=sys.stderr)
    built = synthesize(config, preset.settings, preset.device, bus="axi")
    blocks_per_second = (built.fmax_mhz or 0) * 1e6 / built.bound
    return (
        *(f"`{name}`", preset.device, built.lut4, built.ff, built.bram, built.dsp),
        *(f"{built.fmax_mhz:.1f}", f"{built.bound:.0f}", "×".join(map(str, size))),
        f"{blocks_per_second / frame_blocks(size):.1f}",
        round(bytes_read(config, size) / frame_blocks(size)),
        round(1000 * blocks_per_second / built.lut4),
    )


def xilinx() -> Targets:
    built = synthesize(Config(), Settings(), "xc7", bus="axi")
    table(
        ("Device", "LUT6", "FF", "18-kbit block RAMs", "DSP"),
        [(built.device, built.lut4, built.ff, built.bram, built.dsp)],
    )
    return {}


def export() -> Targets:
    began = time.perf_counter()
    lines = to_verilog(Shell(LARGEST, Settings()), "mvcore").count("\n")
    seconds = time.perf_counter() - began
    print(f"The largest core exports in {seconds:.1f} s, as {lines} lines.\n")
    return {"the largest core exports in under a minute": seconds < 60}


if __name__ == "__main__":
    if sys.argv[1:] and set(sys.argv[1:]) <= set(PRESETS):
        presets(sys.argv[1:])
    else:
        run([export, traffic, default, xilinx, presets])
