"""What the simulation and the board share: the options, the video and the software's build."""

import argparse
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from job import JOB
from litex.soc.integration.builder import Builder

from mvcore.litex import MotionEstimator
from mvcore.video import open_clip
from mvcore_model.config import check_whole
from mvcore_model.errors import InputError, ToolError
from mvcore_model.host.tomlfile import parse_size
from mvcore_model.spec.presets import preset
from mvcore_model.spec.results import Frame

HZ = 75_000_000
COMPILER = "riscv64-unknown-elf-gcc"


def options(purpose: str | None, name: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=purpose)
    parser.add_argument("clip", nargs="?", help="a video, or `noise`; without one, a made-up scene")
    parser.add_argument("--preset", default="hd-far")
    parser.add_argument("--frames", type=int, default=3, help="N frames make N-1 pairs")
    parser.add_argument("--size", default="1920x1080", help="to which the clip is cut")
    parser.add_argument("--read-ports", type=int, default=4)
    parser.add_argument("-o", "--output", type=Path, default=Path("build", name))
    return parser


def core_and_video(
    given: argparse.Namespace, video_in: bool = False
) -> tuple[MotionEstimator, list[Frame]]:
    chosen = preset(given.preset)
    config = replace(chosen.config, video_in=video_in)
    core = MotionEstimator(config, chosen.settings, given.read_ports, video_domain="video")
    width, height = parse_size(given.size)
    core.config.check_size(width, height)
    check_whole("the number of frames", given.frames, 2, 100)
    if given.clip == "noise":
        shape = given.frames, height, width
        return core, list(np.random.default_rng(1).integers(0, 256, shape, np.uint8))
    size = None if given.clip else (width, height)
    with open_clip(given.clip, frames=given.frames, size=size) as clip:
        frames = [np.ascontiguousarray(frame[:height, :width]) for frame in clip]
    if len(frames) < 2:
        raise InputError(f"{given.clip} has no pair of frames")
    return core, frames


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def build(soc: Any, folder: Path, **toolchain: Any) -> bytes:
    """Write the SoC's Verilog, and compile the BIOS. Returns the firmware."""
    if not shutil.which(COMPILER):
        raise ToolError(f"{COMPILER} is missing: Debian's package is gcc-riscv64-unknown-elf")
    soc.add_constant("JOB_ADDRESS", JOB)
    builder = Builder(soc, output_dir=folder, bios_console="lite")
    builder.add_software_package("firmware", str(Path(__file__).resolve().with_name("firmware")))
    try:
        builder.build(run=False, **toolchain)
    except (OSError, subprocess.CalledProcessError) as error:
        raise ToolError(f"the SoC does not build: see {folder / 'build.log'}: {error}") from error
    return (folder / "software" / "firmware" / "firmware.bin").read_bytes()


@contextmanager
def logged(folder: Path) -> Iterator[None]:
    """Send what LiteX and its tools print to a file."""
    folder.mkdir(parents=True, exist_ok=True)
    log, saved = folder / "build.log", {number: os.dup(number) for number in (1, 2)}
    say(f"building the SoC; the tools' output goes to {log}")
    try:
        with log.open("w") as file:
            for number in saved:
                os.dup2(file.fileno(), number)
            yield
    finally:
        sys.stdout.flush()
        for number, copy in saved.items():
            os.dup2(copy, number)


def run(main: Callable[[], str]) -> None:
    """Print a program's last line, or the one line of its error."""
    # pip puts meson, ninja and the FPGA tools beside Python.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    try:
        print(main())
    except (InputError, OSError, ToolError) as error:
        sys.exit(str(error))
