"""The walk on its own, against `reference.walker`."""

from itertools import product

import pytest

from mvcore.reference import walker
from mvcore_model.config import Config
from mvcore_rtl.walk import Walk
from rtl.bench import Bench


@pytest.mark.parametrize(
    ("rows", "slots", "standard"), [(4, 1, "h264"), (2, 2, "h264"), (4, 4, "h264"), (4, 1, "hevc")]
)
def test_an_encoders_walk_gives_a_block_on_every_clock_in_frames_of_any_size(rows, slots, standard):
    config = Config(
        subpel="quarter",
        standard=standard,
        coded_cost=True,
        tile_rows=rows,
        overlap=slots,
        partitions="shared",
    )
    walk, across = Walk(config), config.batches(*config.max_size)[0]

    async def check(context):
        for columns, lines in product((1, 2, 3, 4, 9, 29), (1, 3, 6)):
            width, height = 16 * columns, 16 * lines
            context.set(walk.settings, {"width": width, "height": height})
            context.set(walk.begin, 1)
            await context.tick()
            context.set(walk.begin, 0)
            context.set(walk.advance, 1)
            for batch in walker.batches(config, (width, height)):
                for block in batch:
                    place, column, row = context.get(walk.o), block.x // 16, block.y // 16
                    at, lowest = place.position, row % rows == rows - 1 or row == lines - 1
                    assert (at.column, at.row) == (column, row)
                    assert place.index == row * across + column // slots
                    assert at.ends_batch == (block == batch[-1])
                    is_right = not config.merges or column % 4 == 3 or column == columns - 1
                    assert at.ends_tile == (block == batch[-1] and lowest and is_right)
                    await context.tick()

    Bench(walk).run(check)
