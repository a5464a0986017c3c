import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from mvcore_cosim import lockstep as runs
from mvcore_cosim.checker import PERIOD_NS
from mvcore_cosim.stimulus import Stimulus
from mvcore_model.config import Config
from mvcore_model.errors import InputError, ToolError
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.settings import Settings
from mvcore_synth.export import core_verilog
from simulation import drifting, lockstep_pairs

CONFIG = Config()
FRAMES = drifting(48, 32)


def cases(stalls=Stalls()):
    stimulus = Stimulus(CONFIG, stalls=stalls)
    return [stimulus.pair(FRAMES[1], FRAMES[0]), stimulus.pair(FRAMES[2], FRAMES[1])]


def result_clocks(case):
    """The clocks on which a consumer that is always ready takes each result."""
    return np.flatnonzero(case.trace.signals()["result_valid"])


def tamper(monkeypatch, change):
    """Let `change(number, case, expected)` alter each pair, and the signals expected of it."""
    pair, numbers = Stimulus.pair, iter(range(len(FRAMES)))

    def tampered(*arguments):
        case = pair(*arguments)
        expected = case.trace.signals()
        change(next(numbers), case, expected)
        vars(case.trace).update(spans=lambda: iter([expected]))
        return case

    monkeypatch.setattr(Stimulus, "pair", tampered)


def times(waveform):
    return [int(time) for time in re.findall(r"^#(\d+)$", waveform.read_text(), re.MULTILINE)]


def test_every_output_and_probe_is_compared():
    top = re.search(r"^module mvcore\(.*?^endmodule", core_verilog(CONFIG), re.M | re.S)[0]
    outputs = set(re.findall(r"^ *output .*?(\w+);", top, re.M))
    expected = cases()[0].trace.signals()
    assert set(expected) == outputs | set(re.findall(r"^ *wire .*?\b(probe_\w+);", top, re.M))
    assert [name for name, values in expected.items() if not values.count()] == []


def test_a_run_in_a_folder_with_a_space_counts_what_it_compared(tmp_path, monkeypatch):
    folder = tmp_path / "my clips"
    folder.mkdir()
    monkeypatch.chdir(folder)
    stalls, steps = Stalls(0.3, 5), []
    result = runs.run(FRAMES, CONFIG, stalls=stalls, progress=steps.append, junit=Path("a b.xml"))
    assert (result.frames, result.blocks, result.mismatches) == (2, 12, 0)
    assert result.clocks == sum(case.rows["cycles"].sum() for case in cases(stalls))
    assert sum(steps) == 12
    assert [path.name for path in folder.iterdir()] == ["a b.xml"]
    suite = ElementTree.parse("a b.xml").find("testsuite")
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["1", "0", "0"]


@pytest.mark.parametrize("error", [1, 2**40], ids=["by one", "beyond the wire"])
def test_one_wrong_expected_value_is_named_and_leaves_a_waveform(tmp_path, monkeypatch, error):
    first, second = cases()
    clock, sad = result_clocks(second)[4], second.rows["sad"][4]

    def spoil(number, case, expected):
        expected["result_sad"][clock] += error * number

    tamper(monkeypatch, spoil)
    junit = tmp_path / "junit.xml"
    result = runs.run(FRAMES, CONFIG, start=10, command="again", folder=tmp_path, junit=junit)
    assert str(result.mismatch).splitlines() == [
        f"mismatch on clock {first.trace.clocks + clock}, frame 12, block 10 at (16, 16): "
        f"result_sad is {sad} in the RTL and {sad + error} in the model",
        f"waveform: {tmp_path / 'mismatch.vcd'}",
        "repeat with: again",
    ]
    waveform = result.mismatch.waveform
    assert times(waveform)[-1] // PERIOD_NS == result.mismatch.clock
    values = re.findall(r"^b([01]+) ", waveform.read_text(), re.MULTILINE)
    assert {sad, sad + error} <= {int(bits, 2) for bits in values}
    assert ElementTree.parse(junit).find(".//failure").text == str(result.mismatch)


def test_a_waveform_that_cannot_be_written_does_not_hide_the_mismatch(tmp_path, monkeypatch):
    (tmp_path / "mismatch.vcd").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    tamper(monkeypatch, lambda _, case, expected: expected["start_ready"].fill(0))
    mismatch = runs.run(FRAMES, CONFIG, folder=tmp_path).mismatch
    assert (mismatch.clock, mismatch.signal, mismatch.waveform.is_file()) == (
        0,
        "start_ready",
        True,
    )


def test_a_read_outside_the_memory_is_an_error(monkeypatch):
    tamper(monkeypatch, lambda _, case, expected: vars(case).update(image=case.image[:100]))
    with pytest.raises(ToolError, match="not words of the memory of 100 bytes"):
        runs.run(FRAMES, CONFIG)


def test_one_frame_compares_nothing_and_the_junit_file_says_so(tmp_path):
    with pytest.raises(ToolError, match="nothing was compared"):
        runs.run(FRAMES[:1], CONFIG, junit=tmp_path / "junit.xml")
    assert "nothing was compared" in ElementTree.parse(tmp_path / "junit.xml").find(".//error").text


def test_a_trace_with_no_value_that_matters_compares_nothing(monkeypatch):
    def blank(_, case, expected):
        for values in expected.values():
            values[:] = np.ma.masked

    tamper(monkeypatch, blank)
    with pytest.raises(ToolError, match="nothing was compared"):
        runs.run(FRAMES, CONFIG)


def test_a_signal_that_the_verilog_lacks_is_an_error(monkeypatch):
    tamper(
        monkeypatch, lambda _, case, expected: expected.update(probe_none=expected["read_valid"])
    )
    with pytest.raises(ToolError, match="probe_none"):
        runs.run(FRAMES, CONFIG)


def test_verilog_that_does_not_build_is_an_error(monkeypatch):
    monkeypatch.setattr(runs, "core_verilog", lambda *_: "module mvcore; wire; endmodule")
    with pytest.raises(ToolError, match=r"does not build.*syntax error"):
        runs.run(FRAMES, CONFIG)


def test_settings_and_size_change_from_pair_to_pair():
    small = drifting(17, 16)
    pairs = [
        (FRAMES[1], FRAMES[0], Settings()),
        (FRAMES[2], FRAMES[1], Settings(new_sequence=1, l1=0, first_threshold=200)),
        (small[1], small[0], Settings()),
    ]
    assert lockstep_pairs(pairs, CONFIG, memory=Memory(latency=3, bursts=2)).blocks == 14


def test_waves_hold_inner_signals_for_the_chosen_blocks_only(tmp_path):
    first, second = (case.trace.block_on(np.arange(case.trace.clocks)) for case in cases())
    clocks = np.flatnonzero(np.isin(np.concatenate([first, second + 6]), [5, 6]))
    result = runs.run(FRAMES, CONFIG, waves=range(5, 7), folder=tmp_path / "new")
    recorded = times(result.waves)
    picoseconds = 1000 * PERIOD_NS
    assert abs(recorded[0] / picoseconds - clocks[0]) <= 2
    assert abs(recorded[-1] / picoseconds - clocks[-1]) <= 2
    assert "$scope module u_inner" in result.waves.read_text()
    with pytest.raises(InputError, match="blocks 0 to 11"):
        runs.run(FRAMES, CONFIG, waves=range(12, 13), folder=tmp_path)


def test_the_simulator_process_loads_no_numba():
    loads = "import sys, mvcore_cosim.served; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", loads], text=True) == "False\n"


def test_the_embedded_example_passes():
    example = Path(__file__).parents[2] / "examples" / "embedded" / "run.py"
    done = subprocess.run([sys.executable, example], capture_output=True, text=True)
    assert done.stdout == "1 test passed\n", done.stderr
