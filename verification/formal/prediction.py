"""Claims about the way of the predicted pixels, from a verdict to the bus."""

from typing import Any

from amaranth import C, Cat, Mux, Signal
from amaranth.lib.wiring import connect

from mvcore_model.config import Config
from mvcore_model.spec.compensate import HALVES, Compensation
from mvcore_rtl.axi.pixels import ABORTED, PixelSender
from mvcore_rtl.compensate import Compensate
from mvcore_rtl.compensate.buffer import Buffer
from mvcore_rtl.pipeline import fill, pulse, register
from verification.formal.axi import channel
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.surroundings import Verdicts, taken

BLOCKS = 4  # of a frame, each with another tiling
CONFIG = Config(range=1, subpel="half", partitions="shared", prediction=True, max_size=(64, 16))
SIZES = Compensation(CONFIG)


def compensated_blocks(claim: Claim) -> None:
    """The buffer is given each word of a block once, and only while a half is free. Each verdict
    passes once, each tile is released after its last read, and the stage never stops."""
    m, stage = claim.m, claim.add("compensate", Compensate(CONFIG))
    verdicts, words = Verdicts(claim, CONFIG, claim.free(hint=1)), stage.prediction
    claim.engine = EACH_STATE
    claim.forget("*.patches*")
    connect(m, verdicts.o, stage.i)
    claim.loosen(stage.o.ready, hint=1)
    claim.loosen(words.ready)
    m.d.comb += verdicts.ended.eq(taken(words) & words.p.last)

    owed = Signal(2)
    m.d.sync += owed.eq(owed + taken(stage.i) - taken(stage.o))
    with m.If(taken(stage.i)):
        kept = register(m, _identity(stage.i.p), "kept")
    claim.rule(owed == stage.o.valid)
    claim.rule(_identity(stage.o.p) == kept, when=stage.o.valid)

    (buffer,) = claim.inner(Buffer)
    line, written, held = buffer.i.p.line, Signal(SIZES.words), Signal(range(HALVES + 1))
    is_stored, with_this = buffer.i.valid & line.ends_block, written | 1 << line.word
    m.d.sync += held.eq(held + is_stored - (taken(words) & words.p.ends_block))
    with m.If(buffer.i.valid & line.kept):
        m.d.sync += written.eq(Mux(line.ends_block, 0, with_this))
        claim.rule((held < HALVES) & (with_this != written) & (line.ends_block == with_this.all()))
    stored = claim.count(is_stored, BLOCKS)
    claim.rule(line.kept & (line.last == (stored == BLOCKS - 1)), when=is_stored)

    # A block is a tile here. Its last row has its turn a clock before it is released.
    claim.rule(pulse(m, stage.release.valid, "released", SIZES.stored - 2) == is_stored)
    claim.rule(stage.release.p.column == stored, when=stage.release.valid)
    moves = buffer.i.valid | stage.o.valid | words.valid | verdicts.starved
    claim.lively(C(1), moves, 0, clocks=SIZES.stored + 2)
    claim.goal((held == HALVES) & stage.i.valid)
    claim.goal(verdicts.ended)


def _identity(decided: Any) -> Any:
    return Cat(decided.position, decided.verdict.rectangle)


def buffered_words(claim: Claim) -> None:
    """Given blocks in that way, the buffer gives each word of each once, in order, with its own
    pixels, and holds it until it is taken."""
    m, buffer = claim.m, claim.add("buffer", Buffer(CONFIG))
    claim.engine = EACH_STATE
    line, word, count = buffer.i.p.line, buffer.o.p, BLOCKS * SIZES.words
    bits, held = len(line.word), Signal(range(HALVES + 1))
    came, left = claim.count(buffer.i.valid, count), claim.count(taken(buffer.o), count)
    is_stored = buffer.i.valid & line.ends_block
    m.d.sync += held.eq(held + is_stored - buffer.emptied)
    claim.loosen(buffer.o.ready)

    # They come from the last to the first, each with its number in the frame for pixels.
    number = came ^ (SIZES.words - 1)
    m.d.comb += buffer.i.valid.eq(claim.free(hint=1) & (held < HALVES))
    m.d.comb += fill(line, kept=1, word=number, ends_block=came[:bits].all(), last=came.all())
    m.d.comb += fill(buffer.i.p, predicted=number[:bits], current=number[bits:])
    with m.If(buffer.o.valid):
        claim.rule(held.any() & (word.predicted == left[:bits]) & (word.current == left[bits:]))
        claim.rule((word.ends_block == left[:bits].all()) & (word.last == left.all()))
    claim.rule(buffer.emptied == (taken(buffer.o) & word.ends_block))
    claim.waits(buffer.o.valid, buffer.o.ready)
    claim.lively(held.any(), buffer.o.valid, 0, clocks=SIZES.read + 1)
    claim.goal((held == HALVES) & buffer.o.valid & word.last)


def pixel_packets(claim: Claim) -> None:
    """T holds until READY, and has each word once. An abort closes an open packet with one more
    beat, before any of the next frame. A frame is finished only once it is sent and delivered."""
    m, sender = claim.m, claim.add("sender", PixelSender(CONFIG))
    bus, word = sender.bus, sender.i.p
    claim.loosen(sender.i.valid, word, bus.tready, sender.abort, sender.delivered)
    claim.waits(*channel(bus, "t"))
    sent, closes = bus.tvalid & bus.tready, bus.tuser == ABORTED

    # The core is in reset during an abort, so what it offers then is void.
    enters, owed = taken(sender.i) & ~sender.abort, Signal(2)
    m.d.sync += owed.eq(owed + enters - (sent & ~closes))
    with m.If(enters):
        kept = register(m, Cat(word.predicted, word.current, word.last, word.ends_block), "kept")
    claim.rule(owed == (bus.tvalid & ~closes))
    claim.rule(Cat(bus.tdata, bus.tlast, bus.tuser) == kept, when=bus.tvalid & ~closes)

    is_open, is_cut, is_whole, is_sent, is_delivered = (
        Signal(name=name) for name in ("is_open", "is_cut", "is_whole", "is_sent", "is_delivered")
    )
    with m.If(enters):
        m.d.sync += [is_open.eq(~word.last), is_whole.eq(word.last)]
    with m.If(sent & closes):
        m.d.sync += is_cut.eq(0)
    m.d.sync += is_sent.eq(is_sent | sent & ~closes & is_whole)
    m.d.sync += is_delivered.eq(is_delivered | sender.delivered)
    with m.If(sender.finished | sender.abort):
        m.d.sync += [is_sent.eq(0), is_delivered.eq(0)]
    with m.If(sender.abort):
        m.d.sync += [is_open.eq(0), is_whole.eq(0)]
    with m.If(sender.abort & is_open):
        m.d.sync += is_cut.eq(1)
    claim.rule(is_cut & bus.tlast, when=bus.tvalid & closes)
    claim.rule(~is_cut | sent & closes, when=enters)
    claim.rule(sender.finished == (is_sent & (is_delivered | sender.delivered)))
    claim.lively(is_cut, bus.tvalid, 0, clocks=2)
    claim.goal(enters & is_cut)
    claim.goal(sender.finished)
