"""Claims about the selector and the walk over a tree block."""

from typing import Any

from amaranth import Mux, Signal
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import connect
from mvcore_rtl.results import Results
from mvcore_rtl.selector import Selector
from mvcore_rtl.selector.eliminator import Survivors
from mvcore_rtl.selector.expander import area_pattern
from mvcore_rtl.walker.tree import Tree

from mvcore_model.spec.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN, SMALLEST_UNIT, most_results
from mvcore_rtl import cells
from mvcore_rtl.pipeline import fill, follow, pulse
from verification.formal.claim import Claim
from verification.formal.engine import ALL_STATES

# The matcher's stand-in answers after this many clocks.
LATENCY = 2


def _selector(claim: Claim, config: Config) -> Any:
    """A selector of 16x16 blocks that is asked for any rounds, and whose sums are anything."""
    m, selector = claim.m, claim.add("selector", Selector(config))
    m.d.comb += cells.describe(config, selector.part, 0, 0, 16 // GRAIN, 16 // GRAIN)
    beat, sums = follow(m, selector.beats, LATENCY), selector.sums
    m.d.comb += sums.valid.eq(beat.valid & beat.p.last)
    m.d.comb += fill(sums.p, **{n: beat.p.task[n] for n in ("kind", "place", "fine", "note")})
    claim.loosen(sums.p.sums, selector.bound)
    claim.loosen(selector.rounds.valid, hint=1)
    return selector


def limits(claim: Claim) -> None:
    """Whatever rounds a search asks for, only vectors within the part's limits are scored."""
    config = Config(search="zonal", range=5, lanes=8, subpel="half")
    selector = _selector(claim, config)
    claim.m.d.comb += selector.limits.eq(claim.fixed(selector.limits.shape()))
    claim.loosen(selector.rounds.p)
    task, low, high = selector.beats.p.task, selector.limits.low, selector.limits.high
    scored = selector.beats.valid & (task.kind == Kind.MATCH)
    for axis in "xy":
        at = task.place[axis]
        claim.rule((at >= 2 * low[axis]) & (at <= 2 * high[axis]), when=scored)
        claim.goal(scored & (at == 2 * high[axis]))


def survivors(claim: Claim) -> None:
    """The eliminator's list never overflows, no entry is overwritten before it is read, and no
    pass ends unnoticed."""
    m, config = claim.m, Config(search="full", range=1, lanes=8, eliminate="sums")
    selector = _selector(claim, config)
    # Any candidate may win or lose, and need any number of passes.
    claim.cut("*.scheduler*/t:$lt")
    claim.cut("*.scheduler/t:$ne")
    m.d.comb += fill(selector.rounds.p, pattern=area_pattern(config), report=claim.free())
    m.d.comb += fill(selector.limits.low, x=-1, y=-1) + fill(selector.limits.high, x=1, y=1)
    (listed,) = claim.inner(Survivors)
    (memory,) = claim.inner(Memory, within=Survivors)
    (write,) = memory.write_ports
    claim.fits(memory)

    length, read = Signal.like(listed.count), Signal.like(listed.count)
    m.d.sync += read.eq(read + listed.read)
    with m.If(listed.turn):  # a leader that is alone needs no reading
        m.d.sync += [length.eq(Mux(listed.count == 1, 0, listed.count)), read.eq(0)]
    claim.rule((write.addr < read) | (read == length), when=write.en)
    claim.rule(read < length, when=listed.read)
    ended = pulse(m, listed.i.valid & listed.i.p.note.last, 2)
    claim.rule(listed.turn == (ended & (listed.count != 0)))
    claim.goal((length == config.widest_round) & write.en)
    claim.engine = ALL_STATES


def tiling(claim: Claim) -> None:
    """The tiling's list never overflows, and gives out only what it holds, whatever the costs."""
    m, config = claim.m, Config(search="diamond", partitions="symmetric")
    tree = claim.add("tree", Tree(config))
    claim.cut("*.tiling/t:$lt")  # any cut may be the cheapest
    claim.cut("*.tiling/t:$le")
    results = claim.add("results", Results(config))
    connect(m, tree.o, results.i)
    outcome, smallest = tree.outcomes[0], SMALLEST_UNIT // GRAIN
    # A search ends at any time, once a candidate can have come through the pipeline.
    shortest = Latency.predict + Latency(config).cost
    age, ends = Signal(range(shortest + 1)), Signal()
    with m.If(tree.launch | (age != 0) & (age != shortest)):
        m.d.sync += age.eq(age + 1)
    with m.If(tree.land):
        m.d.sync += age.eq(0)
    m.d.comb += outcome.done.eq(ends & (age == shortest))
    claim.loosen(tree.filled, results.o.ready, ends, hint=1)
    claim.loosen(outcome.cost, hint=(tree.part.w > smallest) | (tree.part.h > smallest))
    for memory in claim.inner(Memory):
        claim.fits(memory)

    most = most_results(config)
    given = Signal(range(most + 1))
    with m.If(tree.o.valid & tree.o.ready):
        m.d.sync += given.eq(Mux(tree.o.p.ends_tile, 0, given + 1))
    claim.rule(given < most)
    claim.engine = ALL_STATES
    claim.goal(tree.closes & (given == most - 1))
