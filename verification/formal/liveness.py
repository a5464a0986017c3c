"""The claim that a frame always ends."""

from math import prod

from amaranth import Mux, Signal

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_rtl.core import Core
from mvcore_rtl.pipeline import fill, pulse
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.surroundings import memory, taken

# Its three rows of tiles need more columns than the ring has, so fetch must wait for the search.
CONFIG = Config(search="full", range=1, lanes=16, bus_width=256, max_size=(32, 48))


def frame_ends(claim: Claim) -> None:
    """A frame has only so many transfers, and until it ends the core is never long without one,
    unless memory or the consumer holds it up. So it ends if those keep answering."""
    m, core = claim.m, claim.add("core", Core(CONFIG))
    claim.engine = EACH_STATE
    m.d.comb += fill(core.start.p, width=CONFIG.max_size[0], height=CONFIG.max_size[1])
    claim.forget("*.window.*")
    claim.loosen(core.start.valid, core.result.ready, hint=1)
    held_up = memory(claim, core.read, core.data) | core.result.valid
    running, moves = ~core.start.ready, taken(core.read) | taken(core.data) | taken(core.result)
    claim.lively(running, moves, held_up, clocks=40)
    for port in (core.read, core.result):
        claim.waits(port.valid, port.ready)

    tiles = CONFIG.tiles(*CONFIG.max_size)
    most = tiles[1] * Geometry(CONFIG).rows
    reads = Signal(range(most + 1))
    m.d.sync += reads.eq(Mux(running, reads + taken(core.read), 0))
    claim.rule(reads < most, when=core.read.valid)
    is_last = claim.count(taken(core.result), prod(tiles)) == prod(tiles) - 1
    claim.rule(core.result.p.last == is_last, when=core.result.valid)
    is_new = core.result.valid & ~pulse(m, core.result.valid, "was_offered")
    claim.rule(~running, when=is_new & is_last)
    claim.goal(taken(core.result) & is_last)
