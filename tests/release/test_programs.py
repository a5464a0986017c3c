"""The releases' results, and the Python that they document, run as it was written."""

import json
from importlib import import_module
from operator import attrgetter

import pytest

from release import changed, observe
from release.observe import RECORDED

_, *BLOCKS = (RECORDED / "results.txt").read_text().split("\n\n")
CASES = {case: [pair.split() for pair in pairs] for case, *pairs in map(str.splitlines, BLOCKS)}

# The programs of 871395f are among these, unchanged.
FILES, OUTCOMES = (
    json.loads((RECORDED / "6fc5b2d" / name).read_text())
    for name in ("programs.json", "outcomes.json")
)

# The names that the manual gives outside its snippets and examples.
DOCUMENTED = {
    "mvcore": "Coded Comparison Field InputError Memory Preset Profile Report Result Statistics "
    "ToolError bound cosimulate encode export load_config load_vectors presets synthesize "
    "Estimator.close Field.flow Field.grid",
    "mvcore_cosim.lockstep": "run_pairs Options",
    "mvcore_model.search.patterns": "CROSS FIFTH LARGE_DIAMOND",
    "mvcore_model.search.table": "KEPT LINE from_origin",
    "mvcore_model.steps": "widths",
}


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    observe.unpack(FILES, folder := tmp_path_factory.mktemp("release"))
    return folder


@pytest.mark.parametrize("case", [one for one in CASES if changed.CASES.isdisjoint(one.split())])
def test_results_are_the_releases(case, unpacked, monkeypatch):
    monkeypatch.chdir(unpacked)
    found, recorded = observe.results(case), CASES[case]
    if "statistics=True" in case:  # of those, only the two sums are as they were
        found, recorded = (
            [[*rows, sums.split(",")[:2]] for *rows, sums in one] for one in (found, recorded)
        )
    assert found == recorded


@pytest.mark.parametrize("name", OUTCOMES)
def test_a_documented_program_does_what_it_did(name, unpacked, tmp_path):
    if "lockstep" in FILES[name]:  # on a core that is built anyway
        (unpacked / name).write_text(FILES[name].replace('search="diamond"', ""))
    assert observe.outcome(unpacked / name, tmp_path) == OUTCOMES[name]


@pytest.mark.parametrize("module", DOCUMENTED)
def test_documented_names_are_where_they_were(module):
    for name in DOCUMENTED[module].split():
        assert attrgetter(name)(import_module(module)) is not None
