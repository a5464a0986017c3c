"""Partitions and adaptive range."""

import numpy as np
import pytest

from cases import match
from mvcore_model.spec.settings import Settings
from verification.scenes import moved, pixels, texture

COLUMNS = ["x", "y", "w", "h", "mvx", "mvy", "sad"]


def meeting(block, first):
    """One tree block that moves by (-3, 2) where `first` holds, and elsewhere by (2, -1)."""
    reference = texture(np.random.default_rng(0), (block, block), 2)
    return moved(reference, np.where(first, -3, 2), np.where(first, 2, -1)), reference


@pytest.mark.parametrize("quarters", [1, 2, 3])
@pytest.mark.parametrize("block", [16, 32, 64])
@pytest.mark.parametrize("search", ["zonal", "full"])
def test_two_motions_give_the_cut_where_they_meet_and_both_vectors(search, block, quarters):
    (y, x), at = np.indices((block, block)), block * quarters // 4
    options = {"search": search, "block": block, "partitions": "all", "adaptive_range": True}
    assert match(meeting(block, y < at), **options)[COLUMNS].tolist() == [
        (0, 0, block, at, -3, 2, 0),
        (0, at, block, block - at, 2, -1, 0),
    ]
    assert match(meeting(block, x < at), **options)[COLUMNS].tolist() == [
        (0, 0, at, block, -3, 2, 0),
        (at, 0, block - at, block, 2, -1, 0),
    ]


def test_a_cut_must_save_more_than_its_charge():
    frames = meeting(16, np.indices((16, 16))[0] < 8)
    whole = match(frames, search="full")["sad"].item()
    for charge, parts in ((whole, 1), (whole - 1, 2)):
        assert (
            len(match(frames, Settings(split_cost=charge), search="full", partitions="all"))
            == parts
        )


def test_a_tie_goes_to_fewer_parts_and_then_to_the_horizontal_cut():
    y, x = np.indices((16, 16))
    flat, free = np.zeros((16, 16), np.uint8), Settings(split_cost=0)
    assert len(match((flat, flat), free, search="full", partitions="all")) == 1
    # Two dots, in opposite quarters, that move apart: either cut parts them.
    frames = [pixels(99 * ((x == y) & (abs(x - 7.5) == far))) for far in (4.5, 3.5)]
    rows = match(frames, free, search="full", range=1, partitions="symmetric")
    assert rows[["w", "h", "sad"]].tolist() == [(16, 8, 0)] * 2


def test_adaptive_range_narrows_the_parts_by_4_and_8():
    still = texture(np.random.default_rng(0), (16, 16))
    options = {"search": "full", "range": 12, "partitions": "all", "adaptive_range": True}
    narrowed, wide = (match((still, still), Settings(range_adapts=on), **options) for on in (1, 0))
    assert narrowed["points"].item() == 5 * 25**2 + 4 * 9**2 + 8 * 17**2
    assert wide["points"].item() == 17 * 25**2


@pytest.mark.parametrize("block", [16, 32, 64])
def test_the_parts_tile_the_frame_rounded_up_to_8(block):
    frames = np.random.default_rng(0).integers(0, 256, (2, 70, 90), np.uint8)
    covered = np.zeros((72, 96), int)
    rows = match(frames, search="diamond", block=block, partitions="all")
    for x, y, w, h in rows[COLUMNS[:4]].tolist():
        covered[y : y + h, x : x + w] += 1
    assert (covered == 1).all()
    assert (rows["w"] * rows["h"]).sum() == covered.size
