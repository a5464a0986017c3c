"""Stand-ins for what lies around a stage. Each may stall for any time."""

from typing import Any

from amaranth import Mux, Signal, Value

from mvcore_model.config import Config
from mvcore_rtl.decide.split import WholeOrSplit
from mvcore_rtl.pipeline import fill, pulse
from mvcore_rtl.tiles import Tiles
from verification.formal.claim import Claim

# The memory takes no further read while it owes this many words.
MOST_OWED = 2


def taken(port: Any) -> Value:
    return port.valid & port.ready


def memory(claim: Claim, read: Any, data: Any) -> Value:
    """Answers each read, with any words. Tells when it is the memory's turn to act."""
    m, owed = claim.m, Signal(range(2 * MOST_OWED))
    has_room, offered = owed < MOST_OWED, pulse(m, data.valid & ~data.ready, "offered")
    m.d.comb += read.ready.eq(claim.free(hint=1) & has_room)
    m.d.comb += data.valid.eq((owed != 0) & (claim.free(hint=1) | offered))
    m.d.sync += owed.eq(owed + Mux(taken(read), read.p.beats, 0) - taken(data))
    claim.loosen(data.p, hint=0)
    return read.valid & has_room | (owed != 0) & ~data.valid


class Verdicts:
    """The decide stage's output `o`, for one frame of the largest size after another. The blocks
    have the four tilings in turn.

    A frame may `begin` once the one before has `ended`. The stage is `starved` while it waits for
    a block to be `searched`.
    """

    def __init__(self, claim: Claim, config: Config, searched: Value) -> None:
        m, running = claim.m, Signal()
        tiles, decide = claim.add("tiles", Tiles(config)), claim.add("decide", WholeOrSplit(config))
        self.o, self.begin, self.ended = decide.o, tiles.begin, Signal()
        m.d.sync += [running.eq(~self.ended), tiles.begin.eq(~running)]
        m.d.comb += fill(tiles.settings, width=config.max_size[0], height=config.max_size[1])

        m.d.comb += decide.i.valid.eq(tiles.o.valid & searched)
        m.d.comb += tiles.o.ready.eq(taken(decide.i))
        self.starved = tiles.o.valid & decide.i.ready & ~decide.i.valid
        at, outcome = tiles.o.p.position, decide.i.p
        tiling = (at.row + at.column)[:2]
        with m.If(taken(decide.i)):
            m.d.comb += [outcome.position.eq(at), outcome.split.kind.eq(tiling - 1)]
            m.d.comb += outcome.leaders.by_cost.cost.eq(tiling != 0)
