"""The coded cost, and the predictor and skip vector that come with it."""

from dataclasses import replace

import numpy as np
import pytest

import measures
from cases import clip
from h264.predictors import by_encoder, checked_skip_vectors
from mvcore import open_clip, preset
from mvcore_model.engine import Model
from mvcore_model.reference import cells, coded, walker
from mvcore_model.reference.blocks import Box, Vector
from mvcore_model.spec import coded as spec
from mvcore_model.spec.coded import H264_PRICES as PRICES

H264 = preset("h264")
# One, two and three blocks across, ragged edges, and a last row of tiles that is not full.
SIZES = [(16, 96), (32, 96), (48, 80), (100, 70), (176, 144)]


def formula(levels):
    """A coefficient that is dropped costs its square, and any other its bits."""
    halves = (
        2 * np.log2(levels.clip(1, spec.LARGEST / spec.STEPS)) - 0.5
    )  # rounded down, on average
    bits = PRICES.first_level + PRICES.half_octave / spec.UNIT * halves.clip(0)
    return spec.UNIT * np.where(levels < PRICES.dead_zone, levels**2, bits).sum()


def residual(qp, steps):
    """Noise of so many steps of the quantiser."""
    sigma = steps * 2 ** ((qp - 4) / 6)
    return np.random.default_rng(qp).normal(0, sigma, (64, 64)).round().clip(-255, 255).astype(int)


@pytest.mark.parametrize("steps", [0.5, 2, 100])
@pytest.mark.parametrize("qp", [0, 13, 27, 40, 51])
def test_the_coded_cost_follows_its_formula(qp, steps):
    """Sizes count sixteenths of a step. At a low QP they take so few values that their rounding
    does not average out."""
    difference = residual(qp, steps)
    expected = formula(measures.levels(difference, qp))
    assert coded.cost(difference, qp) == pytest.approx(expected, rel=0.05 if qp else 0.1)


@pytest.mark.parametrize("qp", range(52))
def test_a_size_is_its_coefficient_in_steps_of_the_quantiser(qp):
    difference = residual(qp, 20)
    expected = (spec.STEPS * measures.levels(difference, qp)).clip(max=spec.LARGEST)
    assert coded.sizes(difference, qp) == pytest.approx(expected - 0.5, abs=1 + expected.max() / 50)


@pytest.mark.parametrize("qp", [27, 34, 40])
def test_the_energy_of_a_faint_residual_is_its_sum_of_squares(qp):
    difference = residual(qp, 0.3)
    expected = spec.UNIT * (difference**2).sum() / 2 ** ((qp - 4) / 3)
    assert coded.energy(difference, qp) == pytest.approx(expected, rel=0.05)


def test_a_larger_coefficient_never_costs_less():
    assert PRICES.costs[0] == PRICES.energies[0] == 0
    assert (np.diff([PRICES.costs, PRICES.energies]) >= 0).all()


A, B, C, D = Vector(1, 9), Vector(2, 5), Vector(3, 7), Vector(8, 0)
AROUND = {(1, 2): A, (1, 3): A, (2, 1): B, (3, 1): B, (4, 1): C, (1, 1): D}


@pytest.mark.parametrize(
    ("box", "missing", "expected"),
    [
        (Box(16, 16, 16, 16), [], (2, 7)),  # the median
        (Box(16, 16, 16, 16), [C], (2, 5)),  # the top left stands in for the top right
        (Box(16, 16, 16, 16), [B, C, D], A),  # on the top row
        (Box(16, 16, 16, 16), [A, D], (2, 5)),  # in the left column
        (Box(16, 16, 16, 16), [A, B, C, D], (0, 0)),
        (Box(16, 16, 16, 8), [], B),
        (Box(16, 24, 16, 8), [], A),
        (Box(16, 16, 8, 16), [], A),
        (Box(24, 16, 8, 16), [], C),
    ],
)
def test_the_predictor_follows_h264s_rules(box, missing, expected):
    done = {cell: vector for cell, vector in AROUND.items() if vector not in missing}
    assert cells.shape_predictor(done, box) == expected


def traced(config, frames):
    return Model(config).trace(*frames, H264.settings).signals()


def generated(size):
    return list(open_clip(size=size, start=15, frames=2))


@pytest.mark.parametrize(("rows", "slots"), [(4, 1), (2, 2), (4, 4)])
@pytest.mark.parametrize("size", SIZES)
def test_the_skip_vector_is_the_encoders_in_every_macroblock(size, rows, slots):
    config = replace(H264.config, tile_rows=rows, overlap=slots)
    skips = checked_skip_vectors(config, size, traced(config, generated(size)))
    assert len(set(skips)) > 1 or size[0] == 16


def test_the_skip_vector_is_the_encoders_on_football(data):
    frames = clip(data, "football", 2)
    skips = checked_skip_vectors(H264.config, frames[0].shape[::-1], traced(H264.config, frames))
    assert len(set(skips)) > 20


@pytest.mark.parametrize("size", SIZES)
def test_the_blocks_that_are_done_in_the_skewed_order_give_the_encoders_predictors(size):
    rows, done = Model(H264.config).match(*generated(size), H264.settings), {}
    theirs = by_encoder(rows, size)
    for (block,) in walker.batches(H264.config, size):
        parts = rows[(rows["x"] // 16 == block.x // 16) & (rows["y"] // 16 == block.y // 16)]
        boxes = [Box(*one) for one in parts[[*"xywh"]].tolist()]
        whole, _, of_parts = theirs.pop(block[:2])
        assert tuple(4 * np.array(cells.h264_predictor(done, block))) == whole
        # At the frame's edge a half may be predicted from inside its block.
        if len(boxes) == 2 and block.y and 0 < block.x < size[0] - 16:
            assert [tuple(4 * np.array(cells.shape_predictor(done, b))) for b in boxes] == of_parts
        for box, vector in zip(boxes, parts[["mvx", "mvy"]].tolist(), strict=True):
            done |= cells.cells_of(box, Vector(*vector))
    assert not theirs
