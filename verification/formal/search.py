"""Claims about the selector, and about the walk over a tree block and its tiling."""

from typing import Any

from amaranth import Mux, Signal
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import connect

from mvcore_model.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN, most_results
from mvcore_model.tiling import SMALLEST_UNIT
from mvcore_rtl.decide.tiling import TilingChoice
from mvcore_rtl.integer.selector import Selector
from mvcore_rtl.integer.selector.expander import area_pattern
from mvcore_rtl.integer.selector.survivors import Survivors
from mvcore_rtl.integer.walker.tree import Tree
from mvcore_rtl.output import Output
from mvcore_rtl.pipeline import carry, feed, fill, follow, pulse, register, transfers
from verification.formal.claim import Claim
from verification.formal.engine import ALL_STATES

# The SAD array's stand-in answers after this many clocks.
LATENCY = 2


def _selector(claim: Claim, config: Config) -> Any:
    """A selector of 16x16 blocks that is asked for any rounds, and whose sums are anything."""
    m, selector = claim.m, claim.add("selector", Selector(config))
    beat, sums = follow(m, selector.beats, "beat", LATENCY), selector.sums
    m.d.comb += sums.valid.eq(beat.valid & beat.p.last)
    m.d.comb += carry(sums.p, beat.p.task)
    claim.loosen(sums.p.sums, sums.p.cost, selector.bounds.valid, selector.bounds.p)
    claim.loosen(selector.rounds[0].valid, hint=1)
    return selector


def limits(claim: Claim) -> None:
    """Whatever rounds a search asks for, only vectors within the part's limits are scored."""
    config = Config(search="zonal", range=5, lanes=8, border="inside")
    selector = _selector(claim, config)
    asked = selector.rounds[0].p
    claim.loosen(asked, selector.loads.valid, selector.loads.p)
    steady = claim.fixed(asked.limits.shape())
    claim.m.d.comb += asked.limits.eq(steady)
    task, low, high = selector.beats.p.task, steady.low, steady.high
    scored = selector.beats.valid & (task.kind == Kind.MATCH)
    for axis in "xy":
        at = task.vector[axis]
        claim.rule((at >= low[axis]) & (at <= high[axis]), when=scored)
        claim.goal(scored & (at == high[axis]))


def survivors(claim: Claim) -> None:
    """The eliminator's list never overflows, no entry is overwritten before it is read, and no
    pass ends unnoticed."""
    m, config = claim.m, Config(search="full", range=1, lanes=8, eliminate="sums")
    selector = _selector(claim, config)
    # Any candidate may win or lose, and need any number of passes.
    claim.cut("*.scheduler*/t:$lt")
    claim.cut("*.scheduler/t:$ne")
    m.d.comb += fill(selector.rounds[0].p, pattern=area_pattern(config), report=claim.free())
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
    ended = pulse(m, listed.i.valid & listed.i.p.note.last, "ended", 2)
    claim.rule(listed.turn == (ended & (listed.count != 0)))
    claim.goal((length == config.widest_round) & write.en)
    claim.engine = ALL_STATES


def tiling(claim: Claim) -> None:
    """The tiling's list never overflows, and gives out only what it holds, whatever the costs."""
    m, config = claim.m, Config(search="diamond", partitions="symmetric")
    tree, decide = claim.add("tree", Tree(config)), claim.add("tiling", TilingChoice(config))
    claim.cut("*.tiling/t:$lt")  # any cut may be the cheapest
    claim.cut("*.tiling/t:$le")
    output = claim.add("output", Output(config))
    connect(m, decide.o, output.i)
    claim.loosen(output.o.ready, hint=1)

    # In the place of the integer stage: one tree block at a time, whose searches take any time.
    full, searching, outcomes = Signal(), Signal(), decide.i
    handed = transfers(m, outcomes, "handed")
    m.d.comb += tree.i.valid.eq(~full & claim.free(hint=1))
    m.d.comb += tree.hinted.valid.eq(pulse(m, tree.i.valid, "hinted", Latency(config).neighbours))
    m.d.sync += full.eq(tree.i.valid | full & ~(handed.valid & handed.p.position.ends_batch))
    m.d.sync += searching.eq(Mux(searching, ~handed.valid, tree.o.valid))
    with m.If(~searching):
        part = register(m, tree.o.p, "part")
    m.d.comb += [outcomes.valid.eq(searching & claim.free(hint=1)), *carry(outcomes.p, part)]
    feed(m, handed, tree.outcomes)
    sides, smallest = part.site.rectangle, SMALLEST_UNIT // GRAIN
    claim.loosen(outcomes.p.leaders.by_cost.cost, hint=(sides.w > smallest) | (sides.h > smallest))
    for memory in claim.inner(Memory):
        claim.fits(memory)

    most = most_results(config)
    given = Signal(range(most + 1))
    taken, last = decide.o.valid & decide.o.ready, decide.o.p.position.ends_batch
    with m.If(taken):
        m.d.sync += given.eq(Mux(last, 0, given + 1))
    claim.rule(given < most)
    claim.engine = ALL_STATES
    claim.goal(taken & last & (given == most - 1))
