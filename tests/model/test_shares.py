"""Shared partitions, and edge split in the serial walk."""

from dataclasses import replace

import numpy as np
import pytest

from cases import match
from mvcore import preset
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.memory import Memory
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.shares import SPLITS
from verification.scenes import patchwork
from verification.stimuli import split_up


def frames(size=(80, 48)):
    return patchwork(np.random.default_rng(0), size, 7, side=8)


@pytest.mark.parametrize("split", SPLITS, ids=lambda split: "{2}x{3}".format(*split.parts[0]))
def test_parts_that_move_apart_each_get_their_own_vector(split):
    *parts, still = sorted(
        match(split_up(split), search="full", partitions="shared"), key=lambda row: row["x"] // 16
    )
    assert [row[["x", "y", "w", "h"]].item() for row in parts] == list(split.parts)
    assert [row["mvx"] for row in parts] == [(x + y) // 8 % 2 for x, y, _, _ in split.parts]
    assert not any(row["sad"] for row in parts)
    assert still[["w", "h", "mvx"]].item() == (16, 16, 0)


def test_under_full_search_each_part_has_the_best_vector_of_all():
    shared = match(frames(), search="full", range=3, partitions="shared")
    serial = match(frames(), search="full", range=3, partitions="symmetric")
    columns = ["x", "y", "w", "h", "mvx", "mvy", "sad"]
    assert shared[columns].tolist() == serial[columns].tolist()
    assert len(shared) > 15


@pytest.mark.parametrize(
    "config",
    [
        Config(),
        Config(search="three-step", lanes=16, overlap=4),
        Config(search="predictive", rate_cost=True),
        preset("hd-far").config,
    ],
    ids=lambda config: config.search,
)
def test_sharing_costs_the_integer_stage_no_clocks(config):
    plain, shared = (
        Model(one, Memory(latency=1)).trace(*frames(), Settings())
        for one in (config, replace(config, partitions="shared"))
    )
    assert len(shared.rows) > len(plain.rows)
    assert shared.rows["busy"].sum() == plain.rows["busy"].sum()
    assert (shared.line.handed <= plain.line.handed).all()


@pytest.mark.parametrize("size", [(56, 40), (72, 56), (70, 50), (8, 8), (1, 1), (64, 64)])
def test_the_serial_walks_parts_tile_the_picture_rounded_up_to_8(size):
    options = {"search": "diamond", "block": 64, "partitions": "all"}
    flat = np.zeros((2, *size[::-1]), np.uint8)
    rows, (width, height) = match(flat, **options), (n + -n % 8 for n in size)
    assert ((rows["x"] + rows["w"]).max(), (rows["y"] + rows["h"]).max()) == (width, height)
    assert (rows["w"] * rows["h"]).sum() == width * height
    # With no motion, a unit is split only because its parent crosses the edge.
    for x, y, w, h in rows[["x", "y", "w", "h"]].tolist():
        assert w == h
        assert w == 64 or (x | 2 * w - 1) >= width or (y | 2 * w - 1) >= height
