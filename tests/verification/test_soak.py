"""What the soak rests on: its pairs of options, the harness's stalls and resets, and the shell's
bench."""

from collections import Counter
from contextlib import closing

import numpy as np
import pytest

from axi.test_video_in import FIXED, WRITTEN
from mvcore_model.config import Config
from mvcore_model.errors import ToolError
from mvcore_model.memory import Memory, Stalls
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.settings import Settings
from verification import pairwise, scenes, soak
from verification.cores import CORES
from verification.shell import queued, results, sensor
from verification.shell.board import Board


@pytest.fixture
def stalling(monkeypatch):
    monkeypatch.setattr(soak, "any_world", lambda *core: (Memory(7, 2), Stalls(0.6, 1)))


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


def test_no_pair_of_a_preset_or_of_a_core_of_the_suite_is_taken_for_refused():
    configs = [*CORES.values(), *(preset.config for preset in PRESETS.values())]
    choices = [pairwise.choice_of(config) for config in configs if config.search in SEARCHES]
    possible, _ = pairwise.survey()
    assert set().union(*map(pairwise.pairs_in, choices)) - possible.keys() == set()
    assert (("video_in", True), ("merges", True)) in possible


@pytest.mark.parametrize("source", ["queue", "sensor"])
def test_the_shells_bench_fails_if_one_word_is_not_the_models(source, monkeypatch):
    words, random = results.result_words, np.random.default_rng(0)
    monkeypatch.setattr(results, "result_words", lambda *frame: [*words(*frame)[:-1], 0])
    frames = scenes.any_clip(random, (20, 20), 1, 4)
    with closing(Board(WRITTEN, FIXED)) as board, pytest.raises(ToolError, match="item 3 of the"):
        if source == "queue":
            queued.run(board, random, [(*frames[:2], Settings())])
        else:
            sensor.run(board, random, frames, Settings())
