"""Each core follows the model on every clock, through all the events that it can show."""

import pytest

from mvcore_model.config import CHOICES
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.geometry import Geometry
from simulation import lockstep_pairs
from verification import bins, stimuli
from verification.cores import CORES, EPZS, EXAMPLE
from verification.watch import watch


@pytest.fixture(scope="module", params=CORES)
def config(request):
    """Keeps a core's tests together, so that one worker builds it."""
    return CORES[request.param]


def test_lockstep_fills_every_bin(config):
    runs = stimuli.runs(config)
    frames = watch(config, runs)
    pairs = [pair for run in runs for pair in run.pairs]
    required = bins.required(config)
    print(len(required), "bins in", sum(len(seen["probe_state"]) for seen in frames), "clocks")
    assert sorted(required - bins.hit(config, pairs, frames)) == []


def test_lockstep_under_cocotb_with_a_reset_in_mid_frame(config):
    pairs = stimuli.brief(config)
    assert lockstep_pairs(pairs, config, reset_after=150).frames == len(pairs)


@pytest.mark.parametrize(
    ("option", "values"), [("search", (*SEARCHES, EXAMPLE, EPZS)), *CHOICES.items()]
)
def test_the_cores_have_every_value_of_every_option(option, values):
    assert {getattr(config, option) for config in CORES.values()} == set(values)


def test_the_cores_have_both_kinds_of_window():
    assert {Geometry(config).interleaved > 1 for config in CORES.values()} == {False, True}
