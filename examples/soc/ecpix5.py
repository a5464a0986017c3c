"""Build the same SoC for the ECPIX-5 board: a bitstream, and the images for `litex_term`."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import system
from job import DRAM, JOB, job
from litex_boards.targets.lambdaconcept_ecpix5 import BaseSoC

from mvcore_model.errors import ToolError

NAME = "lambdaconcept_ecpix5"
DRAM_BYTES = 512 << 20


def route(gateware: Path) -> None:
    """Run LiteX's script with the tools of the `fpga` extra, which are sure to see only files in
    the working folder."""
    script = gateware / f"{NAME}.ys"

    def copied(source: re.Match[str]) -> str:
        if Path(source[2]).parent != gateware.resolve():
            shutil.copy(source[2], gateware)
        return f"{source[1]} {Path(source[2]).name}"

    script.write_text(re.sub(r"(?m)^(read_verilog) +(/.*)", copied, script.read_text()))
    for line in (gateware / f"build_{NAME}.sh").read_text().splitlines():
        runs_tool = line.startswith(("yosys", "nextpnr", "ecppack"))
        if runs_tool and subprocess.run(shlex.split(f"yowasp-{line}"), cwd=gateware).returncode:
            raise ToolError(f"{line.split()[0]} failed: see {gateware.parent / 'build.log'}")


def figures(log: str) -> str:
    """From nextpnr's log. The system's clock is known by its constraint: its net has any name."""
    needed = system.HZ // 10**6
    *_, mhz = re.findall(rf"([\d.]+) MHz \(PASS at {needed}\.", log)
    used = dict(re.findall(r"(TRELLIS_COMB|DP16KD): +(\d+)/", log))
    area = f"{used['TRELLIS_COMB']} LUT4, {used['DP16KD']} block RAMs"
    return f"{area}, {mhz} MHz where {needed} are needed"


def main() -> str:
    parser = system.options(__doc__, "ecpix5")
    parser.add_argument("--device", choices=("45F", "85F"), default="45F")
    parser.add_argument("--seed", type=int, default=1, help="of the placer")
    given = parser.parse_args()
    core, frames = system.core_and_video(given)
    work = job(core, frames, room=DRAM_BYTES - (JOB - DRAM))
    folder, gateware = given.output, given.output / "gateware"
    with system.logged(folder):
        soc = BaseSoC(given.device, system.HZ, integrated_rom_size=0x10000)
        core.add_to(soc)
        firmware = system.build(soc, folder, nowidelut=True, timingstrict=True, seed=given.seed)
        # The BIOS starts the last image.
        images = {"job.bin": (JOB, work), "firmware.bin": (DRAM, firmware)}
        for name, (_, data) in images.items():
            (folder / name).write_bytes(data)
        places = {name: hex(address) for name, (address, _) in images.items()}
        (folder / "images.json").write_text(json.dumps(places))
        route(gateware)
    return f"{gateware / NAME}.bit: {figures((folder / 'build.log').read_text(errors='replace'))}"


if __name__ == "__main__":
    system.run(main)
