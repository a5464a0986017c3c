"""A lockstep run takes little memory however many clocks it has, and one too large is refused."""

import tracemalloc
from contextlib import contextmanager
from itertools import islice

import numpy as np
import pytest

from mvcore_cosim import builds, footprint, lockstep
from mvcore_cosim.stimulus import Stimulus
from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.spec.settings import Settings

HD, LARGEST = (1920, 1080), (8192, 8192)
FULL = Config(search="full", range=16)
TREES = Config(search="full", range=64, block=64, partitions="all")


@contextmanager
def peak():
    """A list that gains the most bytes that Python and NumPy held at once."""
    most = []
    tracemalloc.start()
    try:
        yield most
        most.append(tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()


def first_spans(config, size):
    """Black against white, of which elimination can drop nothing. Gives the frame's clocks."""
    black = np.zeros(size[::-1], np.uint8)
    trace = Stimulus(config).pair(~black, black).trace
    assert sum(span["probe_busy"].sum() for span in islice(trace.spans(), 4)) > 0
    return trace.clocks


@pytest.fixture(scope="module", autouse=True)
def spans_alone():
    """The bytes that the spans take, once the model is compiled."""
    first_spans(Config(search="full"), (16, 16))
    with peak() as most:
        first_spans(Config(), (1920, 128))
    return most[0]


@pytest.mark.parametrize(("config", "size"), [(FULL, HD), (TREES, (128, 64))], ids=["hd", "trees"])
def test_a_trace_is_made_as_it_is_used(config, size):
    """A single signal of the whole frame would take eight bytes a clock."""
    with peak() as most:
        clocks = first_spans(config, size)
    assert clocks > 30_000_000
    assert most[0] < 64 * 2**20


@pytest.mark.parametrize(
    ("config", "size"),
    [
        (Config(max_size=LARGEST), (8192, 512)),
        (Config(search="three-step", range=1, partitions="all"), (1280, 512)),
        (Config(search="full", range=48, lanes=2, block=64, eliminate="staged"), (128, 64)),
    ],
    ids=["pixels", "parts", "jobs"],
)
def test_the_estimate_covers_what_the_model_takes(spans_alone, config, size):
    with peak() as most:
        first_spans(config, size)
    assert most[0] - spans_alone < footprint.for_frames(config, size) < 3 * most[0]


@pytest.mark.parametrize(
    ("config", "size"),
    [
        (FULL, HD),
        (TREES, HD),
        (Config(domain="wavelet", range=16), HD),
        (Config(max_size=LARGEST), (7680, 4320)),
    ],
)
def test_the_usual_sizes_are_accepted(config, size):
    assert footprint.check(config, size) is None


@pytest.mark.parametrize(
    ("options", "size", "distance"),
    [
        ({}, LARGEST, 1),
        ({}, (3840, 2160), 64),
        ({"domain": "wavelet"}, (3840, 2160), 1),
        ({"search": "zonal", "partitions": "all"}, (7680, 4320), 1),
    ],
)
def test_a_run_too_large_is_refused_before_any_build(monkeypatch, options, size, distance):
    monkeypatch.delattr(builds, "for_cocotb")
    frame = np.zeros(size[::-1], np.uint8)
    config, reason = Config(**options, max_size=LARGEST), "could take .* GB, and the limit is 1 GB"
    with pytest.raises(InputError, match=rf"^a lockstep run .* {size[0]}x{size[1]} {reason}.*\Z"):
        lockstep.run_pairs([(frame, frame, Settings())], config, distance=distance)
