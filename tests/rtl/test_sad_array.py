"""The SAD array on its own, against `reference.sad_array`."""

from itertools import product

import numpy as np
import pytest

from mvcore.reference import decide, elimination, sad_array
from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN, parts
from mvcore_rtl.integer.sad_array import SadArray
from mvcore_rtl.layouts import layouts
from rtl.bench import Bench
from rtl.shapes import cell, one_of_each_shape, used

# Clocks from a load until its block can be matched. No search asks for a round sooner.
STORING = 3


class Jobs:
    """Jobs for the array, back to back or with random gaps. Idle subtractors get junk."""

    def __init__(self, config):
        self.config, self.random = config, np.random.default_rng(0)
        self._rows, self._offsets, self._ends, self._clock = {}, {}, [], 1

    def samples(self, part):
        return self.random.integers(0, 1 << layouts(self.config).sample, (part.h, part.w))

    def load(self, part, block, slot=0):
        self.match(part, block, slot, kind=Kind.LOAD)
        self._clock += STORING

    def match(self, part, candidate, slot=0, beats=None, offset=0, **task):
        config, beats = self.config, beats or range(part.beats)
        holds = used(config, part)
        junk = self.random.integers(0, 256, holds.shape)
        rows = np.where(holds, sad_array.beats(candidate, config.lanes), junk)
        rows = rows.reshape(part.beats, config.lanes, Geometry(config).slices, -1).tolist()
        task = {"kind": Kind.MATCH, "note": {"slot": slot}} | task
        if config.tiling.tree:
            task["site"] = {"cover": _cover(part, holds)}
        self._offsets[self._clock + Latency(config).sad_array - 1] = offset
        for at in beats:
            beat = {"task": task, "cell": cell(part, at)}
            beat |= {"first": at == beats[0], "last": at == beats[-1]}
            self._rows[self._clock] = {"beat": beat, "lanes": rows[at]}
            self._clock += 1
        self._ends.append((self._clock - 1, task["kind"]))
        self._clock += self.random.choice([0, 0, 1, 3])

    def run(self, kind=Kind.MATCH):
        """What the jobs of a kind give. Every job must give its sums after the stated latency."""
        array, latency = SadArray(self.config), Latency(self.config).sad_array
        bench = Bench(array)
        given = bench.sink(array.o)
        bench.run(
            bench.source(array.ahead, {at - 1: one["beat"] for at, one in self._rows.items()}),
            bench.source(array.i, self._rows, linger=latency),
            bench.source(array.offsets, self._offsets),
        )
        assert [(clock - latency, job.kind) for clock, job in given.items()] == self._ends
        return [job for job in given.values() if job.kind == kind]


def _cover(part, holds):
    columns, lanes = (holds[-1].any(axis)[::GRAIN] for axis in (0, 1))
    columns, lanes = (int(bits @ 2 ** np.arange(len(bits))) for bits in (columns, lanes))
    return {"last": cell(part, part.beats - 1), "last_columns": columns, "last_lanes": lanes}


def loaded(config):
    jobs, (part,) = Jobs(config), parts(config)
    block = jobs.samples(part)
    jobs.load(part, block)
    return jobs, part, block


@pytest.mark.parametrize("lanes", [1, 4, 16])
def test_each_lane_gives_its_own_rows_sum_on_each_beat(lanes):
    """Each candidate differs from the block in one row, which one lane takes on one beat."""
    jobs, part, block = loaded(Config(lanes=lanes))
    other = jobs.samples(part)
    for beat, lane in product(range(part.beats), range(lanes)):
        differs = np.arange(16)[:, None] == beat * lanes + lane
        jobs.match(part, np.where(differs, other, block), beats=[beat])
    sums = np.reshape([job.sums.sad for job in jobs.run()], (part.beats, lanes))
    assert sums.tolist() == sad_array.lane_sums(block, other, lanes).tolist()


@pytest.mark.parametrize(
    "config",
    [Config(lanes=8), Config(lanes=2, domain="wavelet"), Config(search="full", block=32)],
    ids=["pixels", "bands", "block 32"],
)
def test_the_beats_add_up_to_the_sad_from_none_to_the_largest(config):
    jobs, part, block = loaded(config)
    lowest, highest = 0 * block, 0 * block + (1 << layouts(config).sample) - 1
    pairs = [(block, block), (block, jobs.samples(part)), (lowest, highest), (highest, lowest)]
    for ours, theirs in pairs:
        jobs.load(part, ours)
        jobs.match(part, theirs)
    expected = [sad_array.sad(*pair, config.lanes) for pair in pairs]
    assert [job.sums.sad for job in jobs.run()] == expected


def test_each_slot_keeps_its_own_block():
    config = Config(lanes=2, overlap=4)
    jobs, (part,) = Jobs(config), parts(config)
    blocks, expected = [jobs.samples(part) for _ in range(4)], []
    for slot, block in enumerate(blocks):
        jobs.load(part, block, slot)
    for slot in (2, 0, 3, 3, 1, 0):
        jobs.match(part, candidate := jobs.samples(part), slot)
        expected.append((slot, sad_array.sad(blocks[slot], candidate, config.lanes)))
    assert [(job.note.slot, job.sums.sad) for job in jobs.run()] == expected


def test_a_job_goes_on_from_its_base_and_its_cost_from_the_offset():
    jobs, part, block = loaded(Config(eliminate="staged", rate_cost=True))
    candidate, rate = jobs.samples(part), 1234
    partial = elimination.partial_sads(block, candidate, 4, by_sums=False)
    for beat, base in enumerate([0, *partial[:-1]]):
        for beats in ([beat], range(beat, part.beats)):
            jobs.match(part, candidate, beats=beats, base={"sad": base}, offset=base + rate)
    expected = [(sad, sad + rate) for one in partial for sad in (one, partial[-1])]
    assert [(job.sums.sad, job.cost) for job in jobs.run()] == expected


@pytest.mark.parametrize("kind", [Kind.MATCH, Kind.LOAD], ids=["differences", "the block"])
def test_the_moments_give_the_variance(kind):
    jobs, part, block = loaded(Config(lanes=2, decision="variance"))
    candidates = [jobs.samples(part), 0 * block, 0 * block + 255]
    for candidate in candidates:
        jobs.match(part, candidate)
    summed = [block] if kind == Kind.LOAD else [one - block for one in candidates]
    for job, values in zip(jobs.run(kind), summed, strict=True):
        assert (job.sums.sad, job.sums.total) == (abs(values).sum(), values.sum())
        assert job.sums.squares - job.sums.total**2 // 256 == decide.variance(values)


def test_a_part_of_any_shape_counts_only_its_own_samples_on_each_beat():
    config = Config(search="full", lanes=8, block=32, partitions="all")
    jobs, expected = Jobs(config), []
    for part in one_of_each_shape(config):
        block, candidate = jobs.samples(part), jobs.samples(part)
        jobs.load(part, block)
        for beats in (*([beat] for beat in range(part.beats)), None):
            jobs.match(part, candidate, beats=beats)
        expected += [*sad_array.beat_sums(block, candidate, 8), sad_array.sad(block, candidate, 8)]
    assert [job.sums.sad for job in jobs.run()] == expected
