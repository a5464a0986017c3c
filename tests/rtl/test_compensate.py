from contextlib import closing
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from amaranth.sim import Simulator

from h264.streams import assert_plays, predicted_luma, tiled
from hevc.streams import shown_luma
from mvcore.codecs import h264
from mvcore.codecs.encoder import Matched
from mvcore_cosim.engine import Rtl
from mvcore_model.memory import Stalls
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.settings import Settings
from mvcore_rtl.compensate.layouts import Layouts
from mvcore_rtl.window.patches import Patches
from verification.cores import CORES
from verification.watch import Run, watch


def zoom(width, height, count):
    """Waves that shrink, turn and drift, so that each part has a vector of its own."""
    y, x = np.mgrid[:height, :width]
    grey = np.full((-(-height // 2), -(-width // 2)), 128, np.uint8)
    for t in range(count):
        u, v = x + t * (0.03 * x + 0.02 * y - 1.4), y + t * (0.035 * y - 0.025 * x + 0.6)
        waves = np.sin(u / 2.3 + np.sin(v / 5)) + np.sin(v / 1.9 + np.cos(u / 7))
        yield (128 + 75 * waves).clip(0, 255).astype(np.uint8), grey, grey


def coded_by(core, clip, phases, error=0):
    def match(current, reference):
        rows = core.match(current, reference, Settings(lambda_=1, split_cost=0, qp=16))
        phases.update(zip(4 * rows["mvx"] % 4, 4 * rows["mvy"] % 4, strict=True))
        return Matched(rows, core.prediction ^ error)

    return list(h264.Encoder(qp=16, core_predicts=True).encode(clip, match))


def test_ffmpeg_decodes_a_stream_that_only_the_rtl_predicts():
    phases = set()
    with closing(Rtl(CORES["coded"], stalls=Stalls(0.6, 2))) as core:
        for size in [(89, 75), (43, 29), (15, 13)]:
            used = set()
            coded = coded_by(core, zoom(*size, 4), used)
            assert_plays(coded)
            if not any(picture.intra for picture in coded[1:]):
                phases |= used
        assert phases == set(product(range(4), repeat=2))
        with pytest.raises(AssertionError):
            assert_plays(coded_by(core, zoom(43, 29, 2), set(), error=1))


def test_hevcs_pixels_are_ffmpegs_at_each_phase_even_where_the_filter_clips():
    random, moves = np.random.default_rng(0), tiled(144, 96, [(8, 8)])
    reference = 255 * random.integers(0, 2, (96, 144), np.uint8)
    moves["mvx"], moves["mvy"] = random.integers(-3, 4, (2, len(moves))) / 4
    current = predicted_luma(reference, moves)
    with closing(Rtl(CORES["h265"], stalls=Stalls(0.6, 2))) as core:
        rows = core.match(current, reference, Settings(lambda_=0, split_cost=0, qp=0))
        predicted = core.prediction
    phases = set(zip(4 * rows["mvx"] % 4, 4 * rows["mvy"] % 4, strict=True))
    assert phases == set(product(range(4), repeat=2))
    assert (shown_luma(reference, rows, predicted) == predicted).all()
    assert (shown_luma(reference, rows, predicted ^ 1) == predicted).all()


def test_the_words_are_the_4x4_blocks_of_h264_in_their_order():
    frame = np.arange(256, dtype=np.uint8).reshape(16, 16)
    (seen,) = watch(CORES["coded"], [Run([(frame, frame, Settings())])])
    taken = seen["prediction_valid"] & seen["prediction_ready"] == 1
    numbers = np.array([[0, 1, 4, 5], [2, 3, 6, 7], [8, 9, 12, 13], [10, 11, 14, 15]])  # 6.4.3
    for field in ("prediction_current", "prediction_predicted"):
        groups = seen[field][taken].astype("<u4").view(np.uint8).reshape(16, 4, 4)
        assert (groups[numbers].swapaxes(1, 2).reshape(16, 16) == frame).all()
    assert np.flatnonzero(seen["prediction_ends_block"][taken]).tolist() == [63]


@pytest.mark.parametrize("name", ["coded", "wide"])
def test_a_slow_consumer_keeps_the_window_from_being_overwritten(name):
    """The frame is wider than the ring, and the pixels leave far slower than memory fills it."""
    current, reference = np.random.default_rng(0).integers(0, 256, (2, 20, 700), np.uint8)
    run = Run([(current, reference, Settings())], stalls=Stalls(0.9, 3))
    (seen,) = watch(CORES[name], [run])
    assert (seen["prediction_valid"] & seen["prediction_ready"]).sum() == 44 * 2 * 64


def test_a_deep_window_gives_a_patch_at_every_column_of_its_ring():
    config = replace(PRESETS["h264"].config, prediction=True)
    geometry, own = Geometry(config), Layouts(config)
    patches, ring = Patches(config, own.scan, own.patch_row), geometry.ring
    lines = np.random.default_rng(0).integers(0, 256, (2, ring))
    rows = 30 + 48 + 40, geometry.reference_rows + 25  # row 25 of the tile, and 40 further down

    async def bench(context):
        for (row, line), column in product(zip(rows, lines, strict=True), range(0, ring, 16)):
            samples = line[column : column + 16].tolist()
            context.set(patches.pieces.valid, 1)
            context.set(patches.pieces.p, {"row": row, "column": column, "samples": samples})
            await context.tick()
        context.set(patches.pieces.valid, 0)
        scans = [(column, x) for column in range(80, 80 + ring, 4) for x in (-64, 1, 2, 63)]
        for number, (column, x) in enumerate(scans + scans[: Latency.patch]):
            context.set(patches.i.p, {"row": 30, "column": column, "centre": {"x": x, "y": 40}})
            if number >= Latency.patch:
                at, moved = scans[number - Latency.patch]
                given = context.get(patches.o.p)
                assert list(given.reference) == list(np.roll(lines[0], 2 - at - moved)[:9])
                assert list(given.current) == list(np.roll(lines[1], -at)[:4])
            await context.tick()

    simulator = Simulator(patches)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()


def test_a_split_macroblock_has_the_clocks_of_the_manuals_diagram():
    reference = np.random.default_rng(0).integers(0, 256, (16, 16), np.uint8)
    moves = np.array([[(0, 1), (1, 0)], [(-1, 0), (0, -1)]]).repeat(8, 0).repeat(8, 1)
    current = reference[*(np.indices((16, 16)) + moves.transpose(2, 0, 1))]
    run = Run([(current, reference, Settings(split_cost=0))], stalls=Stalls())
    (seen,) = watch(CORES["coded"], [run])
    results, words = (np.flatnonzero(seen[f"{port}_valid"]) for port in ("result", "prediction"))
    assert (results - results[0]).tolist() == [0, 27, 54, 81]
    assert (words - results[0]).tolist() == list(range(127, 191))
