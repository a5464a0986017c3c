"""The Python that the release documents, run as it was written."""

import subprocess
import sys
from importlib import import_module
from operator import attrgetter

import pytest

import mvcore
from release import observe, video
from release.observe import RECORDED, recorded

# The names that the release's manual gives outside its snippets and examples.
DOCUMENTED = {
    "mvcore": "Config Estimator Field InputError Memory Settings ToolError estimate load_vectors "
    "open_clip Estimator.close Field.vectors Field.flow",
    "mvcore_cosim.lockstep": "run run_pairs Options",
    "mvcore_model.search.patterns": "CENTRE PLUS CROSS SQUARE FIFTH LARGE_DIAMOND HEXAGON scaled",
    "mvcore_model.search.table": "ORIGIN KEPT PREDICTOR Step Table step descend from_origin",
    "mvcore_model.steps": "widths",
}


@pytest.mark.parametrize("module", DOCUMENTED)
def test_documented_names_are_where_they_were(module):
    for name in DOCUMENTED[module].split():
        assert attrgetter(name)(import_module(module)) is not None


@pytest.mark.parametrize("name", recorded("calls"))
def test_a_public_call_takes_its_released_arguments(name):
    today, then = observe.parameters(attrgetter(name)(mvcore)), recorded("calls")[name]
    assert today["positional"][: len(then["positional"])] == then["positional"]
    assert set(then["all"]) <= set(today["all"])


@pytest.mark.parametrize("name", recorded("snippets"))
def test_a_snippet_of_the_manual_prints_what_it_did(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    snippet = recorded("snippets")[name]
    assert observe.printed_by(snippet["code"]) == snippet["prints"]


def test_a_case_for_a_bench_has_its_settings_memory_and_results():
    from mvcore_cosim.stimulus import Stimulus

    reference, current = video.frames("bench", (48, 32), 2, speed=4)
    case = Stimulus(mvcore.Config()).pair(current, reference)
    (field,) = mvcore.estimate([reference, current])
    assert case.rows["sad"].tolist() == field.rows["sad"].tolist()
    start = case.start["start_current_address"]
    assert bytes(case.image)[start : start + 48] == current[0].tobytes()


def test_the_embedded_example_passes(tmp_path):
    example = [sys.executable, RECORDED / "examples" / "embedded" / "run.py"]
    done = subprocess.run(example, cwd=tmp_path, capture_output=True, text=True)
    assert "1 test passed" in done.stdout, done.stdout + done.stderr
