"""The quarter-pixel stage's RTL, against FFmpeg's samples and the H.264 encoder's predictors."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest
from amaranth import Module, Signal

import measures
from h264.predictors import by_encoder, checked_skip_vectors, rows_of
from h264.streams import matcher, predicted_luma, tiled
from mvcore_model.reference import coded, walker
from mvcore_model.spec.coded import H264_PRICES, HEVC_PRICES, LARGEST, UNIT
from mvcore_model.spec.settings import Settings
from mvcore_rtl.fractional.quarter.measures import _parts
from mvcore_rtl.fractional.quarter.predictor import Predictor
from rtl.bench import Bench
from verification import quarter
from verification.cores import CORES
from verification.scenes import noise, patchwork
from verification.watch import Run, watch

PHASES = set(product(range(4), repeat=2))
SIZES = [(16, 96), (32, 96), (48, 80), (100, 70), (176, 144)]


def test_each_cells_satd_at_each_phase_is_that_of_the_samples_that_ffmpeg_predicts():
    config, phases = CORES["shared"], set()
    current, reference = noise(np.random.default_rng(0), (64, 48), 0)
    (seen,) = watch(config, [Run([(current, reference, Settings())])])
    weighed, rows = quarter.squares(config, seen), tiled(64, 48, [(8, 8)])
    corners = [next(iter(block))[:2] for block in quarter.blocks(seen)]
    blocks = [corners.index((x & -16, y & -16)) for x, y in rows[["x", "y"]].tolist()]
    cells = rows["y"] % 16 // 4 + rows["x"] % 16 // 8
    for pass_, candidate in np.ndindex(weighed.cost.shape[1:3]):
        valid, _, x, y, cost = (one[blocks, pass_, candidate, cells] for one in weighed)
        rows["mvx"], rows["mvy"], legal = x / 4, y / 4, valid == 1
        difference = current.astype(int) - predicted_luma(reference, rows)
        assert cost[legal].tolist() == measures.of_rows(measures.satd, difference, rows[legal])
        phases.update(zip(x[legal] % 4, y[legal] % 4, strict=True))
    assert phases == PHASES


@pytest.mark.parametrize("name", ["coded", "quarter"])
def test_a_results_coded_cost_at_each_phase_is_that_of_the_samples_that_ffmpeg_predicts(name):
    random, phases = np.random.default_rng(0), set()
    pairs = [(*noise(random, (128, 96), 0), Settings(qp=qp)) for qp in (0, 20, 34)]
    frames = watch(CORES[name], [Run(pairs)])
    for (current, reference, settings), seen in zip(pairs, frames, strict=True):
        rows, given = rows_of(seen), (seen["result_valid"] & seen["result_ready"]) == 1
        difference = current.astype(int) - predicted_luma(reference, rows)
        expected = measures.of_rows(partial(coded.cost, qp=settings.qp), difference, rows)
        assert seen["result_sad"][given].tolist() == expected
        phases.update(zip(4 * rows["mvx"] % 4, 4 * rows["mvy"] % 4, strict=True))
    assert phases == PHASES


@pytest.mark.parametrize("prices", [H264_PRICES, HEVC_PRICES])
def test_the_logic_gives_the_tables_entries_at_every_size(prices):
    m, coefficient, given = Module(), Signal(range(-4 * LARGEST, 4 * LARGEST)), []
    parts, values = _parts(m, prices, coefficient, "parts"), range(-3 * LARGEST, 3 * LARGEST)

    async def sweep(context):
        for value in values:
            context.set(coefficient, value)
            await context.tick().repeat(3)
            small, halves, doubled = map(context.get, parts)
            given.append((small + prices.half_octave * halves, small + UNIT * doubled))

    Bench(m).run(sweep)
    sizes = [min(max(value, ~value), LARGEST) for value in values]
    assert given == [(prices.costs[size], prices.energies[size]) for size in sizes]


@pytest.mark.parametrize(("name", "passes"), [("quarter", 2), ("coded", 3)])
def test_with_the_coded_cost_the_array_is_never_idle_between_a_blocks_strips(name, passes):
    """A pass has 16 groups and nine vectors, of which the array scores three on each clock."""
    config = CORES[name]
    pair = *patchwork(np.random.default_rng(0), (96, 80), config.range, 8), Settings()
    (seen,) = watch(config, [Run([pair])])
    blocks = np.array(quarter.turns(seen)) / (passes * 16 * 3)
    assert blocks.sum() == 30 and not (blocks % 1).any()


def test_without_a_skip_pass_it_loses_at_most_three_clocks_in_a_block():
    """The filter loses a clock on each of the eight short strips, and has gained only on four."""
    random = np.random.default_rng(0)
    pairs = [(*noise(random, (16, 16), 0), Settings()) for _ in range(12)]
    for seen in watch(CORES["shared"], [Run(pairs)]):
        working = np.flatnonzero(seen["probe_fine_scanning"])
        assert len(working) == 2 * 16 * 3 and np.ptp(working) < len(working) + 3


def test_the_skip_vector_is_the_encoders():
    config, random, skips = CORES["coded"], np.random.default_rng(0), set()
    pairs = [(*patchwork(random, size, config.range, 8), Settings()) for size in SIZES]
    for size, seen in zip(SIZES, watch(config, [Run(pairs)]), strict=True):
        skips.update(checked_skip_vectors(config, size, seen))
    assert len(skips) > 20


@pytest.mark.parametrize(("rows", "slots"), [(4, 1), (2, 2), (1, 1)])
def test_the_predictor_gives_the_encoders_vectors_in_the_cores_order(rows, slots):
    config = replace(CORES["coded"], search="three-step", coarse=False, controls=False)
    config = replace(config, tile_rows=rows, overlap=slots)
    predictor, match = Predictor(config), matcher(spread=config.range_y)

    async def frames(context):
        for width, height in SIZES[:-1]:
            field = match(np.zeros((height, width)), None)
            theirs = by_encoder(field, (width, height))
            context.set(predictor.settings.width, width)
            for batch in walker.batches(config, (width, height)):
                for x, y, *_ in batch:
                    edges = {"left": x == 0, "top": y == 0, "right": x + 16 >= width}
                    position = {"column": x // 16, "row": y // 16, "edges": edges}
                    ours = await predicted(context, predictor, position, cells_of(field, x, y))
                    assert [(one.x, one.y) for one in (ours.whole, ours.skip)] == [
                        *theirs[x, y][:2]
                    ]

    Bench(predictor).run(frames)


def cells_of(rows, left, top):
    """The vector of each cell of a block."""
    for y, x in product((top, top + 8), (left, left + 8)):
        (row,) = rows[(x & -rows["w"] == rows["x"]) & (y & -rows["h"] == rows["y"])]
        yield {"x": int(4 * row["mvx"]), "y": int(4 * row["mvy"])}


async def predicted(context, predictor, position, cells):
    """Ask for a block's predictors, and then tell its own vectors."""
    context.set(predictor.i.p, position)
    context.set(predictor.i.valid, 1)
    context.set(predictor.o.ready, 1)
    (given,) = await context.tick().sample(predictor.o.p).until(predictor.o.valid)
    context.set(predictor.i.valid, 0)
    context.set(predictor.decided.p, {"position": position, "cells": list(cells)})
    context.set(predictor.decided.valid, 1)
    await context.tick()
    context.set(predictor.decided.valid, 0)
    return given
