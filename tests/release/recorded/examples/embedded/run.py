"""Build `alarm.v` around the default core, and run `alarm_bench.py` on it."""

from pathlib import Path

from mvcore_cosim import builds
from mvcore_cosim.simulator import Cocotb
from mvcore_model.config import Config
from mvcore_synth.export import core_verilog

here = Path(__file__).parent
verilog = core_verilog(Config()) + (here / "alarm.v").read_text()
program = builds.for_cocotb(verilog, "alarm", inner=["mvcore"])
with Cocotb(program, "alarm", "alarm_bench", paths=[here]) as simulator:
    print(f"{simulator.finish()} test passed")
