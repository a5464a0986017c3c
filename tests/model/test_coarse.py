"""The coarse stage and the searches that start from it: against the reference and known motion."""

from itertools import product

import numpy as np
import pytest

from cases import match, vectors
from mvcore import open_clip
from mvcore.reference import coarse, window
from mvcore_model.config import QUARTERS, Config
from mvcore_model.engine import Model
from mvcore_model.errors import InputError
from mvcore_model.fast.coarse import seeds_of
from mvcore_model.fast.prediction import predict
from mvcore_model.fast.window import window_of
from mvcore_model.reference.blocks import Box
from mvcore_model.search.table import SEEDS
from mvcore_model.spec.coarse import MEAN_BITS
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.settings import Settings
from verification import scenes
from verification.scenes import moved, texture


def plain_seeds(current, reference, reach):
    """The reference's seeds, block by block in raster order."""
    planes = [window.planes(Config(), frame) for frame in (current, reference)]
    corners = product(*(range(0, side, 16) for side in current.shape))
    found = (coarse.seeds(*planes, Box(x, y, 16, 16), reach) for y, x in corners)
    return [[seeds[name] for name in SEEDS] for seeds in found]


def fast_seeds(current, reference, reach):
    config = Config(search="hierarchical", range=reach[0], range_y=reach[1])
    seeds = seeds_of(config, window_of(config, current, reference), current.shape[::-1])
    pixels = [(x // QUARTERS, y // QUARTERS) for x, y in seeds.tolist()]
    return [pixels[at : at + len(SEEDS)] for at in range(0, len(pixels), len(SEEDS))]


either_model = pytest.mark.parametrize("seeds", [plain_seeds, fast_seeds])


def hills(width, height):
    return texture(np.random.default_rng(0), (width, height), 4)


def share_found(rows, vector, size):
    """Of the blocks whose match lies in the frame."""
    x, y = rows["x"] + vector[0], rows["y"] + vector[1]
    rows = rows[(x >= 0) & (x + 16 <= size[0]) & (y >= 0) & (y + 16 <= size[1])]
    return np.mean((rows["mvx"] == vector[0]) & (rows["mvy"] == vector[1]))


@pytest.mark.parametrize("scene", dict.fromkeys(scenes.SCENES))
@pytest.mark.parametrize(
    "reach", [(1, 1), (3, 9), (4, 3), (7, 7), (13, 30), (37, 5), (64, 64), (127, 18), (128, 64)]
)
def test_the_fast_models_seeds_are_the_references(scene, reach):
    random = np.random.default_rng(reach)
    frames = scene(random, tuple(random.integers(1, 60, 2)), max(reach))
    assert fast_seeds(*frames, reach) == plain_seeds(*frames, reach)


def test_a_mean_is_cut_and_not_rounded():
    step = 256 >> MEAN_BITS
    pixels = np.kron([[step, step, 255]], np.ones((4, 4), int))
    pixels[3, 7] -= 1
    assert coarse.shrink(pixels).tolist() == [[1, 0, 2**MEAN_BITS - 1]]


@either_model
@pytest.mark.parametrize(
    ("vector", "name"),
    [
        ((-24, 16), "seed_0_0"),
        ((28, -8), "seed_4_0"),
        ((0, -20), "seed_0_4"),
        ((-4, 4), "seed_4_4"),
    ],
)
def test_a_pan_by_whole_means_is_the_seed_of_its_class(seeds, vector, name):
    reference = hills(80, 80)
    middle = seeds(moved(reference, *vector), reference, (28, 20))[12]
    assert middle[SEEDS.index(name)] == vector


@either_model
@pytest.mark.parametrize(
    ("reach", "expected"),
    [
        ((16, 16), [(0, 0), (-4, 0), (0, -4), (-4, -4)]),
        ((16, 3), [(0, 0), (-4, 0), (0, 0), (0, 0)]),
        ((3, 16), [(0, 0), (0, 0), (0, -4), (0, 0)]),
    ],
)
def test_on_flat_video_each_class_gives_its_shortest_vector_or_zero(seeds, reach, expected):
    black, white = (np.full((16, 16), grey, np.uint8) for grey in (0, 255))
    assert seeds(black, white, reach) == [expected]


@pytest.mark.parametrize("vector", [(128, 64), (-128, -64), (-127, 1), (90, -62), (2, 2)])
def test_a_jump_anywhere_in_the_range_is_found_in_the_first_pair(vector):
    reference = hills(320, 200)
    rows = match((moved(reference, *vector), reference), search="hierarchical", range=128)
    assert share_found(rows, vector, (320, 200)) >= 0.95


def test_uhd_far_finds_a_jump_of_real_video_in_the_first_pair(data):
    (reference,) = open_clip(data / "clips/dog_1280x720.mp4", start=63, frames=1)
    rows = Model(PRESETS["uhd-far"].config).match(moved(reference, -50, 37), reference, Settings())
    assert share_found(rows, (-50, 37), (1280, 720)) >= 0.95


@pytest.mark.parametrize("search", ["full", "hierarchical"])
@pytest.mark.parametrize("reach", [(20, 6), (6, 20)])
def test_each_axis_has_its_own_range(search, reach):
    config, reference = Config(search=search, range=reach[0], range_y=reach[1]), hills(96, 96)
    current = moved(reference, *reach)
    rows = Model(config).match(current, reference, Settings())
    assert vectors(rows[14:15]) == {reach}
    assert (predict(config, reference, rows) == current)[32:48, 32:48].all()

    rows = Model(config).match(moved(reference, *reach[::-1]), reference, Settings())
    assert abs(rows["mvx"]).max() <= reach[0]
    assert abs(rows["mvy"]).max() <= reach[1]
    rows["mvy"] = reach[1] + 1
    with pytest.raises(InputError, match=f"beyond the range, {reach[1]}"):
        predict(config, reference, rows)


@pytest.mark.parametrize("search", ["full", "diamond"])
def test_tall_tiles_and_unused_seeds_change_no_search_that_reads_no_neighbour(search):
    frames = scenes.patchwork(np.random.default_rng(0), (100, 90), 7)
    flat, tall = (
        match(frames, search=search),
        match(frames, search=search, tile_rows=4, coarse=True),
    )
    columns = ["x", "y", "mvx", "mvy", "sad", "points", "work", "busy"]
    assert tall[columns].tolist() == flat[columns].tolist()
