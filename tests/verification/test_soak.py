"""The C++ harness's stalls and resets, on which the soak rests."""

from collections import Counter

import numpy as np
import pytest

from mvcore_model.config import Config
from mvcore_model.errors import ToolError
from mvcore_model.memory import Memory, Stalls
from verification import soak


@pytest.fixture
def stalling(monkeypatch):
    monkeypatch.setattr(soak, "any_world", lambda random: (Memory(7, 2), Stalls(0.6, 1)))


def test_a_short_soak_passes_under_stalls_and_resets(stalling):
    tally = Counter()
    soak.in_harness(np.random.default_rng(0), Config(), 500_000, tally)
    assert tally["clocks"] >= 500_000
    assert tally["resets"] > 1


def test_the_soak_fails_if_the_model_has_other_stalls(stalling, monkeypatch):
    model = soak.Model
    monkeypatch.setattr(soak, "Model", lambda config, *world: model(config, *world[:1]))
    with pytest.raises(ToolError, match="the model has"):
        soak.in_harness(np.random.default_rng(0), Config(), 500_000, Counter())
