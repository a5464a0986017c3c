"""Each core follows the model on every clock, through all the events that it can show."""

import pytest

from mvcore_model.config import CHOICES
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.geometry import Geometry
from verification import bins, stimuli
from verification.cores import CORES, EPZS, EXAMPLE
from verification.watch import watch


# One test holds all of a core's runs, so its coverage is whole on whichever worker it lands.
@pytest.mark.parametrize("name", CORES)
def test_lockstep_fills_every_bin(name):
    config, runs = CORES[name], stimuli.runs(CORES[name])
    frames = watch(config, runs)
    pairs = [pair for run in runs for pair in run.pairs]
    required = bins.required(config)
    print(len(required), "bins in", sum(len(seen["probe_state"]) for seen in frames), "clocks")
    assert sorted(required - bins.hit(config, pairs, frames)) == []


@pytest.mark.parametrize(
    ("option", "values"), [("search", (*SEARCHES, EXAMPLE, EPZS)), *CHOICES.items()]
)
def test_the_cores_have_every_value_of_every_option(option, values):
    assert {getattr(config, option) for config in CORES.values()} == set(values)


def test_the_cores_have_both_kinds_of_window():
    assert {Geometry(config).interleaved > 1 for config in CORES.values()} == {False, True}
