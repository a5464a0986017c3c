"""Claims about the stages that hold several blocks at once: coarse, shares and fractional."""

from dataclasses import replace
from typing import Any

from amaranth import Mux, Signal, Value

from mvcore_model.config import Config
from mvcore_model.search.table import SEEDS
from mvcore_model.spec.coarse import Scan
from mvcore_model.spec.half import refinement
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.shares import SPLITS
from mvcore_rtl.coarse import Coarse
from mvcore_rtl.coarse.leaner import Leaner
from mvcore_rtl.coarse.seeds import Seeds
from mvcore_rtl.fractional.half import HalfPixels
from mvcore_rtl.fractional.half.keeper import Keeper
from mvcore_rtl.integer.queue import Queue
from mvcore_rtl.pipeline import pulse
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.surroundings import taken

# Blocks are told apart by their column, so a frame has more columns than its stage holds blocks.
COARSE = Config(search="hierarchical", range=9, range_y=5, overlap=2, max_size=(128, 32))
# Its runs are the longest that there are, so its winners come latest.
LEANING = replace(COARSE, range=128, range_y=32, lanes=16, smooth=True)
SHARED = Config(search="three-step", range=3, partitions="shared", overlap=2, max_size=(64, 16))
HALF = Config(range=3, partitions="shared", subpel="half", rate_cost=True, max_size=(64, 16))


def _in_order(claim: Claim, stage: Any, clocks: int, starved: Value | int = 0) -> tuple[Any, Any]:
    """Each block that a stage takes leaves it once, in turn, and within so many clocks of the last
    transfer, unless the stage is `starved`. Gives the counts of both."""
    claim.engine = EACH_STATE
    claim.loosen(stage.i.valid, stage.o.ready)
    tags = 2 ** len(stage.i.p.position.column)
    came, left = (claim.count(taken(port), tags) for port in (stage.i, stage.o))
    claim.m.d.comb += stage.i.p.position.column.eq(came)
    claim.rule((stage.o.p.position.column == left) & (left != came), when=stage.o.valid)
    claim.waits(stage.o.valid, stage.o.ready)
    busy = (came != left) | ~stage.i.ready
    claim.lively(busy, taken(stage.i) | taken(stage.o), stage.o.valid | starved, clocks)
    return came, left


def coarse_blocks(claim: Claim) -> None:
    """The coarse stage loses no block, gives none before its seeds, and a batch without a gap."""
    _coarse(claim, COARSE)


def leaning_blocks(claim: Claim) -> None:
    """The same where a block leans to the one before. No run is priced until that has won."""
    _coarse(claim, LEANING)
    (leaner,), m, unknown = claim.inner(Leaner), claim.m, Signal(2)
    beat, known = leaner.i.p.beat, pulse(claim.m, leaner.winners.valid, "known")
    m.d.sync += unknown.eq(unknown + (leaner.i.valid & beat.ends_block) - known)
    claim.rule(unknown == 0, when=leaner.i.valid & ~beat.loads)
    claim.goal(leaner.i.valid & ~beat.loads & pulse(m, known, "was_known", 2))


def _coarse(claim: Claim, config: Config) -> None:
    m, coarse, scan = claim.m, claim.add("coarse", Coarse(config)), Scan(config)
    is_open, ends_batch = Signal(), coarse.i.p.position.ends_batch
    m.d.comb += ends_batch.eq(taken(coarse.i) & (is_open | claim.free(hint=0)))
    m.d.sync += is_open.eq(Mux(taken(coarse.i), ~ends_batch, is_open))
    starved = is_open & coarse.i.ready & ~coarse.i.valid
    came, left = _in_order(claim, coarse, scan.clocks + scan.latency + 1, starved)

    (seeds,) = claim.inner(Seeds)
    seeded = claim.count(seeds.o.valid, 2 ** len(came))
    claim.rule(seeded != came, when=seeds.o.valid)
    claim.rule(seeded != left, when=coarse.o.valid)
    within_batch = taken(coarse.o) & ~coarse.o.p.position.ends_batch
    claim.rule(coarse.o.valid, when=pulse(m, within_batch, "within_batch"))
    claim.goal(came - left == scan.ahead)


def coarse_seeds(claim: Claim) -> None:
    """Each seed lies within the range and is of its class, whatever the pixels."""
    coarse = claim.add("coarse", Coarse(COARSE))
    claim.forget("*.small_window*")
    claim.cut("*.seeds*/t:$lt")  # any vector may be the best
    claim.loosen(coarse.i.valid, coarse.i.p, coarse.o.ready)
    (seeds,) = claim.inner(Seeds)
    for number, name in enumerate(SEEDS):
        parities = number % 2, number // 2
        for axis, reach, odd in zip("xy", Scan(COARSE).reach, parities, strict=True):
            at = seeds.o.p.seeds[name][axis]
            claim.rule((abs(at) <= reach) & ((at == 0) | (at[0] == odd)), when=seeds.o.valid)
    claim.goal(seeds.o.valid & (seeds.o.p.seeds[SEEDS[0]].x != 0))


def shared_queue(claim: Claim) -> None:
    """No outcome is lost while it gains its split, however long the next stage stalls."""
    queue, latency = claim.add("queue", Queue(SHARED)), Latency(SHARED)
    came, left = _in_order(claim, queue, latency.outcome)
    claim.goal(pulse(claim.m, came - left == latency.queued, "full"))


def fractional_blocks(claim: Claim) -> None:
    """The fractional stage loses no block, stores each winner in the block that it is for, and
    releases each tile once."""
    m, stage, built = claim.m, claim.add("fractional", HalfPixels(HALF)), refinement(HALF)
    kind = claim.free(2, hint=0)
    m.d.comb += stage.i.p.split.kind.eq(Mux(taken(stage.i) & (kind < len(SPLITS)), kind, 0))
    m.d.comb += stage.i.p.position.ends_tile.eq(1)
    longest = max(program.ends[-1] for program in built.programs) + built.latency.decided
    came, left = _in_order(claim, stage, longest + 2)

    (keeper,) = claim.inner(Keeper)
    note = keeper.i.p.note
    weighed = claim.count(keeper.i.valid & note.last, 2 ** len(came))
    claim.rule(
        (keeper.kept.position.column == weighed) & ~keeper.outcomes.valid, when=keeper.i.valid
    )
    claim.rule(weighed != left, when=stage.o.valid)
    released = claim.count(stage.release.valid, 2 ** len(came))
    claim.rule(stage.release.p.column == released, when=stage.release.valid)
    claim.rule(released == came, when=stage.i.ready)
    claim.goal(stage.o.valid & stage.program.scanning)


def fine_limits(claim: Claim) -> None:
    """No half-pixel candidate outside the range is weighed."""
    stage = claim.add("fractional", HalfPixels(HALF))
    claim.forget("*.patches*")
    claim.loosen(stage.i.valid, stage.i.p, stage.o.ready)
    weighed, reach = stage.scorer.weighed, HALF.range << HALF.fraction
    x, y = weighed.p.vector.x, weighed.p.vector.y
    claim.rule((abs(x) <= reach) & (abs(y) <= reach), when=weighed.valid)
    claim.goal(weighed.valid & (x == reach))
