import re

import pytest
from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_cosim import builds
from mvcore_cosim.circuit import cells_of
from mvcore_cosim.meter import metered
from mvcore_cosim.simulator import Process
from mvcore_model.config import Config
from mvcore_synth.export import core_verilog
from mvcore_synth.verilog import to_verilog

# `step` counts to 255 and wraps. The last lap is measured, in which the RAMs are full.
BENCH = """
int main(int argc, char** argv) {
    Verilated::commandArgs(argc, argv);
    Vtop top;
    FILE* replies = fdopen(atoi(getenv("MVCORE_REPLIES")), "wb");
    top.rst = 0;
    for (int lap = 0; lap < 3; lap++) {
        for (int step = 0; step < 256; step++) {
            top.step = step, top.clk = 0, top.eval();
            top.clk = 1, top.eval();
        }
        uint64_t counters[] = {%s};
        if (lap) fwrite(counters, sizeof counters, 1, replies);
    }
}
"""


def lap(bits):
    """The toggles of a counter in one lap: 2 of its top bit, 4 of the next, and so on."""
    return 2 ** (bits + 1) - 2


class Stage(wiring.Component):
    step: In(8)
    o: Out(80)

    def __init__(self, build):
        super().__init__()
        self.build = build

    def elaborate(self, platform):
        self.build(m := Module(), self)
        return m


def delays(m, stage):
    first, alias, second = (Signal(8, name=n, reset_less=True) for n in ("one", "alias", "two"))
    m.d.sync += [first.eq(stage.step), second.eq(alias)]
    m.d.comb += [alias.eq(first), stage.o.eq(second.replicate(3))]


def wide(m, stage):
    held = Signal(80, reset_less=True)
    m.d.sync += held.eq(stage.step.replicate(10))
    m.d.comb += stage.o.eq(held)


def gray(m, stage):
    m.d.comb += stage.o.eq(stage.step ^ stage.step[1:])


def ram(m, stage, **reading):
    m.submodules.words = words = Memory(shape=8, depth=16, init=[])
    write, read = words.write_port(granularity=4), words.read_port(**reading)
    m.d.comb += [write.en.eq(stage.step[:2]), write.addr.eq(stage.step[4:]), write.data.eq(255)]
    m.d.comb += [read.addr.eq(stage.step[4:]), stage.o.eq(read.data)]
    return read


def gated(m, stage):
    m.d.comb += ram(m, stage).en.eq(stage.step[7])


def unclocked(m, stage):
    ram(m, stage, domain="comb")


class Toy(wiring.Component):
    """Its stage `watched` is a copy of `delays` that only a probe reads."""

    def __init__(self):
        built = {each.__name__: each for each in (delays, wide, gray, ram, gated, unclocked)}
        super().__init__({"step": In(8)} | {f"{name}_o": Out(80) for name in built})
        self.stages = {name: Stage(each) for name, each in (built | {"watched": delays}).items()}
        self.probes = {"watched": self.stages["watched"].o + 1}

    def elaborate(self, platform):
        m = Module()
        for name, stage in self.stages.items():
            m.submodules[name] = stage
            m.d.comb += stage.step.eq(self.step)
            if name != "watched":
                m.d.comb += getattr(self, f"{name}_o").eq(stage.o)
        return m


@pytest.fixture(scope="module")
def counted():
    verilog, counters = metered(to_verilog(Toy(), "toy"), "toy")
    bench = BENCH % ", ".join(f"top.rootp->toy__DOT__{name}" for name in counters.values())
    with Process(builds.for_harness(verilog, "toy", bench)) as process:
        before, after = (memoryview(process.receive(8 * len(counters))).cast("Q") for _ in "12")
    stages = {stage: {} for stage, _ in counters}
    for (stage, measure), first, last in zip(counters, before, after, strict=True):
        if count := (last - first) % 2**64:
            stages[stage][measure] = count
    return stages


@pytest.mark.parametrize(
    ("stage", "counts"),
    [
        ("delays", {"register_toggles": 2 * lap(8)}),
        ("wide", {"register_toggles": 10 * lap(8)}),
        ("gray", {"logic_toggles": 256 - 2}),  # a bit on each step, but the top one is a wire
        ("ram", {"ram_reads": 256, "ram_writes": 192}),
        ("gated", {"ram_reads": 128, "ram_writes": 192}),
        ("unclocked", {"ram_reads": 16, "ram_writes": 192}),
    ],
)
def test_a_design_whose_activity_is_known(counted, stage, counts):
    assert counted[stage] == counts


def test_what_only_a_probe_reads_is_left_out(counted):
    assert counted.keys() == {"delays", "wide", "gray", "ram", "gated", "unclocked"}


def test_every_port_of_the_cores_rams_and_nearly_every_register_is_found():
    verilog = core_verilog(Config())
    cells = cells_of(verilog, "mvcore").values()
    rams = len(re.findall(r"^  reg .* \[\d+:0];", verilog, re.M))
    assert sum(len(one.writes) for one in cells) == sum(len(one.reads) for one in cells) == rams > 0
    registers = len(re.findall(r"^  reg ", verilog, re.M)) - rams
    assert 0.99 * registers < sum(len(one.registers) for one in cells) <= registers
