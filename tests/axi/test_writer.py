import numpy as np
import pytest

from axi import cases
from mvcore.video import open_clip
from mvcore_model.config import Config
from mvcore_model.placement import buffered
from mvcore_model.spec.results import ROW
from mvcore_model.spec.settings import Settings

QUICK = {**cases.QUICK, "writer": True}
# A core, and the cases that it runs.
CORES = {
    "blocks": (Config(**QUICK, bus_width=128), ""),
    "cells in tall tiles, on a narrow bus with wide addresses": (
        Config(
            **QUICK,
            partitions="shared",
            tile_rows=2,
            overlap=4,
            bus_width=32,
            address_width=64,
            axi_cache=15,
            axi_prot=2,
        ),
        "queued|whole|last_address|its_burst|every_bin",
    ),
    "cells in the skewed order": (
        Config(
            **QUICK,
            partitions="shared",
            tile_rows=2,
            subpel="quarter",
            coded_cost=True,
            statistics=True,
        ),
        "queued|whole|statistics",
    ),
    "joined units in z-order": (
        Config(
            **QUICK,
            partitions="shared",
            tile_rows=4,
            subpel="quarter",
            standard="hevc",
            coded_cost=True,
        ),
        "queued",
    ),
    "smoothed cells and statistics": (
        Config(**QUICK, tile_rows=2, smooth=True, statistics=True),
        "queued|statistics",
    ),
    "tree blocks on a wide bus": (
        Config(**QUICK, block=32, bus_width=512, burst_bytes=128, address_width=40),
        "queued|page|last_address",
    ),
}


@pytest.mark.parametrize("name", CORES)
def test_the_writer_under_bus_models(tmp_path, name):
    config, only = CORES[name]
    scene = np.array(list(open_clip(None, size=(140, 72 if config.joins else 40), frames=3)))
    settings = Settings(split_cost=0) if config.tiling.shared else Settings()
    if config.joins:  # so coarse that whole CTUs are skipped
        settings = Settings(qp=51)
    cases.check_core(tmp_path, "writer_cases", config, settings, scene, only)


def test_each_cell_of_the_buffer_has_the_part_that_covers_it():
    rows = np.zeros(3, ROW)
    rows[["x", "y", "w", "h", "sad"]] = [(0, 0, 16, 8, 1), (16, 0, 16, 16, 2), (0, 8, 16, 8, 3)]
    cells = buffered(Config(partitions="shared"), rows)
    assert cells["sad"].tolist() == [1, 1, 2, 2, 3, 3, 2, 2]
