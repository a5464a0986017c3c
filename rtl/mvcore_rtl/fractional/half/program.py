"""From an outcome to its passes, and to the rows of each."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.half import RIM, refinement
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.shares import WHOLE
from mvcore_model.spec.standards import MPEG2
from mvcore_rtl.fractional.half.layouts import Layouts
from mvcore_rtl.layouts import layouts, unranked
from mvcore_rtl.pipeline import carry, fill, flow, look_up, pulse, register, scaled, select
from mvcore_rtl.split import in_grains

# Outcomes that may be in the stage as a scan begins, its own among them.
_INSIDE = 2


class Program(wiring.Component):
    """Runs an outcome's passes from the clock after taking it. Each row is on `o` a clock after
    its turn. With its last row a pass is on `passes`, and with the first pass the outcome is on
    `outcomes`.

    A scan cannot stop, so the stage must have `room`: a pulse for each outcome that leaves it.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes, own = config, layouts(config), Layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(stream.Signature(shapes.outcome)),
                "o": Out(flow(own.scan)),
                "passes": Out(flow(own.one_pass)),
                "outcomes": Out(flow(shapes.outcome)),
                "release": Out(flow(shapes.position)),
                "room": In(1),
            }
        )
        self.scanning = Signal()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        busy = Signal()
        ends_pass = Signal()
        inside = Signal(range(_INSIDE + 1))
        taken = self.i.valid & self.i.ready
        m.d.comb += self.i.ready.eq(~busy & ~inside[-1])
        m.d.sync += inside.eq(inside + taken - self.room)
        with m.If(~busy):
            outcome = register(m, self.i.p, "outcome")

        entry = self._step(m, outcome, busy, taken, ends_pass)
        rectangle = outcome.rectangle if self._config.tiling.tree else entry.rectangle
        closing = self._scan(m, outcome, entry, rectangle)
        m.d.sync += [ends_pass.eq(closing), busy.eq(taken | busy & ~(ends_pass & entry.last))]
        self._announce(m, outcome, entry, rectangle, ends_pass)

        # The ring lies far away, so the release comes straight from a register.
        m.d.sync += self.release.valid.eq(closing & entry.last & outcome.position.ends_tile)
        m.d.comb += self.release.p.eq(outcome.position)
        return m

    def _step(self, m: Module, outcome: Any, busy: Value, taken: Value, ends: Value) -> Any:
        """The entry of the pass that is scanned, or that waits to be."""
        shape, table = self._table()
        first = table[0][0]
        entry = Signal(shape, reset_less=True)
        kind = outcome.split.kind if self._config.tiling.shared else Cat()
        nexts = [one[(at + 1) % len(one)] for one in table for at in range(1 << len(entry.piece))]
        upcoming = register(m, look_up(m, Cat(entry.piece, kind), nexts, shape, "next"), "upcoming")

        pause = Signal.like(entry.wait)
        with m.If(~busy):
            m.d.sync += [entry.eq(first), pause.eq(first.wait)]
            m.d.sync += self.scanning.eq(taken & (first.wait == 0))
        with m.Elif(ends):
            m.d.sync += [entry.eq(upcoming), pause.eq(upcoming.wait)]
            m.d.sync += self.scanning.eq(~entry.last & (upcoming.wait == 0))
        with m.Elif(~self.scanning):
            m.d.sync += [pause.eq(pause - 1), self.scanning.eq(pause == 1)]
        return entry

    def _table(self) -> tuple[StructLayout, list[list[Any]]]:
        """The passes for each kind of split. The first, of the whole block, is the same in all."""
        config = self._config
        programs = refinement(config).programs[: len(MPEG2.splits) if config.tiling.shared else 1]
        shape = StructLayout(
            {
                "piece": Layouts(config).note["piece"].shape,
                "last": 1,
                "rectangle": layouts(config).rectangle,
                "wait": range(max(max(program.waits) for program in programs) + 1),
            }
        )
        table = []
        for program, split in zip(programs, MPEG2.splits, strict=False):
            boxes, last = [in_grains(box) for box in (WHOLE, *split.parts)], len(program.waits) - 1
            entries = (
                {"piece": piece, "last": piece == last, "rectangle": boxes[piece], "wait": wait}
                for piece, wait in enumerate(program.waits)
            )
            table.append([shape.const(entry) for entry in entries])
        return shape, table

    def _scan(self, m: Module, outcome: Any, entry: Any, rectangle: Any) -> Value:
        """Go down each strip of a rectangle. Tells when its last row but one has its turn."""
        width, side = refinement(self._config).width, self._config.block
        row = Signal(range(side + RIM))
        column = Signal(range(side // width))
        left, w = scaled(column, width), scaled(rectangle.w, GRAIN)
        closing = self.scanning & (row == scaled(rectangle.h, GRAIN) + (RIM - 2))
        ends_strip = pulse(m, closing, "ends_strip")
        last_strip = register(m, left + width >= w, "last_strip")
        with m.If(ends_strip):
            m.d.sync += [row.eq(0), column.eq(Mux(last_strip, 0, column + 1))]
        with m.Elif(self.scanning):
            m.d.sync += row.eq(row + 1)

        scan = Signal.like(self.o.p, reset_less=True)
        m.d.sync += fill(
            scan.line,
            first=(row == 0) & (column == 0),
            last=ends_strip & last_strip,
            scored=row >= RIM,
            phase=row - RIM,
            narrow=left + GRAIN == w,
        )
        corner, part = outcome.corner, entry.rectangle
        m.d.sync += fill(
            scan,
            row=corner.row + scaled(part.y, GRAIN) + row,
            column=corner.column + (scaled(part.x, GRAIN) + left),
            centre=self._centre(m, outcome, entry.piece),
        )
        m.d.sync += self.o.valid.eq(self.scanning)
        m.d.comb += self.o.p.eq(scan)
        return closing & last_strip

    def _announce(self, m: Module, outcome: Any, entry: Any, rectangle: Any, ends: Value) -> None:
        """Give each pass its context, on the last clock on which the outcome is sure to be here."""
        one = self.passes.p
        note = Signal.like(one.note, reset_less=True)
        m.d.sync += [*carry(note, entry), *carry(note, rectangle), self.passes.valid.eq(ends)]
        m.d.comb += [*carry(one, outcome), *fill(one, note=note, centre=self.o.p.centre)]
        m.d.comb += fill(
            one.rivals,
            by_cost=self._winner(m, outcome, note.piece, "rival"),
            by_variance=outcome.leaders.by_variance,
        )
        m.d.comb += self.outcomes.valid.eq(self.passes.valid & (note.piece == 0))
        m.d.comb += self.outcomes.p.eq(outcome)

    def _centre(self, m: Module, outcome: Any, piece: Value) -> Value:
        by_cost = unranked(self._winner(m, outcome, piece, "winner").vector)
        if self._config.metric != "variance":
            return by_cost
        with m.If(self.i.ready):
            even = self.i.p.leaders.by_variance.cost <= self.settings.spread_threshold
            within_threshold = register(m, even, "within_threshold")
        return Mux(within_threshold, unranked(outcome.leaders.by_variance.vector), by_cost)

    def _winner(self, m: Module, outcome: Any, piece: Value, name: str) -> Any:
        """A piece's, in whole pixels."""
        whole = outcome.leaders.by_cost
        parts = outcome.split.parts if self._config.tiling.shared else ()
        return select(m, piece, [whole, *parts], whole.shape(), name)
