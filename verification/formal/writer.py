"""Claims about the writer, on a narrow bus and on a wide one."""

from typing import Any

from amaranth import Cat, Mux, Signal
from amaranth.lib.wiring import connect

from mvcore_model.config import Config
from mvcore_rtl.axi.bursts import FLIGHT_BITS, BurstWriter
from mvcore_rtl.axi.buses import INCR
from mvcore_rtl.axi.registers import RESULT_BYTES
from mvcore_rtl.axi.writer import Writer
from mvcore_rtl.pipeline import fill, register
from verification.formal.axi import PAGE, channel
from verification.formal.claim import Claim
from verification.formal.engine import ALL_STATES, EACH_STATE
from verification.formal.surroundings import taken

NARROW, WIDE = (Config(writer=True, bus_width=bits, max_size=(64, 16)) for bits in (64, 256))


def _joined(claim: Claim, config: Config) -> tuple[Any, Any]:
    """A writer, and the bus behind its burst writer."""
    writer = claim.add(f"writer{config.bus_width}", Writer(config))
    bursts = claim.add(f"bursts{config.bus_width}", BurstWriter(config, 1))
    connect(claim.m, writer.o, bursts.i[0])
    return writer, bursts.bus


def _writer(claim: Claim, config: Config) -> tuple[Any, Any]:
    """One that is given any runs, and any aborts, on a bus that stalls at will."""
    writer, bus = _joined(claim, config)
    claim.loosen(writer.runs.valid, writer.words.valid, hint=1)
    claim.loosen(writer.drain, hint=0)
    claim.loosen(writer.runs.p.more, bus.awready, bus.wready)
    return writer, bus


def write_channels(claim: Claim) -> None:
    """The writer holds AW and W until READY, also across an abort, and writes within a page."""
    for config in (NARROW, WIDE):
        writer, bus = _writer(claim, config)
        claim.loosen(writer.runs.p.index, writer.words.p, bus.bvalid, hint=0)
        claim.loosen(writer.address, hint=PAGE - 2 * RESULT_BYTES)
        for name in ("aw", "w"):
            claim.waits(*channel(bus, name))
        end = bus.awaddr % PAGE + (bus.awlen + 1) * (config.bus_width // 8)
        claim.rule((end <= PAGE) & (bus.awburst == INCR), when=bus.awvalid)
        claim.goal(bus.awvalid & ~bus.awready & (end == PAGE))
        claim.goal(bus.wvalid & ~bus.wready & bus.wlast)


def write_bursts(claim: Claim) -> None:
    """Each burst has as many beats as its AWLEN says, with WLAST on the last, and none is left open
    when the writer is idle. The memory here takes one burst at a time."""
    m = claim.m
    for config in (NARROW, WIDE):
        (writer, bus), left, answering = _joined(claim, config), Signal(9), Signal()
        claim.loosen(writer.runs.valid, writer.words.valid, writer.runs.p.more, writer.drain)
        m.d.comb += [
            writer.address.eq(PAGE - RESULT_BYTES * claim.free(3)),
            bus.awready.eq(claim.free() & (left == 0) & ~answering),
            bus.wready.eq(claim.free() & (left != 0)),
            bus.bvalid.eq(claim.free() & answering),
        ]
        sent = bus.wvalid & bus.wready
        m.d.sync += left.eq(Mux(bus.awvalid & bus.awready, bus.awlen + 1, left - sent))
        m.d.sync += answering.eq(sent & bus.wlast | answering & ~bus.bvalid)
        claim.rule(bus.wlast == (left == 1), when=sent)
        claim.rule((left == 0) & ~answering & ~bus.awvalid & ~bus.wvalid, when=writer.idle)
        claim.goal(sent & (left == 2))
        claim.goal(bus.bvalid & bus.awvalid)


def write_counter(claim: Claim) -> None:
    """The count of unanswered bursts never overflows: a frame is finished only when none is."""
    m, (writer, bus) = claim.m, _writer(claim, NARROW)
    claim.engine = ALL_STATES
    owed = Signal(FLIGHT_BITS + 2)
    claim.loosen(writer.runs.p.ends_frame, hint=0)
    m.d.comb += writer.address.eq(PAGE - RESULT_BYTES * claim.free(1, hint=0))
    m.d.comb += bus.bvalid.eq(claim.free(hint=0) & (owed != 0))
    m.d.sync += owed.eq(owed + (bus.awvalid & bus.awready) - (bus.bvalid & bus.bready))
    claim.rule(owed <= 2**FLIGHT_BITS)
    claim.rule(owed == 0, when=writer.idle | writer.finished)
    claim.goal(owed == 2**FLIGHT_BITS)


def shared_bursts(claim: Claim) -> None:
    """With two sources, W has the beats of the run that was taken last, and no others. Each run is
    answered once, to its own source, after the answer to its last burst."""
    m, bursts = claim.m, claim.add("bursts", BurstWriter(NARROW, 2))
    claim.engine = EACH_STATE
    bus, left, whose = bursts.bus, Signal(2), Signal()
    claim.loosen(bus.awready, bus.wready, hint=1)
    sent = bus.wvalid & bus.wready
    m.d.sync += left.eq(left - sent)
    for number, source in enumerate(bursts.i):
        claim.loosen(source.runs.valid, source.beats.valid)
        # Each has two beats. Those of the second source lie on both sides of a page's end.
        m.d.comb += fill(source.runs.p, address=-number, more=1)
        m.d.comb += source.beats.p.data.eq(number)
        with m.If(taken(source.runs)):
            m.d.sync += [left.eq(2), whose.eq(number)]
            claim.rule(left == 0)
        claim.rule(taken(source.beats) == (sent & (whose == number)))
    claim.rule(left.any() & (bus.wdata == whose), when=bus.wvalid)

    # For each burst that is written and not answered, a bit for the source whose run it ends.
    depth = 2**FLIGHT_BITS
    ends, written, asked = Signal(2 * depth), Signal(range(depth + 1)), Signal(range(depth + 1))
    m.d.comb += bus.bvalid.eq(claim.free() & written.any() & asked.any())
    closes, staying = sent & bus.wlast, (written - bus.bvalid).as_unsigned()[: len(written)]
    m.d.sync += [written.eq(staying + closes), ends.eq(ends >> 2 * bus.bvalid)]
    m.d.sync += asked.eq(asked + (bus.awvalid & bus.awready) - bus.bvalid)
    with m.If(closes):
        m.d.sync += ends.word_select(staying, 2).eq((left == 1) << whose)
    due = register(m, Mux(bus.bvalid, ends[:2], 0), "due", reset=True)
    claim.rule(Cat(source.answered for source in bursts.i) == due)
    claim.goal((written == depth) & bus.bvalid & ends[1])
