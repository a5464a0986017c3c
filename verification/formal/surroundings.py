"""Stand-ins for what lies around a stage. Each may stall for any time."""

from collections.abc import Callable, Sequence
from typing import Any
from unittest.mock import patch

from amaranth import Mux, Signal, Value

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_rtl.decide.split import WholeOrSplit
from mvcore_rtl.pipeline import fill, look_up, pulse, register
from mvcore_rtl.tiles import Tiles
from verification.formal.claim import Claim

# The memory takes no further read while it owes this many words.
MOST_OWED = 2


class ShortStrips(Geometry):
    """Fetch reads only the first rows of each strip, which gives far fewer states."""

    fetched_rows = 8

    @classmethod
    def built(cls) -> Any:
        return patch("mvcore_rtl.fetch.strips.Geometry", cls)


def taken(port: Any) -> Value:
    return port.valid & port.ready


def offers(claim: Claim, port: Any, has_more: Any = 1, stalls: bool = True) -> None:
    """A source that may begin an offer on any clock, and holds it until it is taken."""
    waits = pulse(claim.m, port.valid & ~port.ready, "waits")
    claim.m.d.comb += port.valid.eq(waits | has_more & (claim.free(hint=1) if stalls else 1))


def memory(claim: Claim, read: Any, data: Any, stalls: bool = True) -> Value:
    """Answers each read, with any words. Tells when it is the memory's turn to act."""
    m, owed = claim.m, Signal(range(2 * MOST_OWED))
    has_room = owed < MOST_OWED
    m.d.comb += read.ready.eq(has_room & (claim.free(hint=1) if stalls else 1))
    offers(claim, data, owed != 0, stalls)
    m.d.sync += owed.eq(owed + Mux(taken(read), read.p.beats, 0) - taken(data))
    claim.loosen(data.p, hint=0)
    return read.valid & has_room | (owed != 0) & ~data.valid


def memory_of(claim: Claim, read: Any, data: Any, word_at: Callable[[Value], Value]) -> Value:
    """The same for one with contents. It answers one read at a time, with no gap between."""
    m, owed, address = claim.m, Signal.like(read.p.beats), Signal.like(read.p.address)
    has_room = owed == taken(data)
    m.d.comb += [read.ready.eq(claim.free(hint=1) & has_room), data.p.word.eq(word_at(address))]
    offers(claim, data, owed != 0)
    with m.If(taken(read)):
        m.d.sync += [owed.eq(read.p.beats), address.eq(read.p.address)]
    with m.Elif(taken(data)):
        m.d.sync += [owed.eq(owed - 1), address.eq(address + len(data.p.word) // 8)]
    return read.valid & has_room | (owed != 0) & ~data.valid


class Frames:
    """Has some stages `begin` a frame of each of some sizes in turn, at any time after the one
    before has `ended`."""

    def __init__(self, claim: Claim, sizes: Sequence[tuple[int, int]], *stages: Any) -> None:
        m, self.running, self.ended = claim.m, Signal(), Signal()
        starts = ~self.running & claim.free(hint=1)
        choice = claim.count(starts, len(sizes))
        m.d.sync += self.running.eq(starts | self.running & ~self.ended)
        self.begin, sides = pulse(m, starts, "begin"), []
        for name, table in zip(("width", "height"), zip(*sizes, strict=True), strict=True):
            side = look_up(m, choice, table, range(max(table) + 1), f"next_{name}")
            with m.If(starts):
                sides.append(register(m, side, name, reset=True))
        self.width, self.height = sides
        for stage in stages:
            m.d.comb += stage.begin.eq(self.begin)
            m.d.comb += fill(stage.settings, width=self.width, height=self.height)


def covering(side: Value, size: int) -> Value:
    """How many steps of a size cover a side of the frame."""
    return (side + (size - 1)) // size


def within(at: Value, side: Any) -> Value:
    """The nearest column or row that a frame has."""
    return Mux(at < 0, 0, Mux(at < side, at, side - 1)).as_unsigned()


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
