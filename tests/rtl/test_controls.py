"""The controls in the RTL. `test_core.py` has them in lockstep, with every bin."""

from dataclasses import replace
from itertools import islice

import numpy as np

from h264.predictors import checked_skip_vectors
from mvcore import Config, Estimator, Settings, neutral_controls
from mvcore_model.engine import Model
from mvcore_model.memory import Stalls
from mvcore_model.varied import varied_controls
from simulation import lockstep_pairs
from verification import quarter
from verification.cores import CORES
from verification.scenes import moved, noise, patchwork
from verification.watch import Run, watch

SIZES = [(16, 96), (32, 96), (48, 80), (100, 70), (176, 144)]


def test_the_skip_vector_is_the_encoders_among_slices_and_intra_blocks():
    config, random, pairs, skips = CORES["coded"], np.random.default_rng(0), [], set()
    for size in SIZES:
        controls = neutral_controls(size)
        controls["intra"] = random.random(controls.shape) < 0.3
        controls["starts_slice"] = random.random(controls.shape) < 10 / size[0] / 2
        pairs.append((*patchwork(random, size, config.range, 8), Settings(), controls))
    for size, pair, seen in zip(SIZES, pairs, watch(config, [Run(pairs)]), strict=True):
        skips.update(checked_skip_vectors(config, size, seen, pair[3]))
    assert len(skips) > 20


def test_an_hevc_slice_may_start_at_any_ctu_and_run_on_below_it():
    config, size, pairs = CORES["h265"], (192, 128), []
    frames = patchwork(np.random.default_rng(0), size, config.range, 16)
    for row, column in np.ndindex(2, 3):
        controls = neutral_controls(size)
        controls["starts_slice"][4 * row, 4 * column] = True
        pairs.append((*frames, Settings(new_sequence=1), controls))
    costs = [
        seen["probe_fine_cost"] * seen["probe_fine_valid"] for seen in watch(config, [Run(pairs)])
    ]
    assert len({int(each.sum()) for each in costs}) == len(pairs)


def test_a_block_keeps_its_qp_though_the_next_follows_it_without_a_gap():
    """Hardly any does, so the model picks the frames."""
    config, random, size = CORES["coded"], np.random.default_rng(0), (112, 32)

    def any_pair():
        frames = patchwork(random, size, config.range)
        return *frames, Settings(new_sequence=1), varied_controls(config, size, random)

    def has_no_gap(seen):
        return len(set(quarter.turns(seen))) > 1

    pairs = (any_pair() for _ in range(1000))
    picked = (pair for pair in pairs if has_no_gap(Model(config).trace(*pair).signals()))
    frames = watch(config, [Run([pair], stalls=Stalls()) for pair in islice(picked, 3)])
    assert [*map(has_no_gap, frames)] == [True] * 3


def test_a_move_of_100_pixels_is_found_by_its_hint():
    config = Config(search="diamond", range=128, range_y=1, lanes=1, controls=True)
    reference, _ = noise(np.random.default_rng(0), (176, 16), 0)
    controls = neutral_controls((176, 16))
    controls["hint_x"] = 100
    with Estimator(config, engine="rtl") as core:
        field = core.pair(moved(reference, 100, 0), reference, controls=controls)
    assert not config.coarse and (field.vectors[:, :4] == (100, 0)).all()


def steered(config, size):
    random = np.random.default_rng(3)
    for _ in range(2):
        pair = patchwork(random, size, config.range)
        yield *pair, Settings(), varied_controls(config, size, random)


def test_cocotb_feeds_the_words_under_stalls_and_after_a_reset():
    config = CORES["slots"]
    assert lockstep_pairs(steered(config, (48, 20)), config, reset_after=150).frames == 2


def test_the_shell_takes_the_words_under_stalls():
    config = Config(search="three-step", range=3, lanes=1, rate_cost=True, tile_rows=2)
    config = replace(config, controls=True, max_size=(48, 32))
    result = lockstep_pairs(steered(config, (48, 32)), config, Stalls(0.5, 1), bus="axi")
    assert result.frames == 2
