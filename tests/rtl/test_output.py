"""The output stage on its own: what it makes of the verdicts of a core with the coded cost."""

from dataclasses import replace

import pytest

from mvcore_model.config import Config
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.output import Output
from rtl.bench import Bench

CODED = Config(subpel="quarter", coded_cost=True, max_size=(64, 16))
SHARED = replace(CODED, partitions="shared")

WHOLE = [(0, 0, 16, 16)]
TILINGS = [
    WHOLE,
    [(0, 0, 16, 8), (0, 8, 16, 8)],
    [(0, 0, 8, 16), (8, 0, 8, 16)],
    [(0, 0, 8, 8), (8, 0, 8, 8), (0, 8, 8, 8), (8, 8, 8, 8)],
]


def results(config, blocks):
    """For a frame of one row of blocks, each a list of a part's box, its vector and its `skip`."""
    stage = Output(config)
    bench = Bench(stage)
    given = bench.sink(stage.o)

    async def send(context):
        for column, parts in enumerate(blocks):
            edges = {"top": 1, "bottom": 1, "right": column == len(blocks) - 1}
            for number, (box, (x, y), skip) in enumerate(parts, 1):
                position = {"column": column, "edges": edges, "ends_batch": number == len(parts)}
                verdict = {"vector": {"x": x, "y": y}, "skip": skip}
                if config.tiling.shared:
                    verdict["rectangle"] = {
                        n: at // GRAIN for n, at in zip("xywh", box, strict=True)
                    }
                await bench.send(context, stage.i, {"position": position, "verdict": verdict})
        while not any(result.last for result in given.values()):
            await context.tick()

    bench.run(send)
    return list(given.values())


def test_each_whole_block_has_its_flag_and_ends_itself():
    given = results(CODED, [[(*WHOLE, (0, 0), skip)] for skip in (1, 0, 0, 1)])
    assert [(one.skip, one.ends_block) for one in given] == [(1, 1), (0, 1), (0, 1), (1, 1)]


def test_only_the_last_part_ends_its_block():
    given = results(SHARED, [[(box, (0, 0), boxes == WHOLE) for box in boxes] for boxes in TILINGS])
    assert [one.ends_block for one in given] == [1, 0, 1, 0, 1, 0, 0, 0, 1]
    assert [one.skip for one in given] == [1] + [0] * 8


@pytest.mark.parametrize("odd", [(5, 0), (0, -5)])
def test_a_cell_keeps_its_flag_only_if_smoothing_leaves_its_vector(odd):
    halves = [(box, vector, 1) for box, vector in zip(TILINGS[2], [odd, (0, 0)], strict=True)]
    blocks = [[(*WHOLE, (0, 0), 1)], halves, [(*WHOLE, (0, 0), 0)]]
    given = results(replace(SHARED, smooth=True), blocks)
    assert not any(one.mvx or one.mvy for one in given)
    assert [one.skip for one in given] == [1, 1, 0, 1, 0, 0] * 2
    assert [one.ends_block for one in given] == [0] * 6 + [0, 1] * 3
