"""Simulate a whole SoC under Verilator: VexRiscv, LiteDRAM with a model of DDR3, and the core."""

import re
import subprocess
from contextlib import chdir
from pathlib import Path
from typing import Any

import system
from job import DRAM, JOB, job
from litedram.common import PhySettings, get_default_cl_cwl, get_sys_latency, get_sys_phase
from litedram.frontend.dma import LiteDRAMDMAWriter
from litedram.modules import MT41K256M16
from litedram.phy.model import SDRAMPHYModel
from litex.build.generic_platform import Pins, Subsignal
from litex.build.io import CRG
from litex.build.sim import SimPlatform
from litex.soc.integration.soc_core import SoCCore
from migen import ClockDomain

from mvcore.litex import MotionEstimator
from mvcore_cosim import builds, verilator
from mvcore_model.config import check_whole
from mvcore_model.errors import ToolError
from mvcore_model.tiling import frame_blocks
from mvcore_synth.pace import bound_on

# Where harness.cpp puts the camera's frames. The job must end before that.
CAMERA = DRAM + (56 << 20)
CAMERA_BYTES = 1920 * 1080


class Platform(SimPlatform):
    """Only writes the Verilog, which harness.cpp then drives."""

    def __init__(self) -> None:
        stream = {"valid": 1, "ready": 1, "data": 8}
        groups = {
            "serial": {f"{end}_{n}": stream[n] for end in ("source", "sink") for n in stream},
            "camera": stream | {"address": 32, "data": 128},
            "sensor": {"valid": 1, "data": 8, "first": 1, "last": 1, "done": 1},
        }
        pins = [
            (name, 0, *(Subsignal(pin, Pins(bits)) for pin, bits in group.items()))
            for name, group in groups.items()
        ]
        pins += [(name, 0, Pins(1)) for name in ("sys_clk", "video_clk", "loading")]
        super().__init__("SIM", pins)

    def build(self, fragment: Any, build_dir: str, **_: Any) -> None:
        design = fragment.get_fragment()
        self.finalize(design)
        verilog = self.get_verilog(design, name="sim", regular_comb=False)
        with chdir(build_dir):
            verilog.write("sim.v")


class Chip(MT41K256M16):
    """ECPIX-5's DDR3, with fewer rows: the model holds them all."""

    nrows = 4096


def ecp5_phy() -> PhySettings:
    """The widths and latencies of LiteDRAM's PHY for ECP5, with 16 bits of DDR3 at 1:2."""
    cl, cwl = get_default_cl_cwl("DDR3", 1 / (2 * system.HZ))
    return PhySettings(
        phytype="SDRAMPHYModel",
        memtype="DDR3",
        databits=16,
        dfi_databits=64,
        nphases=2,
        rdphase=get_sys_phase(2, get_sys_latency(2, cl), cl),
        wrphase=get_sys_phase(2, get_sys_latency(2, cwl), cwl),
        cl=cl,
        cwl=cwl,
        read_latency=get_sys_latency(2, cl) + 10,
        write_latency=get_sys_latency(2, cwl),
    )


class Simulated(SoCCore):
    """The pins `camera` lead to a frame writer. The harness first loads DRAM through it, with the
    processor held in reset by `loading`. The pins `sensor` lead to the core's video input."""

    def __init__(self, core: MotionEstimator) -> None:
        platform = Platform()
        self.crg = CRG(platform.request("sys_clk"))
        super().__init__(platform, system.HZ, uart_name="sim", integrated_rom_size=0x10000)
        self.ddrphy = SDRAMPHYModel(Chip(system.HZ, "1:2"), ecp5_phy(), clk_freq=system.HZ)
        self.add_sdram(phy=self.ddrphy, module=self.ddrphy.module)
        core.add_to(self)

        self.cd_video = ClockDomain(reset_less=True)
        self.comb += self.cd_video.clk.eq(platform.request("video_clk"))
        sensor = platform.request("sensor")
        for name in ("valid", "data", "first", "last") * core.config.video_in:
            self.comb += getattr(core.sink, name).eq(getattr(sensor, name))
        self.comb += sensor.done.eq(core.frame.get("done", 0))

        camera = platform.request("camera")
        self.frame_writer = LiteDRAMDMAWriter(self.sdram.crossbar.get_port("write"))
        sink = self.frame_writer.sink
        self.comb += camera.ready.eq(sink.ready)
        self.comb += [getattr(sink, n).eq(getattr(camera, n)) for n in ("valid", "address", "data")]
        self.cpu.cpu_params["i_reset"] |= platform.request("loading")

        # The BIOS goes straight to the firmware.
        self.add_constant("ROM_BOOT_ADDRESS", DRAM)
        self.add_constant("SDRAM_TEST_DISABLE")
        for part in ("DELAYS", "PROMPT"):
            self.add_config(f"BIOS_NO_{part}")


def simulator(soc: Simulated, gateware: Path) -> Path:
    files = [gateware / "sim.v", *(Path(source) for source, *_ in soc.platform.sources)]
    verilog = "\n".join(file.read_text() for file in files)
    verilog = re.sub(r"(?m)^//.*", "", verilog)  # with the date, no build could be used again
    harness = Path(__file__).with_name("harness.cpp").read_text()
    return builds.for_harness(verilog, "sim", harness, notify=system.say)


def verdict(terminal: str, blocks: int) -> str:
    """One line of figures, from what the firmware and the harness have printed."""
    pairs = re.findall(r"mvcore: (\d+) clocks, (\d+) results", terminal)
    if "mvcore: PASS" not in terminal:
        said = re.findall(r"mvcore: (.*)", terminal) or ["the firmware did not end in time"]
        raise ToolError(f"the simulation failed: {'; '.join(said)}")
    clocks, results = ([int(pair[at]) for pair in pairs] for at in (0, 1))
    return (
        f"{max(clocks) / blocks:.1f} clocks a block in the slowest frame, "
        f"{system.HZ / max(clocks):.1f} frames a second at {system.HZ / 1e6:.0f} MHz, "
        f"and all {sum(results)} results in DRAM are the model's"
    )


def main() -> str:
    parser = system.options(__doc__, "soc")
    for flag, default, metavar, text in (
        ("--sensor", 0, "FPS", "send the frames to the core's video input, so many a second"),
        ("--camera", 0, "FPS", "write so many frames of 1080p luma a second meanwhile"),
        ("--camera-burst", 1, "WORDS", "the words of 16 bytes that the camera writes at once"),
    ):
        parser.add_argument(flag, type=int, default=default, metavar=metavar, help=text)
    given = parser.parse_args()
    check_whole("the camera's rate", given.camera, 0, 120)
    check_whole("the camera's burst", given.camera_burst, 1, 1024)
    check_whole("the sensor's rate", given.sensor, 0, 1000)
    core, frames = system.core_and_video(given, video_in=bool(given.sensor))
    size, gateware = frames[0].shape[::-1], given.output / "gateware"
    work = job(core, frames, room=CAMERA - JOB)
    verilator.setup(system.say)
    with system.logged(given.output):
        soc = Simulated(core)
        firmware = system.build(soc, given.output)
    (gateware / "dram.bin").write_bytes(firmware.ljust(JOB - DRAM, b"\0") + work)
    (gateware / "sensor.bin").write_bytes(b"".join(frame.tobytes() for frame in frames))

    program = simulator(soc, gateware)
    system.say(f"simulating; the terminal's output goes to {given.output / 'terminal.log'}")
    # Time to boot, and for each block to be searched and compared many times over.
    block = 10 * bound_on("axi", core.config, core.settings) + 10_000
    frame = block * frame_blocks(size) + (given.sensor and system.HZ / given.sensor)
    patience, sensor = int(5e6 + frame * len(frames)), (given.sensor, *size)
    camera = (CAMERA - DRAM, given.camera * CAMERA_BYTES, given.camera_burst)
    with (given.output / "terminal.log").open("w+", errors="replace") as log:
        subprocess.run(
            [program, *map(str, (*camera, system.HZ, patience, *sensor))], cwd=gateware, stdout=log
        )
        log.seek(0)
        terminal = log.read()
    line = f"{given.preset}, {size[0]}x{size[1]}: {verdict(terminal, frame_blocks(size))}"
    if given.sensor:
        line += f"; none dropped, and {re.findall('sensor: (.*)', terminal)[0]}"
    if given.camera:
        line += f"; {re.findall('camera: (.*)', terminal)[0]} in the camera"
    return line


if __name__ == "__main__":
    system.run(main)
