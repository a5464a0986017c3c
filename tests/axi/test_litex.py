"""The LiteX core is only elaborated here. `make soc` runs it."""

import importlib
import re
from pathlib import Path

import pytest

from mvcore_model.config import Config
from mvcore_model.errors import InputError, ToolError
from mvcore_synth.ports import declared

pytest.importorskip("litedram", reason="it needs the extra litex")

from mvcore.litex import MotionEstimator

SMALL = Config(search="three-step", range=1, lanes=1, max_size=(32, 16))


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples" / "soc")
    return importlib.import_module("simulate")


def test_the_core_brings_its_verilog_registers_interrupt_and_ports(example, tmp_path):
    soc = example.Simulated(MotionEstimator(SMALL, read_ports=3))
    soc.platform.output_dir = tmp_path
    soc.build(build_dir=tmp_path)

    assert str(tmp_path / "mvcore" / "mvcore.v") in [path for path, *_ in soc.platform.sources]
    assert "result_address" in (tmp_path / "mvcore" / "mvcore.c").read_text()
    assert not soc.bus.regions["mvcore"].cached
    assert "mvcore" in soc.irq.locs
    # The processor's port comes first, and the camera's last.
    ports = [(port.mode, port.data_width) for port in soc.sdram.crossbar.masters[1:-1]]
    assert ports == [("write", 128)] + [("read", 128)] * 3
    instance = (tmp_path / "sim.v").read_text().partition("\nmvcore mvcore(")[2].partition(");")[0]
    pins = declared((tmp_path / "mvcore" / "mvcore.v").read_text(), "mvcore")
    assert set(re.findall(r"\.(\w+) +\(", instance)) == {pin.name for pin in pins}
    assert ("m_axi_rdata", 128, True) in pins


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


def test_an_soc_without_dram_is_refused():
    with pytest.raises(InputError, match="call add_sdram"):
        MotionEstimator("hd").add_to(object())


def test_the_simulation_fails_unless_the_firmware_passes(example):
    pair = "mvcore: 1500 clocks, 10 results, {} wrong\nmvcore: {}\n"
    assert example.verdict(pair.format(0, "PASS"), 10).startswith("150.0 clocks a block")
    for terminal in (pair.format(1, "FAIL"), ""):
        with pytest.raises(ToolError, match="the simulation failed"):
            example.verdict(terminal, 10)
