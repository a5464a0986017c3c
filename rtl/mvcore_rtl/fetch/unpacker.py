"""The half of fetch that turns memory's answers into pieces of the window's rows."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.samples import format_of
from mvcore_rtl.fetch.strips import burst_layout, room_for, strip_end
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, pulse, register, select


class Unpacker(wiring.Component):
    """Gives a piece a clock, `Latency.unpack` clocks after taking it, with the frame's left and
    right edges repeated. Memory waits while an edge is written."""

    def __init__(self, config: Config) -> None:
        self._config = config
        shapes = layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(burst_layout(config))),
                "data": In(stream.Signature(shapes.data)),
                "o": Out(flow(shapes.unpacked)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry, burst = Geometry(self._config), self.i.p
        margin, per_beat = geometry.margin // geometry.piece, geometry.beat_pieces

        # The left edge's pieces count up to 0; a row that is not at an edge starts there.
        piece = Signal(range(-margin, geometry.strip_pieces - margin), init=-margin)
        held = burst.tail // geometry.piece
        tiles_end = strip_end(self._config, burst) // geometry.piece
        left, at_tail = piece < 0, piece == held
        # Neither of these holds for a row's first piece.
        right = Signal()
        ends = Signal()
        part = piece[: (per_beat - 1).bit_length()]
        before_end = Mux(burst.last, tiles_end + (margin - 1), geometry.strip // geometry.piece - 2)
        words, whole = self.data.p.word, self.data.valid
        if geometry.piece > geometry.beat:
            words, whole = self._two_beats(m, left, at_tail)
        supplied = right | whole
        step = self.i.valid & supplied
        m.d.comb += [
            self.data.ready.eq(self.i.valid & ~left & ~right & (at_tail | part.all())),
            self.i.ready.eq(supplied & ends),
        ]
        with m.If(step):
            next_is_first = Mux(burst.ends_strip, burst.last, burst.first)
            m.d.sync += piece.eq(Mux(ends, Mux(next_is_first, -margin, 0), piece + 1))
            m.d.sync += [right.eq(~ends & (right | at_tail)), ends.eq(piece == before_end)]

        late = delay(m, burst, Latency.unpack - 1, "burst")
        row_ends = delay(m, ends, Latency.unpack - 1, "ends")
        m.d.comb += self.o.valid.eq(pulse(m, step, "step", Latency.unpack))
        samples = self._samples(m, words, Mux(left, 0, part))
        m.d.sync += fill(
            self.o.p,
            samples=self._repeat(m, samples, left, right, at_tail, step),
            row=late.row,
            first=late.first,
            plane=late.plane,
            ends_row=row_ends,
            ends_strip=row_ends & late.ends_strip,
            room=room_for(m, self._config, late),
        )
        return m

    def _two_beats(self, m: Module, left: Any, at_tail: Any) -> tuple[Any, Any]:
        """The words of a piece that is two beats wide, and whether they are all there. One beat is
        enough for the left edge, and for a row that ends in it."""
        beat, word = Geometry(self._config).beat, self.data.p.word
        has_first = Signal()
        first_beat = Signal.like(word, reset_less=True)
        ends_in_first = at_tail & ~self.i.p.tail[beat.bit_length() - 1]
        enough = has_first | left | ends_in_first
        with m.If(self.data.valid & self.data.ready):
            m.d.sync += [has_first.eq(~enough), first_beat.eq(word)]
        return Cat(Mux(has_first, first_beat, word), word), self.data.valid & enough

    def _samples(self, m: Module, words: Any, part: Any) -> list[Any]:
        """The bits that are kept of one piece of the words, after a clock."""
        geometry, dropped = Geometry(self._config), format_of(self._config).dropped
        stored = ArrayLayout(8 * geometry.sample_bytes, geometry.piece)
        parts = ArrayLayout(stored, geometry.beat_pieces)(words)
        taken = register(m, select(m, part, list(parts), stored, "part"), "taken")
        return [word[dropped : dropped + geometry.sample_bits] for word in taken]

    def _repeat(
        self, m: Module, samples: list[Any], left: Any, right: Any, at_tail: Any, step: Any
    ) -> Any:
        """A piece's samples a clock later, those outside the frame replaced by its edge."""
        geometry = Geometry(self._config)
        tail = self.i.p.tail[: (geometry.piece - 1).bit_length()]
        edge = Signal(geometry.sample_bits, reset_less=True)
        edge_column = register(m, Mux(left, 0, tail), "edge_column")
        outermost = select(m, edge_column, samples, len(edge), "outermost")
        with m.If(pulse(m, step & ~right, "from_memory")):
            m.d.sync += edge.eq(outermost)

        outside, partly = register(m, left | right, "outside"), register(m, at_tail, "partly")
        tail = register(m, tail, "tail")
        repeats = Cat(outside | partly & (tail < at) for at in range(len(samples)))
        repeats = register(m, repeats, "repeats")
        return Cat(
            Mux(repeats[at], edge, register(m, sample, f"sample{at}"))
            for at, sample in enumerate(samples)
        )
