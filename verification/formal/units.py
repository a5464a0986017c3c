"""The claim about HEVC's uniters."""

from dataclasses import replace

from amaranth import C, Cat, Mux, Signal

from mvcore_model.spec.merges import UNITER_LATENCY, UNITS
from mvcore_model.spec.order import order
from mvcore_model.tiling import BLOCK
from mvcore_rtl.output.uniter import Uniter
from mvcore_rtl.pipeline import fill, look_up
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.quarter import MERGING
from verification.formal.surroundings import taken

# One unit fits, and the next lacks its right half.
JOINING = replace(MERGING, max_size=(48, 32))


def united_blocks(claim: Claim) -> None:
    """Whichever blocks are skipped and agree, each is covered by one result, with its own vector
    and flag and its share of the SAD. The uniter never waits for itself."""
    m, uniter = claim.m, claim.add("uniter", Uniter(JOINING, UNITS[0]))
    claim.engine = EACH_STATE
    blocks, block, given = order(JOINING, JOINING.max_size), uniter.i.p, uniter.o.p
    corners = list(zip(blocks.x.tolist(), blocks.y.tolist(), strict=True))
    came = claim.count(taken(uniter.i), len(corners))
    owed, skips, moves = (Signal(len(corners), name=name) for name in ("owed", "skips", "moves"))

    # Each block's SAD is its bit. A frame comes once the one before has left.
    m.d.comb += fill(uniter.settings, width=JOINING.max_size[0], height=JOINING.max_size[1])
    m.d.comb += uniter.i.valid.eq(claim.free(hint=1) & ((came != 0) | (owed == 0)))
    claim.loosen(uniter.o.ready, block.skip, hint=1)
    claim.loosen(block.mvx[0])
    for name, table in zip("xy", zip(*corners, strict=True), strict=True):
        m.d.comb += block[name].eq(look_up(m, came, table, block[name].shape(), name))
    m.d.comb += fill(block, w=BLOCK, h=BLOCK, sad=1 << came, last=came == len(corners) - 1)

    covered = Cat(
        (given.x <= x) & (x < given.x + given.w) & (given.y <= y) & (y < given.y + given.h)
        for x, y in corners
    )
    gone = Mux(taken(uniter.o), covered, 0)
    for bits, coming, going in (
        (owed, C(1), C(1)),
        (skips, block.skip, given.skip),
        (moves, block.mvx[0], given.mvx[0]),
    ):
        m.d.sync += bits.eq(bits & ~gone | (taken(uniter.i) & coming) << came)
        claim.rule(bits & covered == Mux(going, covered, 0), when=uniter.o.valid)
    claim.rule(covered.any() & (given.sad == covered), when=uniter.o.valid)
    claim.rule(given.last == ((came == 0) & (owed == covered)), when=uniter.o.valid)
    claim.waits(uniter.o.valid, uniter.o.ready, given)
    starved = uniter.i.ready & ((came != 0) | (owed == 0))
    claim.lively(C(1), uniter.o.valid | starved, 0, UNITER_LATENCY + 1)
    for w, h in ((2, 2), (2, 1), (1, 2)):
        claim.goal(taken(uniter.o) & (given.w == w * BLOCK) & (given.h == h * BLOCK))
