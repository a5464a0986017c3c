"""Tall tiles and seeds in whole cores, on frames that are no multiple of the tile."""

from contextlib import closing

import numpy as np
import pytest

from mvcore import Config, Settings, open_clip, preset
from mvcore_cosim.engine import Rtl
from mvcore_model.engine import Model
from mvcore_model.memory import Memory, Stalls
from mvcore_model.timing.bound import bound
from simulation import engines_agree, lockstep_pairs
from verification import scenes

UHD_FAR = preset("uhd-far").config

# One candidate for each neighbour, on lines by turns, and a step on each line.
EVERY_NEIGHBOUR = """
from mvcore_model.search.patterns import CENTRE, PLUS, SQUARE
from mvcore_model.search.table import LINE, NEIGHBOURS, ORIGIN, Step, Table, step

def search(reach):
    first = Step(SQUARE, around=LINE, limit=900, stay=step(PLUS), move=Step(PLUS, around=LINE, line=1))
    first = Step(CENTRE, around="seed_4_0", line=1, stay=first, move=first)
    for number, name in enumerate(NEIGHBOURS):
        first = Step(CENTRE, around=name, line=number % 2, wait=False, stay=first)
    return Table(Step(CENTRE, around=ORIGIN, wait=False, stay=first))
"""


def test_every_neighbour_is_right_wherever_a_block_lies_in_its_tile(tmp_path):
    (tmp_path / "every.py").write_text(EVERY_NEIGHBOUR)
    config = Config(
        search=tmp_path / "every.py", range=6, lanes=2, border="inside", coarse=True, tile_rows=4
    )
    random, sizes = np.random.default_rng(0), [(90, 85)] * 2 + [(20, 40)] * 2
    pairs = [(*scenes.patchwork(random, size, 6, 16), Settings()) for size in sizes]
    assert lockstep_pairs(pairs, config).blocks == 2 * (36 + 6)


@pytest.mark.parametrize("size", [(1, 1), (70, 150), (830, 70)])
def test_uhd_far_gives_the_models_rows_under_stalls(size):
    random, world = np.random.default_rng(0), (Memory(20, 5), Stalls(0.3, 1))
    model = Model(UHD_FAR, *world)
    with closing(Rtl(UHD_FAR, world[0], stalls=world[1])) as rtl:
        for _ in range(3):
            pair = *scenes.patchwork(random, size, UHD_FAR.range), Settings()
            assert rtl.match(*pair).tolist() == model.match(*pair).tolist()


def test_noise_comes_close_to_the_bound_of_uhd_far():
    frames = scenes.noise(np.random.default_rng(0), (1280, 144), 0)
    (rows,) = engines_agree(frames, UHD_FAR)
    assert 0.95 < rows["cycles"].mean() / bound(UHD_FAR, Settings(), (1280, 144)) <= 1


def test_uhd_far_finds_a_sudden_jump_in_the_first_pair(data):
    with open_clip(next((data / "clips").glob("dog_*")), start=63, frames=2) as clip:
        reference = np.array(next(iter(clip)))
    (rows,) = engines_agree([reference, scenes.moved(reference, -50, 37)], UHD_FAR)
    inside = rows[(rows["x"] >= 50) & (rows["y"] + 37 + 16 <= len(reference))]
    assert np.mean((inside["mvx"] == -50) & (inside["mvy"] == 37)) >= 0.95
