"""From an outcome to the rows of its passes."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.half import RIM, refinement
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.shares import SPLITS, WHOLE
from mvcore_rtl.fractional.half.layouts import Layouts
from mvcore_rtl.layouts import layouts, unranked
from mvcore_rtl.pipeline import carry, fill, flow, look_up, pulse, register, scaled, select
from mvcore_rtl.split import in_grains

# Outcomes that may be in the stage as a scan begins, its own among them.
_INSIDE = 2


class Sequencer(wiring.Component):
    """Runs an outcome's program from the clock after taking it. Each row is on `scans` a clock
    after its turn. The outcome goes on to `o` once the one before it must be complete.

    `left` says that an outcome has left the stage.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(stream.Signature(shapes.outcome)),
                "o": Out(flow(shapes.outcome)),
                "scans": Out(flow(Layouts(config).scan)),
                "release": Out(flow(shapes.position)),
                "left": In(1),
            }
        )
        self.scanning = Signal()

    def elaborate(self, platform: object) -> Module:
        m, built = Module(), refinement(self._config)
        busy = Signal()
        inside = Signal(range(_INSIDE + 1))
        taken = self.i.valid & self.i.ready
        m.d.comb += self.i.ready.eq(~busy & ~inside[-1])
        m.d.sync += inside.eq(inside + taken - self.left)
        with m.If(~busy):
            outcome = register(m, self.i.p, "outcome")
        m.d.comb += self.o.p.eq(outcome)
        m.d.comb += self.o.valid.eq(pulse(m, taken, "taken", built.latency.decided))

        ends_pass = Signal()
        entry = self._program(m, outcome, busy, taken, ends_pass)
        rectangle = outcome.rectangle if self._config.tiling.tree else entry.rectangle
        closing = self._scan(m, outcome, entry, rectangle)
        m.d.sync += [ends_pass.eq(closing), busy.eq(taken | busy & ~(ends_pass & entry.note.last))]
        # The ring lies far away, so the release comes straight from a register.
        m.d.sync += self.release.valid.eq(closing & entry.note.last & outcome.position.ends_tile)
        m.d.comb += self.release.p.eq(outcome.position)
        return m

    def _program(self, m: Module, outcome: Any, busy: Value, taken: Value, ends: Value) -> Any:
        """The entry of the pass that is scanned, or that waits to be."""
        shape, table = self._table()
        entry = Signal(shape, reset_less=True)
        following = Signal(range(len(table[0])), reset_less=True)
        kind = outcome.split.kind if self._config.tiling.shared else Cat()
        flat = [one[at % len(one)] for one in table for at in range(1 << len(following))]
        upcoming = register(m, look_up(m, Cat(following, kind), flat, shape, "next"), "upcoming")

        pause = Signal.like(entry.wait)
        with m.If(~busy):
            # The queue's RAM is unknown until it is written, and must not reach the counters.
            kind = (
                Mux(self.i.valid, self.i.p.split.kind, 0) if self._config.tiling.shared else Cat()
            )
            first = look_up(m, kind, [one[0] for one in table], shape, "first")
            m.d.sync += [entry.eq(first), following.eq(1), pause.eq(first.wait)]
            m.d.sync += self.scanning.eq(taken & (first.wait == 0))
        with m.Elif(ends):
            m.d.sync += [entry.eq(upcoming), following.eq(following + 1), pause.eq(upcoming.wait)]
            m.d.sync += self.scanning.eq(~entry.note.last & (upcoming.wait == 0))
        with m.Elif(~self.scanning):
            m.d.sync += [pause.eq(pause - 1), self.scanning.eq(pause == 1)]
        return entry

    def _table(self) -> tuple[StructLayout, list[list[Any]]]:
        """The passes for each kind of split. All programs are made as long as the longest."""
        config, shapes = self._config, layouts(self._config)
        programs = refinement(config).programs[: len(SPLITS) if config.tiling.shared else 1]
        waits = range(max(wait for program in programs for wait in program.waits) + 1)
        shape = StructLayout(
            {"note": Layouts(config).note, "rectangle": shapes.rectangle, "wait": waits}
        )
        longest, table = max(len(program.waits) for program in programs), []
        for program, split in zip(programs, SPLITS, strict=False):
            entries = [
                {
                    "note": {"piece": piece, "last": piece == len(program.waits) - 1},
                    "rectangle": in_grains((WHOLE, *split.parts)[piece]),
                    "wait": wait,
                }
                for piece, wait in enumerate(program.waits)
            ]
            table.append([shape.const(entries[at % len(entries)]) for at in range(longest)])
        return shape, table

    def _scan(self, m: Module, outcome: Any, entry: Any, rectangle: Any) -> Value:
        """Go down each strip of a rectangle. Tells when its last row but one has its turn."""
        built, side = refinement(self._config), self._config.block
        row = Signal(range(side + RIM))
        column = Signal(range(side // built.width))
        left, w = scaled(column, built.width), scaled(rectangle.w, GRAIN)
        closing = self.scanning & (row == scaled(rectangle.h, GRAIN) + (RIM - 2))
        ends_strip = pulse(m, closing, "ends_strip")
        last_strip = register(m, left + built.width >= w, "last_strip")
        with m.If(ends_strip):
            m.d.sync += [row.eq(0), column.eq(Mux(last_strip, 0, column + 1))]
        with m.Elif(self.scanning):
            m.d.sync += row.eq(row + 1)

        scan = Signal.like(self.scans.p, reset_less=True)
        m.d.sync += [*carry(scan.line.note, entry.note), self.scans.valid.eq(self.scanning)]
        m.d.sync += fill(scan.line.note, w=rectangle.w, h=rectangle.h)
        m.d.sync += fill(
            scan.line,
            centre=unranked(self._centre(m, outcome, entry.note.piece)),
            first=(row == 0) & (column == 0),
            last=ends_strip & last_strip,
            scored=row >= RIM,
            phase=row - RIM,
            narrow=left + GRAIN == w,
        )
        corner, part = outcome.corner, entry.rectangle
        m.d.sync += scan.row.eq(corner.row + scaled(part.y, GRAIN) + row)
        m.d.sync += scan.column.eq(corner.column + (scaled(part.x, GRAIN) + left))
        m.d.comb += self.scans.p.eq(scan)
        return closing & last_strip

    def _centre(self, m: Module, outcome: Any, piece: Value) -> Any:
        config, leaders = self._config, outcome.leaders
        pieces = [leaders.by_cost, *(outcome.split.parts if config.tiling.shared else ())]
        integers = [one.vector for one in pieces]
        if config.metric == "variance":
            with m.If(self.i.ready):
                even = self.i.p.leaders.by_variance.cost <= self.settings.spread_threshold
                within_threshold = register(m, even, "within_threshold")
            chosen = Mux(within_threshold, leaders.by_variance.vector, integers[0])
            integers = [layouts(config).ranked(chosen)]
        return select(m, piece, integers, layouts(config).ranked, "centre")
