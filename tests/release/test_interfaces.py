"""What designs, drivers and scripts are written against: ports, constants, flags and keys."""

import pytest

from mvcore_synth.report import Built, CriticalPath, Step, Usage
from release import observe
from release.observe import PRESETS, recorded, released


@pytest.mark.parametrize("bus", ["stream", "axi"])
@pytest.mark.parametrize("core", [*PRESETS, "wavelet"])
def test_an_export_has_the_released_ports_constants_and_files(core, bus, tmp_path):
    observe.run("verilog", "--config", released(core), "--bus", bus, "-o", tmp_path)
    today = observe.interfaces(tmp_path)
    then = {
        fact: value
        for fact, values in recorded("interfaces").items()
        for value, exports in values.items()
        if f"{core}/{bus}" in exports.split()
    }
    # A new constant or file harms nobody, but a new port breaks a design that connects by `.*`.
    held = then.keys() | {fact for fact in today if fact.startswith("port ")}
    changes = [
        f"{fact}: {today.get(fact, 'missing')}, released as {then.get(fact, 'missing')}"
        for fact in sorted(held)
        if today.get(fact) != then.get(fact)
    ]
    assert not changes, "\n".join(changes)


@pytest.mark.parametrize("command", recorded("flags"))
def test_a_command_keeps_its_flags(command):
    assert set(recorded("flags")[command]) <= set(observe.flags(command))


@pytest.mark.parametrize("command", recorded("keys"))
def test_json_output_keeps_its_keys(command, tmp_path):
    assert set(recorded("keys")[command]) <= set(observe.json_keys(command, tmp_path))


def test_the_json_of_synth_keeps_its_keys(tmp_path, monkeypatch):
    """Routing takes minutes, so its outcome is given, and the release's keys are listed here."""
    path = CriticalPath("window.row", "array.sum", 1.0, 2.0, [Step(3.0, "net")])
    routed = Built(device="", wrapper=Usage(), stages={}, fmax_mhz=100.0, critical_path=path)
    monkeypatch.setattr("mvcore_synth.flow._build", lambda *_: routed)
    keys = """
        lut4 ff bram dsp device stages fmax_mhz bound fps_1080p fps_2160p config settings
        wrapper.lut4 wrapper.ff wrapper.bram wrapper.dsp critical_path.source critical_path.sink
        critical_path.logic_ns critical_path.routing_ns critical_path.steps.arrival_ns
        critical_path.steps.net
    """
    assert set(keys.split()) <= set(observe.json_keys("synth", tmp_path))
