"""Claims about the quarter-pixel stage."""

from dataclasses import replace

from amaranth import C

from mvcore_model.config import QUARTERS, Config
from mvcore_rtl.fractional.quarter import QuarterPixels
from mvcore_rtl.fractional.quarter.layouts import PLACES
from mvcore_rtl.pipeline import pulse
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.surroundings import taken

# Blocks are told apart by their column, so a frame has more columns than the stage holds blocks.
PLAIN = Config(range=3, subpel="quarter", max_size=(128, 16))
CODED = replace(PLAIN, coded_cost=True)

# An outcome may come, and a result be taken, on one of so many clocks. On any clock, the blocks in
# the stage would have too many states between them to visit.
PACE = 31

# No block takes as long on its way through the stage.
PATIENCE = 400


def quarter_blocks(claim: Claim) -> None:
    """The stage loses no block, and copies none into the place of one that the judge has not got.
    An outcome is read while it waits, so here it stays on offer until it is taken."""
    m, stage = claim.m, claim.add("fractional", QuarterPixels(PLAIN))
    claim.engine = EACH_STATE
    claim.forget("*.patches*")
    acts = claim.count(C(1), PACE) == 0
    m.d.comb += stage.o.ready.eq(acts & claim.free(hint=0))
    waits = pulse(m, stage.i.valid & ~stage.i.ready, "waits")
    m.d.comb += stage.i.valid.eq(waits | acts & claim.free(hint=1))
    tags = 2 ** len(stage.i.p.position.column)
    came, left = (claim.count(taken(port), tags) for port in (stage.i, stage.o))
    m.d.comb += stage.i.p.position.column.eq(came)
    claim.rule((stage.o.p.position.column == left) & (left != came), when=stage.o.valid)
    claim.rule(stage.i.valid, when=stage.i.ready)
    claim.waits(stage.o.valid, stage.o.ready)
    claim.lively((came != left) | stage.i.valid, taken(stage.o), stage.o.valid, PATIENCE)
    unjudged = (came - claim.count(taken(stage.judge.i), tags))[: len(came)]
    claim.rule(unjudged < PLACES, when=stage.copier.begins)
    claim.goal(stage.copier.begins & (unjudged == PLACES - 1))


def quarter_limits(claim: Claim) -> None:
    """No quarter-pixel candidate outside the range is weighed."""
    stage = claim.add("fractional", QuarterPixels(CODED))
    claim.forget("*.patches*")
    claim.forget("*.scorer*")
    claim.loosen(stage.i.valid, stage.o.ready, hint=1)
    at_limit = {"leaders": {"by_cost": {"vector": {"x": CODED.range}}}}
    claim.loosen(stage.i.p, hint=stage.i.p.shape().const(at_limit))
    claim.loosen(stage.lanes, hint=0)
    weighed, reach = stage.judge.shapes.weighed, CODED.range * QUARTERS
    x, y = weighed.p.vector.x, weighed.p.vector.y
    claim.rule((abs(x) <= reach) & (abs(y) <= reach), when=weighed.valid)
    claim.goal(weighed.valid & (x == reach))
