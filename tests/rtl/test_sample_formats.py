"""Fetch reads 10-bit planes where they lie, and keeps the top 8 bits of each sample."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import mvcore
from mvcore import Config, InputError, Settings, reference
from mvcore_cosim.engine import Rtl
from mvcore_model.engine import Model
from mvcore_model.memory import Memory, Stalls
from mvcore_model.placement import luma_plane
from mvcore_synth.pace import traffic
from simulation import drifting, lockstep
from verification.cores import CORES
from verification.scenes import patchwork
from verification.soak import agreed

DEEP = {core.sample_format: core for core in (CORES["flow"], CORES["staged"])}

each_format = pytest.mark.parametrize("name", ["p010", "10le"])


def planes(name, frames):
    """Samples of 10 bits whose top 8 are the frames, in words whose other 6 bits are junk."""
    random, shape = np.random.default_rng(0), np.shape(frames)
    samples = 4 * np.array(frames, int) + random.integers(0, 4, shape)
    junk = random.integers(0, 64, shape)
    return list((samples * 64 + junk if name == "p010" else junk * 1024 + samples).astype("<u2"))


@each_format
def test_a_plane_of_10_bits_gives_the_results_of_its_top_8_in_every_view(name):
    config, frames = DEEP[name], drifting(45, 35, frames=2)
    plain, words = replace(config, sample_format="8"), planes(name, frames)
    (expected,) = reference.estimate(frames, plain)
    assert (expected["mvx"] == -1).mean() > 0.5
    assert np.array_equal(next(reference.estimate(words, config)), expected)
    for engine in ("model", "rtl"):
        (field,) = mvcore.estimate(words, config, engine=engine, notify=print)
        assert field.rows[list(expected.dtype.names)].tolist() == expected.tolist()
        assert field.psnr == next(mvcore.estimate(frames, plain)).psnr


@each_format
def test_a_plane_of_10_bits_is_in_lockstep_under_stalls(name):
    assert lockstep(planes(name, drifting(37, 17)), DEEP[name], stalls=Stalls(0.5, 3)).frames == 2


@each_format
def test_a_row_may_end_in_any_sample_of_a_burst(name):
    config, random = DEEP[name], np.random.default_rng(0)
    world = {"memory": Memory(3, 2), "stalls": Stalls(0.3, 1)}
    model = Model(config, **world)
    with closing(Rtl(config, **world)) as rtl:
        for width in range(1, config.burst_bytes // 2 + 6):
            pair = planes(name, patchwork(random, (width, 5), config.range))
            assert len(agreed(rtl, model, (*pair, Settings())))


@pytest.mark.parametrize(("name", "kept"), [("p010", range(8, 16)), ("10le", range(2, 10))])
def test_a_bench_fills_every_other_bit_of_a_word_with_noise(name, kept):
    words = luma_plane(DEEP[name], np.full((32, 32), 0b1001_0110, np.uint8))
    ones = [(words >> bit & 1).mean() for bit in range(16)]
    assert [ones[bit] for bit in kept] == [0, 1, 1, 0, 1, 0, 0, 1]
    assert all(0.4 < ones[bit] < 0.6 for bit in range(16) if bit not in kept)


@each_format
def test_words_take_twice_the_traffic_of_bytes(name):
    assert traffic(Config(sample_format=name)).read == 2 * traffic(Config()).read


@pytest.mark.parametrize("estimate", [mvcore.estimate, reference.estimate])
@pytest.mark.parametrize(
    ("name", "kind", "reason"),
    [("8", np.uint16, "as a uint8 array"), ("p010", np.int16, "as a uint8 or uint16 array")],
)
def test_frames_of_another_type_are_refused(estimate, name, kind, reason):
    with pytest.raises(InputError, match=reason):
        list(estimate(np.zeros((2, 16, 16), kind), Config(sample_format=name)))
