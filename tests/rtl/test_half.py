"""The half-pixel stage's datapath on its own."""

import numpy as np
import pytest
from amaranth import Module

from mvcore.reference import fractional, interpolator, window
from mvcore_model.config import Config
from mvcore_model.reference.blocks import Box, Vector
from mvcore_model.spec.half import RIM, refinement
from mvcore_rtl.fractional.half.interpolator import Interpolator
from mvcore_rtl.fractional.half.scorer.array import Array
from mvcore_rtl.pipeline import chain
from rtl.bench import Bench
from verification.scenes import pixels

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
