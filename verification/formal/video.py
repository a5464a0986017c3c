"""Claims about the video input, on both sides of its queue. The first proves the order of entries
that the second is given."""

from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib.wiring import connect

from mvcore_model.config import Config
from mvcore_model.spec.video import PAGE, FrameRing
from mvcore_rtl.axi.bursts import BurstWriter
from mvcore_rtl.axi.video_in.crossing import Crossing
from mvcore_rtl.axi.video_in.framer import Framer
from mvcore_rtl.axi.video_in.layouts import Kind
from mvcore_rtl.axi.video_in.recorder import Recorder
from mvcore_rtl.axi.video_in.rows import Rows
from mvcore_rtl.pipeline import chain, fill, register
from verification.formal.axi import channel
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.surroundings import taken

CONFIG = Config(video_in=True, max_size=(16, 2))
SETTINGS: dict[str, Any] = {"video_width": 13, "video_height": 2, "ring_address": 5 * PAGE}
BEATS = 4  # of a frame: two to a row
TAGS = 32  # twice as many as the crossing holds


def _beats_left(m: Module, passes: Value, kind: Any) -> Signal:
    """Of the open frame, after the entries that have passed."""
    left = Signal(range(BEATS + 1))
    with m.If(passes), m.Switch(kind):
        for case, then in ((Kind.OPEN, BEATS), (Kind.ROW, left - 1), (Kind.TEAR, 0)):
            with m.Case(case):
                m.d.sync += left.eq(then)
    return left


def video_groups(claim: Claim) -> None:
    """Groups cross in order and unchanged, or else the loss is told. Both sides have one clock
    here, on any edge of which a group may come."""
    m, crossing = claim.m, claim.add("crossing", Crossing())
    claim.engine = EACH_STATE
    bus, came = crossing.bus, Signal(range(TAGS), reset_less=True)
    m.d.sync += came.eq(came + bus.tvalid)
    claim.loosen(bus.tvalid, crossing.o.ready)
    m.d.comb += [crossing.clock.eq(claim.domain.clk), bus.tdata.eq(came)]
    m.d.comb += [bus.tuser.eq(1), bus.tlast.eq(1)]
    tag, is_known, due = crossing.o.p.pixels[0], Signal(), Signal(range(TAGS))
    with m.If(crossing.lost):
        m.d.sync += [is_known.eq(0), due.eq(0)]
    with m.Elif(taken(crossing.o)):
        m.d.sync += [is_known.eq(1), due.eq(tag + 1)]
    claim.rule(tag == due, when=crossing.o.valid & is_known)
    claim.lively(is_known & (due != came), crossing.o.valid, 0, clocks=7)
    claim.goal(crossing.lost & is_known)


def video_rows(claim: Claim) -> None:
    """Whatever groups come, only whole rows are committed, and no more than an open frame has.
    The queue holds what it offers."""
    m, framer = claim.m, claim.add("framer", Framer(CONFIG))
    rows, group, put = claim.add("rows", Rows(CONFIG, least=8)), framer.i.p, framer.o.p
    chain(m, framer, rows)
    m.d.comb += [*fill(framer.settings, **SETTINGS), framer.has_room.eq(rows.has_room)]
    claim.loosen(framer.i.valid, group.first, group.last, group.more, group.pixels[0][0])
    claim.loosen(framer.on, rows.o.ready, hint=1)
    claim.loosen(framer.lost, framer.done, hint=0)

    left = _beats_left(m, framer.o.valid & put.ends_entry, put.kind)
    with m.If(framer.o.valid & (put.kind == Kind.ROW)):
        claim.rule((left != 0) & (put.commits == (left[0] & put.ends_entry)))
    claim.rule(left == 0, when=framer.o.valid & (put.kind == Kind.OPEN))
    claim.waits(rows.o.valid, rows.o.ready, rows.o.p)
    claim.goal(framer.stray)


def video_writes(claim: Claim) -> None:
    """For any such entries, AW and W hold until READY, and each burst is one row of a slot."""
    m, ring, recorder = claim.m, FrameRing(CONFIG), claim.add("recorder", Recorder(CONFIG))
    bursts, entries = claim.add("bursts", BurstWriter(CONFIG, 1)), recorder.i
    connect(m, recorder.o, bursts.i[0])
    m.d.comb += fill(recorder.settings, **SETTINGS)
    claim.engine = EACH_STATE

    left = _beats_left(m, taken(entries), entries.p.kind)
    m.d.sync += entries.valid.eq(~taken(entries) & (entries.valid | claim.free(hint=1)))
    with m.If(~entries.valid):
        pixel, tears = register(m, claim.free(2, hint=0), "choices")
    m.d.comb += entries.p.groups[0].eq(pixel)
    with m.If(left == 0):
        m.d.comb += entries.p.kind.eq(Kind.OPEN)
    with m.Elif(tears & ~left[0]):
        m.d.comb += entries.p.kind.eq(Kind.TEAR)

    bus, owed = bursts.bus, Signal(4)
    claim.loosen(recorder.stop, recorder.starting, hint=0)
    claim.loosen(recorder.pairs.ready, bus.awready, bus.wready, hint=1)
    m.d.comb += bus.bvalid.eq(claim.free(hint=1) & owed.any())
    m.d.sync += owed.eq(owed + (bus.wvalid & bus.wready & bus.wlast) - bus.bvalid)

    for name in ("aw", "w"):
        claim.waits(*channel(bus, name))
    slots = range(SETTINGS["ring_address"], SETTINGS["ring_address"] + ring.size, ring.slot)
    starts = [at + y * ring.stride for at in slots for y in (0, 1)]
    claim.rule(bus.awaddr.matches(*starts) & (bus.awlen == 1), when=bus.awvalid)
    claim.goal(bus.awvalid & (bus.awaddr == starts[-1]))
