"""The fractional stage: its datapath on its own, and its costs against FFmpeg's samples."""

from itertools import product

import numpy as np
import pytest
from amaranth import Module
from scipy.linalg import hadamard

from h264.streams import predicted_luma, tiled
from mvcore.reference import fractional, interpolator, window
from mvcore_model.config import Config
from mvcore_model.reference.blocks import Box, Vector
from mvcore_model.spec.half import RIM, refinement
from mvcore_model.spec.settings import Settings
from mvcore_rtl.fractional.half.interpolator import Interpolator
from mvcore_rtl.fractional.half.scorer.array import Array
from mvcore_rtl.pipeline import chain
from rtl.bench import Bench
from verification.cores import CORES
from verification.scenes import noise, pixels
from verification.watch import Run, watch

DATAPATHS = {
    "half pixels": Config(lanes=1, subpel="half"),
    "half pixels by SATD": Config(lanes=1, subpel="half", satd=True),
}


def rows_of_pass(current, reference, box, centre):
    """What the patches give for a box that is one strip wide."""
    patch = window.read(
        reference, box._replace(w=box.w + RIM, h=box.h + RIM), *np.subtract(centre, 1)
    )
    for y, samples in enumerate(patch.tolist(), -RIM):
        flags = {"first": y == -RIM, "last": y == box.h - 1, "scored": y >= 0, "phase": y % 4}
        own = window.read(current, box._replace(y=box.y + y, h=1))[0].tolist()
        yield {"line": flags, "reference": samples, "current": own}


@pytest.mark.parametrize("name", DATAPATHS)
def test_a_pass_gives_the_references_measure_of_each_candidate(name):
    config, random = DATAPATHS[name], np.random.default_rng(0)
    built = refinement(config)
    current, reference = (
        window.planes(config, pixels(random.integers(-200, 456, (24, 24)))) for _ in range(2)
    )
    box, rows, expected = Box(8, 8, built.width, 8), {}, {}
    latency = built.latency.filter + built.latency.array
    for centre in (Vector(0, 0), Vector(-1, 2)):
        rows |= dict(enumerate(rows_of_pass(current, reference, box, centre), len(rows)))
        for clock, (x, y) in enumerate(built.offsets, len(rows) - 1 + latency):
            vector = Vector(centre.x + x / 2, centre.y + y / 2)
            difference = window.read(current, box) - interpolator.candidate(reference, box, vector)
            expected[clock] = fractional.satd(difference) if config.satd else abs(difference).sum()

    m, stages = Module(), (Interpolator(config), Array(config))
    m.submodules += stages
    chain(m, *stages)
    bench = Bench(m)
    given = bench.sink(stages[-1].o)
    bench.run(bench.source(stages[0].i, rows, linger=latency + len(built.offsets)))
    assert {clock: given[clock].sad for clock in expected} == expected


@pytest.mark.parametrize("name", ["shared", "quarter"])
def test_the_cost_at_each_phase_is_that_of_the_samples_that_ffmpeg_predicts(name):
    config, random, phases = CORES[name], np.random.default_rng(0), set()
    pairs = [(*noise(random, (48, 48), 0), Settings()) for _ in range(3)]
    for (current, reference, _), seen in zip(pairs, watch(config, [Run(pairs)]), strict=True):
        whole = (seen["probe_fine_valid"] == 1) & (seen["probe_fine_piece"] == 0)
        blocks = np.cumsum(seen["probe_fine_done"])[whole]
        corners = dict.fromkeys(
            zip(
                *(seen[f"result_{axis}"][seen["result_valid"] == 1] & -16 for axis in "xy"),
                strict=True,
            )
        )
        candidates = (seen[f"probe_fine_{field}"][whole] for field in ("x", "y", "cost"))
        for block, x, y, cost in zip(blocks, *candidates, strict=True):
            left, top = list(corners)[block]
            rows = tiled(48, 48, [(16, 16)])
            rows["mvx"], rows["mvy"] = x / 4, y / 4
            if (x % 4, y % 4, left) not in phases:
                difference = current.astype(int) - predicted_luma(reference, rows)
                assert cost == measured(config, difference[top : top + 16, left : left + 16])
                phases.add((x % 4, y % 4, left))
    assert {phase[:2] for phase in phases} == set(product(range(4), repeat=2))


def measured(config, difference):
    transform = np.kron(np.eye(4, dtype=int), hadamard(4))
    return (
        abs(transform @ difference @ transform).sum() // 2 if config.satd else abs(difference).sum()
    )
