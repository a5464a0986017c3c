import re
from contextlib import closing

import numpy as np
import pytest

from mvcore_cosim import harness
from mvcore_cosim.engine import Rtl
from mvcore_model.config import Config
from mvcore_model.errors import InputError, ToolError
from mvcore_model.memory import Memory
from mvcore_model.spec.settings import Settings
from mvcore_synth.export import core_verilog
from simulation import drifting, engines_agree

CONFIG = Config()

# A core whose setting `l1` chooses its fault. With none chosen, it does nothing at all.
FAULTS = """
  reg [15:0] fault;
  reg idle;
  always @(posedge clk) idle <= rst || idle && !start_valid;
  always @(posedge clk) fault <= rst ? 0 : start_valid && idle ? start_l1 : fault;
  wire probe_work = 0, probe_busy = 0, probe_starved = 0;
  wire probe_scoring = 0, probe_job_x = 0, probe_job_y = 0, probe_job_part = 0, probe_opens = 0;
  assign start_ready = 1, data_ready = 1;
  assign read_valid = fault == 1, read_address = 1 << 20, read_beats = 1;
  assign result_valid = fault >= 2, result_last = fault == 3, result_x = 16, result_y = 0;
"""


def faulty_verilog(config, name):
    header = re.search(rf"^module {name}\(.*?^endmodule", core_verilog(config), re.M | re.S)[0]
    ports = ", ".join(re.findall(r"^ *((?:input|output) .*);", header, re.M))
    return f"module {name}({ports});{FAULTS}endmodule"


@pytest.mark.parametrize(
    "memory", [Memory(), Memory(latency=1, bursts=1), Memory(1024, 1), Memory(9, 5, 3, 2)]
)
def test_the_engines_agree_over_a_clip(memory):
    assert engines_agree(drifting(88, 40, frames=4), CONFIG, memory) == [18] * 3


def test_a_refused_pair_does_not_disturb_the_next():
    black, white = np.zeros((16, 16), np.uint8), np.full((16, 16), 255, np.uint8)
    with closing(Rtl(CONFIG)) as rtl:
        with pytest.raises(InputError, match="has a reference of"):
            rtl.match(black, white[:8], Settings())
        with pytest.raises(InputError, match="above the max size"):
            rtl.match(*np.zeros((2, 1, 1921), np.uint8), Settings())
        with pytest.raises(InputError, match="lambda"):
            rtl.match(black, white, Settings(lambda_=4))
        assert rtl.match(black, white, Settings())["sad"].tolist() == [65280]


@pytest.mark.parametrize(
    "fault, cause",
    [
        (0, "the core hangs"),
        (1, "address 1048576, which are not words of the memory"),
        (2, "no `last` flag"),
        (3, "one result for each block"),
    ],
)
def test_a_faulty_core_is_an_error_that_names_the_fault(monkeypatch, fault, cause):
    monkeypatch.setattr(harness, "core_verilog", faulty_verilog)
    with closing(Rtl(CONFIG)) as rtl, pytest.raises(ToolError, match=cause):
        rtl.match(*drifting(16, 16, frames=2), Settings(l1=fault))
