"""The window on its own, against `reference.window`."""

from itertools import product

import numpy as np
import pytest

from mvcore.reference import lifting, sad_array, window
from mvcore_model.config import Config
from mvcore_model.reference.blocks import Box
from mvcore_model.spec import bands
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import FOLD
from mvcore_rtl.window import Window
from rtl.bench import Bench
from rtl.shapes import cell, one_of_each_shape, used

# Each with its number of tiles. The first one lies across the ring's end.
WINDOWS = {
    "a copy for each lane": (Config(), 3),
    "interleaved rows": (Config(search="full", range=25, bus_width=128), 1),
    "folded parts": (Config(search="full", range=2, lanes=2, block=32, partitions="all"), 1),
    "bands": (Config(range=1, lanes=2, domain="wavelet", band_bits=8, bus_width=128), 1),
}


class Tile:
    """A block in the middle of two frames of noise, which are just as large as it can need."""

    def __init__(self, config, random, first_column):
        self.config, self.geometry, self.first_column = config, Geometry(config), first_column
        self.frames = random.integers(0, 256, (2, self.geometry.reference_rows, self.geometry.span))
        self.frames = self.frames.astype(np.uint8)
        self.planes = [window.planes(config, frame) for frame in self.frames]

    def pieces(self):
        """The reference frame's rows, and then the block's."""
        config, geometry = self.config, self.geometry
        current, reference = (
            lifting.lift(frame, config.band_bits) if geometry.planes > 1 else frame[np.newaxis]
            for frame in self.frames
        )
        rows = (
            reference[:, : geometry.reference_rows],
            current[:, config.range :][:, : config.block],
        )
        stored = np.concatenate(rows, axis=1).astype(int) % (1 << geometry.sample_bits)
        columns = range(0, geometry.span, geometry.piece)
        for row, plane, x in product(range(geometry.rows), range(geometry.planes), columns):
            samples = stored[plane, row, x : x + geometry.piece].tolist()
            column = (self.first_column + x) % geometry.ring
            yield {"samples": samples, "row": row, "plane": plane, "column": column}

    def beats(self, part, kind, mvx, mvy):
        """Each beat of a job, and the rows that it must get, masked where the array is idle."""
        config, geometry = self.config, self.geometry
        x, y = self.first_column + geometry.margin + part.x, part.y
        second = (x, y + part.rows) if part.w <= FOLD else (x + FOLD, y)
        corners = [{"column": x, "row": y} for x, y in ((x, y), second)[: geometry.slices]]
        task = {"kind": kind, "vector": {"x": mvx, "y": mvy}, "site": {"corners": corners}}

        box = Box(geometry.margin + part.x, config.range + part.y, part.w, part.h)
        read = window.read(self.planes[kind == Kind.MATCH], box, mvx, mvy)
        rows = sad_array.beats(read + self._bias(), config.lanes)
        for at, holds in enumerate(used(config, part)):
            yield {"task": task, "cell": cell(part, at)}, np.ma.MaskedArray(rows[at], ~holds)

    def _bias(self):
        """The array takes signed samples as unsigned ones: with half their range added."""
        bits = self.config.band_bits
        if self.config.domain == "pixel":
            return 0
        return 1 << bits - 1 << np.array(bands.shifts(bits))[window.BAND_AT]


def jobs(config, random):
    """For each shape: its block, and candidates in the corners of the range and anywhere."""
    reach, shapes = config.range, one_of_each_shape(config)
    for part in shapes:
        yield part, Kind.LOAD, 0, 0
        anywhere = random.integers(-reach, reach + 1, (24 // len(shapes), 2)).tolist()
        corners = [(-reach, -reach), (reach, reach), (-reach, reach), (reach, -reach)]
        for vector in (*corners[: 2 if config.tiling.tree else 4], *anywhere):
            yield part, Kind.MATCH, *vector


@pytest.mark.parametrize("name", WINDOWS)
def test_each_lane_gets_its_row_while_the_next_tile_is_written(name):
    (config, tiles), random = WINDOWS[name], np.random.default_rng(0)
    geometry, latency = Geometry(config), Latency(config).window
    assert (geometry.interleaved > 1) == (name in ("interleaved rows", "folded parts"))
    pieces, beats, expected = {}, {}, []
    written = read = done_before = 0
    for number in range(tiles):
        first_column = (number * geometry.span - geometry.margin - geometry.piece) % geometry.ring
        tile, written, done_before = (
            Tile(config, random, first_column),
            max(written, done_before),
            read,
        )
        # In fetch's order, the next piece would cover up a write beyond a piece's own columns.
        for piece in random.permutation(list(tile.pieces())):
            pieces[written := written + random.choice([1, 1, 1, 2])] = piece
        read = max(read, written + Latency.write)
        for beat, rows in (one for job in jobs(config, random) for one in tile.beats(*job)):
            beats[read := read + random.choice([1, 1, 1, 2])] = beat
            expected.append(rows)

    stage = Window(config)
    bench = Bench(stage)
    ahead, given = bench.sink(stage.ahead), bench.sink(stage.o)
    bench.run(bench.source(stage.pieces, pieces), bench.source(stage.i, beats, linger=latency))

    sent = {clock: stage.i.p.shape().const(beat) for clock, beat in beats.items()}
    assert {clock - latency: one.beat for clock, one in given.items()} == sent
    assert {clock - latency + 1: beat for clock, beat in ahead.items()} == sent
    for one, rows in zip(given.values(), expected, strict=True):
        lanes = np.array([[sample for half in lane for sample in half] for lane in one.lanes])
        assert np.ma.MaskedArray(lanes, rows.mask).tolist() == rows.tolist(), one.beat.task.vector


@pytest.mark.parametrize(
    "options",
    [
        {"range": 2},
        {"range": 25, "bus_width": 128},
        {"range": 1, "lanes": 2, "partitions": "all"},
        {"range": 96, "range_y": 48, "tile_rows": 4, "bus_width": 128},
    ],
    ids=["a copy for each lane", "interleaved rows", "two slices", "pages"],
)
def test_a_copy_gets_its_rows_even_if_the_first_lie_above_the_window(options):
    config, random = Config(search="full", subpel="quarter", **options), np.random.default_rng(0)
    geometry, stage = Geometry(config), Window(config)
    assert (geometry.lines == 24) == (config.range == 96)
    samples, left = random.integers(0, 256, (geometry.rows, 32)), geometry.ring - 16
    pieces = [
        {"samples": samples[row, x : x + geometry.piece].tolist(), "row": row}
        | {"column": (left + x) % geometry.ring}
        for row, x in product(range(geometry.rows), range(0, 32, geometry.piece))
    ]
    corners = [(row, int(random.integers(17))) for row in range(-3, geometry.rows)]
    wrap, first = 1 << len(stage.copies.p.row), len(pieces) + Latency.write
    copies = [{"row": row % wrap, "column": left + x} for row, x in corners]

    async def check(context):
        await context.tick().repeat(first + Latency(config).window)
        for top, x in corners:
            assert not context.get(stage.o.valid)
            for row, lane in enumerate(context.get(stage.o.p.lanes), top):
                if 0 <= row < geometry.rows:
                    given = [sample for half in lane for sample in half]
                    assert given == samples[row, x : x + 16].tolist()
            await context.tick()

    bench = Bench(stage)
    written = bench.source(stage.pieces, dict(enumerate(pieces)))
    bench.run(written, bench.source(stage.copies, dict(enumerate(copies, first))), check)
