"""Copies a block's pixels and its patches out of the window, between two searches."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import COPY_WIDTH, CURRENT_PIECE, SKIP_PIECE, Piece, passes_of
from mvcore_model.tiling import BLOCK
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.fractional.quarter.pieces import Cursor, whole_vector
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, delay, fill, flow, follow, new_flow, pulse, register, scaled


class Copier(wiring.Component):
    """Starts on an outcome once the gradients of the one before are `read`. It takes the outcome
    only with its last beat, and so keeps the next search out of the window. Each beat is on
    `copies` a clock after its turn, and its rows come back on `lanes`.

    The block is offered `QuarterLatency.copied` clocks after the patches at its winners. Those at
    inherited vectors come last, since they wait for what is `predicted`. That is then offered on
    `skips`, as long after the first of them.

    In HEVC those patches belong to the block before, and `visit` says which of the two are wanted.
    The others take their clocks, but are not stored.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes, own = config, layouts(config), own_layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(shapes.outcome)),
                "predicted": In(stream.Signature(own.predicted)),
                "copies": Out(flow(shapes.copy)),
                "lanes": In(shapes.rows["lanes"].shape),
                "copied": Out(flow(own.copied)),
                "read": In(1),
                "o": Out(stream.Signature(own.block)),
                "skips": Out(stream.Signature(own.predicted)),
            }
            | ({"visit": In(own.visit)} if config.merges else {})
        )
        self._own: Any = self.visit.own if config.merges else 1
        self._late: Any = self.visit.late if config.merges else 1
        self.begins = Signal()

    def elaborate(self, platform: object) -> Module:
        m, passes = Module(), passes_of(self._config)
        programs = [
            [Piece(CURRENT_PIECE, pieces[0].box), *pieces, *passes.skipped]
            for pieces in passes.searched
        ]
        m.submodules.cursor = cursor = Cursor(self._config, programs, self._strips)
        at = cursor.o
        running = Signal()
        occupied = Signal()
        waits = self._hand_on_skip(m, cursor) if self._config.coded_cost else 0
        starts = self.i.valid & ~running & ~occupied
        m.d.comb += [cursor.outcome.eq(self.i.p), self.begins.eq(starts & self._own)]
        m.d.comb += cursor.advance.eq(starts | running & ~Value.cast(waits))
        m.d.sync += running.eq(starts | running & ~self.i.ready)
        m.d.sync += occupied.eq(self.begins | occupied & ~self.read)
        closing = at.last_piece & at.last_strip & (at.step == at.last_step - 1)
        m.d.sync += self.i.ready.eq(running & closing)

        place: Any = Signal.like(self.o.p.place)
        m.d.sync += place.eq(place + (self.i.ready & self._own))
        self._hand_on_block(m, cursor, place)
        corner, stores = self.i.p.corner, cursor.advance
        if self._config.merges:
            is_late = at.piece.matches(*(piece.number for piece in passes.skipped))
            corner = corner.shape()(Mux(is_late, self.visit.corner, corner))
            place, stores = place - is_late, stores & Mux(is_late, self._late, self._own)
        self._address(m, cursor, corner)
        self._gather(m, cursor, place, stores)
        return m

    def _strips(self, piece: Value, h: Value) -> tuple[Any, Any]:
        """A patch has a group more above, and one below."""
        is_current, beats = piece == CURRENT_PIECE, GRAIN // passes_of(self._config).rows_at_once
        across = Mux(is_current, BLOCK // GRAIN, COPY_WIDTH // GRAIN)
        return across, Mux(is_current, scaled(h, beats) - 1, scaled(h, beats) + (2 * beats - 1))

    def _hand_on_block(self, m: Module, cursor: Cursor, place: Value) -> None:
        complete = self.i.ready
        if self._config.coded_cost:  # the clock after its last winner's patch
            was_skip = register(m, cursor.o.piece == SKIP_PIECE, "was_skip", reset=True)
            complete = (cursor.o.piece == SKIP_PIECE) & ~was_skip & self._own
        clocks = passes_of(self._config).latency.copied - 1 - self._config.coded_cost
        m.d.sync += self.o.valid.eq(
            pulse(m, complete, "complete", clocks) | self.o.valid & ~self.o.ready
        )
        with m.If(complete):
            outcome, place = register(m, self.i.p, "outcome"), register(m, place, "its_place")
        m.d.comb += fill(self.o.p, outcome=outcome, place=place)

    def _hand_on_skip(self, m: Module, cursor: Cursor) -> Value:
        """Tells whether the cursor must wait."""
        holding = Signal()
        is_due, ends = (cursor.o.piece == SKIP_PIECE) & self._late, self.i.ready
        if self._config.merges:
            ends = is_due & cursor.o.ends_piece
        m.d.sync += holding.eq(ends | holding & ~(self.skips.valid & self.skips.ready))
        written = pulse(m, ends, "skip_copied", passes_of(self._config).latency.copied - 1)
        m.d.sync += self.skips.valid.eq(written | self.skips.valid & ~self.skips.ready)
        with m.If(~holding):
            predicted = register(m, self.predicted.p, "held")
        m.d.comb += [self.skips.p.eq(predicted), self.predicted.ready.eq(self.i.ready)]
        return is_due & (holding | ~self.predicted.valid)

    def _address(self, m: Module, cursor: Cursor, corner: Any) -> None:
        config, at = self._config, cursor.o
        geometry, is_current = Geometry(config), at.piece == CURRENT_PIECE
        vector = whole_vector(m, config, at.piece, self.i.p, self.predicted.p)
        vector = register(m, vector.shape()(Mux(is_current, 0, vector)), "vector")
        top = Mux(is_current, geometry.reference_rows, geometry.above - GRAIN)
        down = scaled(at.y, GRAIN) + scaled(at.step, passes_of(config).rows_at_once)
        row = register(m, (corner.row + down + top)[: len(self.copies.p.row)], "row")
        across = scaled(at.x - ~is_current, GRAIN)
        column = register(m, (corner.column + across)[: len(self.copies.p.column)], "column")
        m.d.sync += self.copies.valid.eq(cursor.advance)
        m.d.comb += fill(self.copies.p, row=row + vector.y, column=column + vector.x)

    def _gather(self, m: Module, cursor: Cursor, place: Value, stores: Value) -> None:
        """Four rows are stored at once, so with fewer lanes they take several beats."""
        config, at, at_once = self._config, cursor.o, passes_of(self._config).rows_at_once
        beats, clocks = GRAIN // at_once, 1 + Latency(config).window
        beat, word = at.step % beats, at.step // beats
        to = Signal.like(self.copied.p.to, name="destination")
        m.d.comb += [*carry(to, at), *fill(to, place=place, word=word)]
        m.d.comb += to.is_current.eq(at.piece == CURRENT_PIECE)
        m.d.comb += to.has_gradients.eq((at.piece < SKIP_PIECE) & (word != 0) & (word <= at.h))
        complete = new_flow(m, stores & (beat == beats - 1), to, "word")
        complete = follow(m, complete, "word", clocks + 1)
        m.d.comb += [self.copied.valid.eq(complete.valid), self.copied.p.to.eq(complete.p)]

        arrives = delay(m, Cat(beat), clocks, "beat")
        for number, row in enumerate(self.copied.p.rows):
            with m.If(arrives == number // at_once):
                held = register(m, self.lanes[number % at_once].as_value(), f"row{number}")
            m.d.comb += row.as_value().eq(held)
