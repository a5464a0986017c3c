"""The LiteX core is elaborated here, and its way to DRAM simulated. `make soc` runs it all."""

import importlib
import inspect
import random
import re
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from axi.cases import QUICK
from mvcore_model.config import Config
from mvcore_model.errors import InputError, ToolError
from mvcore_synth.ports import declared

pytest.importorskip("litedram", reason="it needs the extra litex")

from litedram.common import LiteDRAMNativePort
from litedram.modules import IS42S16160
from litedram.phy.model import SDRAMPHYModel
from litex.build.io import CRG
from litex.gen.sim import passive, run_simulation
from litex.soc.cores.cpu import CPUS
from litex.soc.integration.soc import SoCRegion
from litex.soc.integration.soc_core import SoCCore
from litex.soc.interconnect.axi import BURST_INCR, RESP_DECERR, RESP_OKAY, AXIInterface

from mvcore.litex import MotionEstimator, processors
from mvcore.litex.dram import DramPorts

SMALL = Config(**QUICK)


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples" / "soc")
    return importlib.import_module("simulate")


def test_the_core_brings_its_verilog_registers_interrupt_and_ports(example, tmp_path):
    soc = example.Simulated(
        MotionEstimator(Config(**QUICK, follow=True, sample_format="p010"), read_ports=3)
    )
    soc.platform.output_dir = tmp_path
    soc.build(build_dir=tmp_path)

    assert str(tmp_path / "mvcore" / "mvcore.v") in [path for path, *_ in soc.platform.sources]
    assert "result_address" in (tmp_path / "mvcore" / "mvcore.c").read_text()
    header = (tmp_path / "mvcore" / "mvcore.h").read_text()
    assert re.findall(r"MVCORE_SAMPLE_(\w+) (\d+)", header) == [("BYTES", "2"), ("SHIFT", "8")]
    assert not soc.bus.regions["mvcore"].cached
    assert "mvcore" in soc.irq.locs
    # The processor's port comes first, and the camera's last.
    ports = [(port.mode, port.data_width) for port in soc.sdram.crossbar.masters[1:-1]]
    assert ports == [("write", 128)] + [("read", 128)] * 3
    instance = (tmp_path / "sim.v").read_text().partition("\nmvcore mvcore(")[2].partition(");")[0]
    pins = declared((tmp_path / "mvcore" / "mvcore.v").read_text(), "mvcore")
    assert set(re.findall(r"\.(\w+) +\(", instance)) == {pin.name for pin in pins}
    assert ("m_axi_rdata", 128, True, False) in pins


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["tiny"], "preset must be one of"),
        (["hevc"], "the writer needs"),
        (["hd", None, 0], "ports"),
    ],
)
def test_a_core_that_cannot_be_built_is_refused(arguments, reason):
    with pytest.raises(InputError, match=reason):
        MotionEstimator(*arguments)


def soc_with(example, databits=16, **options):
    """An SoC on a model of SDRAM, whose controller has so many bits."""
    soc = SoCCore(example.Platform(), 50e6, with_uart=False, **options)
    soc.crg = CRG(soc.platform.request("sys_clk"))
    module = IS42S16160(50e6, "1:1")
    soc.phy = SDRAMPHYModel(module, data_width=databits, clk_freq=50e6)
    soc.add_sdram(phy=soc.phy, module=module, size=1 << 24, l2_cache_size=0)
    return soc


@pytest.mark.parametrize(
    ("databits", "options", "width"),
    [
        (8, {}, 64),
        (16, {"cpu_type": None}, 64),
        (32, {"cpu_type": None, "bus_address_width": 64}, 32),
        (1024, {}, 512),
    ],
)
def test_it_joins_any_controller_and_an_soc_with_no_processor(example, databits, options, width):
    soc = soc_with(example, databits, **options)
    first, second = (MotionEstimator(SMALL).add_to(soc, name) for name in ("mvcore", "other"))
    assert first.config.bus_width == len(second.ports.fence.inner.r.data) == width
    soc.bus.add_region("csr", SoCRegion(soc.mem_map["csr"], 0x10000, cached=False))
    assert not soc.bus.check_regions_overlap(soc.bus.regions)
    with pytest.raises(InputError, match="already has a part called mvcore"):
        MotionEstimator(SMALL).add_to(soc)


def test_the_video_input_is_a_stream_in_a_domain_of_its_own(example, tmp_path):
    core = MotionEstimator(Config(**QUICK, video_in=True), video_domain="video")
    soc = example.Simulated(core)
    soc.platform.output_dir = tmp_path
    soc.build(build_dir=tmp_path)
    verilog = (tmp_path / "sim.v").read_text()
    assert re.search(r"\.video_aclk +\(\w*video\w*clk", verilog)
    assert re.search(r"\.s_axis_video_tuser +\(\w*sink_first", verilog)
    assert {"done", "number", "slot"} < core.frame.keys()


def test_an_soc_without_dram_is_refused():
    with pytest.raises(InputError, match="call add_sdram"):
        MotionEstimator("hd").add_to(object())


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        *((name, "big-endian") for name in ("lm32", "mor1kx", "marocchino")),
        *((name, "flush_cpu_dcache") for name in ("minerva", "microwatt", "cva6", "vexiiriscv")),
        ("vexriscv_smp", "dma_bus"),
    ],
)
def test_a_processor_that_would_see_stale_or_swapped_data_is_refused(name, reason):
    cpu = object.__new__(CPUS[name])
    if reason == "dma_bus":
        vars(cpu)["dma_bus"] = AXIInterface()
    soc = SimpleNamespace(cpu=cpu, sdram=None, bus=SimpleNamespace(regions={"main_ram": None}))
    with pytest.raises(InputError, match=reason):
        MotionEstimator(SMALL).add_to(soc)


def test_every_processor_that_is_taken_is_little_endian_and_those_with_a_cache_flush_it():
    for name in processors.NO_DATA_CACHE | processors.FLUSHED:
        processors.check(object.__new__(CPUS[name]), own_flush=False)
    for name in processors.FLUSHED:
        system = Path(inspect.getfile(CPUS[name])).with_name("system.h").read_text()
        assert re.search(r"(?m)flush_cpu_dcache[^}]*^\s*(asm|Xil_)", system)
    for name in ("None", "minerva"):
        processors.check(object.__new__(CPUS[name]), own_flush=name == "minerva")


def send(channel, **fields):
    for name, value in {**fields, "valid": 1}.items():
        yield getattr(channel, name).eq(value)
    yield
    while not (yield channel.ready):
        yield
    yield channel.valid.eq(0)


def receive(channel, *names):
    """One transfer, after a random wait."""
    yield from [None] * random.randrange(3)
    yield channel.ready.eq(1)
    yield
    while not (yield channel.valid):
        yield
    yield channel.ready.eq(0)
    return (yield [getattr(channel, name) for name in names])


@passive
def serve(port, words):
    """A port of a DRAM with no masks, whose addresses wrap."""
    while True:
        write, address = yield from receive(port.cmd, "we", "addr")
        if write:
            (words[address],) = yield from receive(port.wdata, "data")
        else:
            yield from send(port.rdata, data=words.get(address, 0xBAD))


def test_a_burst_outside_the_dram_gets_decerr_in_its_turn_and_writes_nothing():
    random.seed(1)
    dram, bus, words, answers = range(0x4000_0000, 0x4000_00F0), AXIInterface(), {}, []
    ports = [LiteDRAMNativePort("both", 6, 32) for _ in range(3)]
    crossbar = Mock(**{"get_port.side_effect": ports})
    inside = [dram.start, dram.stop - 8]
    outside = [0, dram.start - 4, dram.stop - 4, dram.stop, dram.start + 0x100, 2**32 - 4]
    bursts = [inside[0], *outside[:3], inside[1], *outside[3:]]

    def ask(channel):
        for address in bursts:
            yield from send(channel, addr=address, len=1, size=2, burst=BURST_INCR)

    def give():
        for address in bursts:
            for last in (0, 1):
                yield from send(bus.w, data=address + last, strb=15, last=last)

    def write_then_read():
        for _ in bursts:
            answers.extend((yield from receive(bus.b, "resp")))
        yield from ask(bus.ar)

    def collect():
        for _ in bursts * 2:
            answers.append((yield from receive(bus.r, "resp", "data", "last")))

    actors = [ask(bus.aw), give(), write_then_read(), collect(), *(serve(p, words) for p in ports)]
    run_simulation(DramPorts(bus, crossbar, dram, read_ports=2), actors)
    assert words == {(at - dram.start) // 4 + n: at + n for at in inside for n in (0, 1)}
    assert answers == [RESP_OKAY if at in inside else RESP_DECERR for at in bursts] + [
        [RESP_OKAY, at + n, n] if at in inside else [RESP_DECERR, 0, n]
        for at in bursts
        for n in (0, 1)
    ]


def test_the_simulation_fails_unless_the_firmware_passes(example):
    pair = "mvcore: 1500 clocks, 10 results, {} wrong\nmvcore: {}\n"
    assert example.verdict(pair.format(0, "PASS"), 10).startswith("150.0 clocks a block")
    for terminal in (pair.format(1, "FAIL"), ""):
        with pytest.raises(ToolError, match="the simulation failed"):
            example.verdict(terminal, 10)
