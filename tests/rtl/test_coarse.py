"""The coarse stage on its own, against `reference.coarse`."""

from itertools import product

import numpy as np
import pytest

from mvcore.reference import coarse, window
from mvcore_model.config import Config
from mvcore_model.reference.blocks import Box
from mvcore_model.spec.coarse import Scan
from mvcore_model.spec.geometry import Geometry
from mvcore_rtl.coarse import Coarse
from rtl.bench import Bench
from verification import scenes

# Each with the vectors of a run, and the runs of a row.
STAGES = {
    "several runs": (Config(search="hierarchical", range=22, range_y=9, overlap=2), 5, 4),
    "one run": (Config(search="hierarchical", range=16, range_y=39, lanes=16, bus_width=128), 9, 1),
    "empty classes": (Config(search="hierarchical", range=5, range_y=3, lanes=1), 5, 2),
    "an apron": (Config(search="hierarchical", range=14, range_y=11, subpel="quarter"), 5, 2),
}


def pieces(config, planes, first_column):
    """A tile's strip as fetch gives it, with both margins."""
    geometry, (_, high) = Geometry(config), config.tile
    boxes = (
        Box(-geometry.margin, -geometry.above, geometry.span, geometry.reference_rows),
        Box(-geometry.margin, 0, geometry.span, high),
    )
    rows = np.vstack([window.read(one, box) for one, box in zip(planes[::-1], boxes, strict=True)])
    for row, x in product(range(geometry.rows), range(0, geometry.span, geometry.piece)):
        yield {
            "samples": rows[row, x : x + geometry.piece].tolist(),
            "row": row,
            "column": (first_column + x) % geometry.ring,
            "ends_row": x + geometry.piece == geometry.span,
        }


def scanned(config, frames, stalls):
    """The blocks of a tile that lies across the ring's end, by the clock on which they leave; their
    seeds in the reference; and the clock from which they were offered."""
    geometry, stage = Geometry(config), Coarse(config)
    planes, first_column = [window.planes(config, frame) for frame in frames], geometry.ring - 32
    written = dict(enumerate(pieces(config, planes, first_column)))
    corners = list(product(*(range(0, side, 16) for side in config.tile[::-1])))
    bench, filled = Bench(stage, stalls), len(written) + 1

    async def blocks(context):
        await context.tick().repeat(filled)
        for y, x in corners:
            ends_batch = (x // 16 + 1) % config.overlap == 0
            position = {"column": x // 16, "row": y // 16, "ends_batch": ends_batch}
            origin = first_column + geometry.margin + x
            await bench.send(context, stage.i, {"position": position, "origin": origin})
        while len(given) < len(corners):
            await context.tick()

    given = bench.sink(stage.o)
    bench.run(bench.source(stage.pieces, written), blocks)
    places = [(16 * block.position.row, 16 * block.position.column) for block in given.values()]
    assert places == corners
    expected = [coarse.seeds(*planes, Box(x, y, 16, 16), config.reach) for y, x in corners]
    return given, expected, filled


@pytest.mark.parametrize("scene", [scenes.patchwork, scenes.repeating])
@pytest.mark.parametrize("name", STAGES)
def test_each_block_leaves_with_the_references_seeds(name, scene):
    config, run, runs = STAGES[name]
    assert (Scan(config).run, Scan(config).runs) == (run, runs)
    frames = scene(np.random.default_rng(1), config.tile, config.range)
    given, expected, _ = scanned(config, frames, stalls=0.5)
    for block, seeds in zip(given.values(), expected, strict=True):
        assert {name: (block.seeds[name].x, block.seeds[name].y) for name in seeds} == seeds


def test_a_batch_leaves_without_a_gap_once_its_last_block_is_scanned():
    config, *_ = STAGES["several runs"]
    frames = scenes.noise(np.random.default_rng(0), config.tile, 0)
    given, _, filled = scanned(config, frames, stalls=0)
    # A block takes a clock to load, and 5 rows of vectors take 4 runs each.
    ends = [filled + blocks * 21 + Scan(config).latency for blocks in (2, 4)]
    assert list(given) == [ends[0], ends[0] + 1, ends[1], ends[1] + 1]
