import os
import signal
import subprocess
import sys
import time

import pytest

from mvcore_cosim import builds, verilator
from mvcore_cosim.simulator import Cocotb, Process
from mvcore_model.errors import ToolError
from mvcore_model.host.cache import cache_dir

DESIGN = """
module adder(input clk, input [7:0] a, output [7:0] sum);
  reg [31:0] loose, ram [0:3];
  always @(posedge clk) begin loose <= loose + 1; ram[a[1:0]] <= loose; end
  wire [63:0] probe_state = {loose, ram[a[1:0]]};
  assign sum = a + %d;
endmodule
"""
HARNESS = """
int main(int argc, char** argv) {
    Verilated::commandArgs(argc, argv);
    Vtop top;
    top.a = &sc_time_stamp != nullptr;  // the linker of macOS wants it defined
    top.clk = 0;
    top.eval();
    uint64_t reply[] = {top.sum, top.rootp->adder__DOT__probe_state};
    fwrite(reply, 8, 2, fdopen(atoi(getenv("MVCORE_REPLIES")), "wb"));
}
"""
BUILD = """
import sys
from mvcore_cosim import builds
builds.for_harness(*sys.argv[1:], notify=print)
"""


def reply(program, seed=0):
    """The sum, and the first contents of the RAM and of the register."""
    with Process(program, seed=seed) as process:
        total, _, ram, register = memoryview(process.receive(16)).cast("I")
    return total, ram, register


def builder(addend):
    command = [sys.executable, "-c", BUILD, DESIGN % addend, "adder", HARNESS]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, text=True, start_new_session=True, **pipes)


@pytest.fixture
def empty(tmp_path, monkeypatch):
    """A cache with a space in its name, which has Verilator and its runtime but no build."""
    verilator.find()
    cache = tmp_path / "my cache"
    cache.mkdir()
    (cache / "verilator").symlink_to(cache_dir() / "verilator")
    (cache_dir() / "runtime").mkdir(parents=True, exist_ok=True)
    (cache / "runtime").symlink_to(cache_dir() / "runtime")
    monkeypatch.setenv("MVCORE_CACHE", str(cache))
    return cache / "builds"


def test_a_build_is_kept_until_its_verilog_or_harness_changes(empty):
    said = []
    doubling = HARNESS.replace("top.clk = 0", "top.clk = 0, top.a = 2")
    for addend, harness, total, count in [
        (4, HARNESS, 5, 1),
        (8, HARNESS, 9, 2),
        (4, HARNESS, 5, 2),
        (4, doubling, 6, 3),
    ]:
        program = builds.for_harness(DESIGN % addend, "adder", harness, notify=said.append)
        assert (reply(program)[0], len(said)) == (total, count)


def test_two_processes_at_once_make_one_build(empty):
    both = [builder(4), builder(4)]
    said = "".join(process.communicate()[0] for process in both)
    assert [process.returncode for process in both] == [0, 0]
    assert said.count("building") == 1
    (program,) = empty.glob("*/*/simulator")
    assert reply(program)[0] == 5


def test_a_build_that_was_cut_off_is_made_again(empty):
    with builder(4) as process:
        while not any(empty.glob("*/*/file.cpp")):
            assert process.poll() is None
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGKILL)
    said = []
    assert reply(builds.for_harness(DESIGN % 4, "adder", HARNESS, notify=said.append))[0] == 5
    assert said


def test_registers_and_rams_start_at_values_that_the_seed_decides():
    program = builds.for_harness(DESIGN % 4, "adder", HARNESS)
    first, again, other = (reply(program, seed)[1:] for seed in (0, 0, 1))
    assert first == again
    assert first[0] != other[0] and first[1] != other[1]


@pytest.mark.parametrize(
    "verilog, harness, cause",
    [
        ("module adder; assign = ; endmodule", "", r"Verilog does not build.*design.v:1.*syntax"),
        (DESIGN % 4, "int main() { return missing; }", r"simulator does not build.*missing"),
    ],
    ids=["Verilog", "harness"],
)
def test_a_failed_build_names_its_cause_each_time(empty, verilog, harness, cause):
    for _ in range(2):
        with pytest.raises(ToolError, match=cause):
            builds.for_harness(verilog, "adder", harness)


def run_cocotb(folder, body, decorator="@cocotb.test()"):
    header = "import os, cocotb\nfrom cocotb.triggers import Timer\n"
    test = f"{decorator}\nasync def adds(dut):\n    dut.a.value = 1\n    await Timer(1, 'ns')\n"
    (folder / "case.py").write_text(f"{header}{test}    {body}\n")
    with Cocotb(builds.for_cocotb(DESIGN % 4, "adder"), "adder", "case", paths=[folder]) as run:
        return run.finish()


def test_cocotb_sees_ports_and_probes_and_nothing_else(tmp_path):
    body = "assert dut.sum.value == 5 and len(dut.probe_state) == 64 and not hasattr(dut, 'loose')"
    assert run_cocotb(tmp_path, body) == 1


@pytest.mark.parametrize(
    "body, decorator, cause",
    [
        ("assert dut.sum.value == 6, 'wrong sum'", "@cocotb.test()", "adds failed: wrong sum"),
        ("os.abort()", "@cocotb.test()", r"simulator stopped \(Abort"),
        ("pass", "@cocotb.test(skip=True)", "nothing was compared"),
        ("pass", "", "No tests"),
    ],
)
def test_a_cocotb_run_that_proves_nothing_is_an_error(tmp_path, body, decorator, cause):
    with pytest.raises(ToolError, match=cause):
        run_cocotb(tmp_path, body, decorator)


def test_ports_are_read_from_either_style_of_declaration():
    verilog = """
    module old(a, b); input a; /* input c; */ output reg signed [8:0] b; endmodule
    module new #(parameter W = 4) (input wire [3:0] p, regs, output [W-1:0] q); endmodule
    """
    assert builds.ports(verilog, "old") == {"a": 1, "b": 9}
    assert builds.ports(verilog, "new") == {"p": 4, "regs": 4, "q": 0}
