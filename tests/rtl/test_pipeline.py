"""The stages work at once, on different blocks. All of this is read from the RTL's own signals."""

import numpy as np
import pytest
from amaranth import Signal
from amaranth.lib.data import StructLayout

from mvcore_model.memory import Stalls
from mvcore_model.spec.settings import Settings
from mvcore_rtl.pipeline import carry
from verification.cores import CORES
from verification.scenes import patchwork
from verification.watch import Run, watch


def row_of_blocks(name, blocks, stalls):
    config = CORES[name]
    pair = *patchwork(np.random.default_rng(0), (16 * blocks, 16), config.range), Settings()
    (seen,) = watch(config, [Run([pair], stalls=stalls)])
    return {name: values != 0 for name, values in seen.items()}, seen


def test_the_array_matches_while_a_result_waits_and_while_fetch_reads():
    high, _ = row_of_blocks("default", 12, Stalls(0.9, 1))
    assert (high["probe_busy"] & high["result_valid"] & ~high["result_ready"]).any()
    assert (high["probe_busy"] & high["data_valid"] & high["data_ready"]).any()


@pytest.mark.parametrize("name", ["mpeg2", "half-parts"], ids=["intra or inter", "the tiling"])
def test_a_block_is_loaded_before_the_one_before_it_is_decided(name):
    high, seen = row_of_blocks(name, 3, Stalls())
    for block, opens in enumerate(np.flatnonzero(high["probe_opens"])[1:]):
        loaded = opens + np.argmax(high["probe_job_valid"][opens:])
        offered = np.flatnonzero(high["result_valid"] & (seen["result_x"] // 16 == block))
        assert loaded < offered[0]
    assert block == 1


def test_a_slot_matches_while_the_other_waits_for_its_winner():
    high, seen = row_of_blocks("fades", 2, Stalls())
    for slot, other in ((0, 1), (1, 0)):
        matching = high["probe_busy"] & (seen["probe_job_part"] % 256 == 16 * slot)
        settles = np.flatnonzero(np.diff(seen[f"probe_settled{other}"]) > 0)
        assert matching[settles].any()


def test_carry_refuses_a_field_of_another_shape_unless_it_is_left_out():
    narrow, wide = (Signal(StructLayout({"tag": 2, "cost": bits})) for bits in (8, 9))
    with pytest.raises(TypeError, match="cannot carry cost"):
        carry(narrow, wide)
    assert len(carry(narrow, wide, but=["cost"])) == 1
