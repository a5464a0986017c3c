"""Joins four skipped units with one vector to a unit of twice their side."""

from typing import Any

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.merges import UNITER_LATENCY
from mvcore_model.tiling import SMALLEST_UNIT
from mvcore_rtl.layouts import layouts
from mvcore_rtl.output.payloads import entries
from mvcore_rtl.pipeline import fill, halve, last_step, pulse, register

_QUARTERS = 4


class Uniter(wiring.Component):
    """Takes one result at a time, in z-order, and acts on it `UNITER_LATENCY` clocks later.

    It holds a unit's quarters back for as long as they agree, and with the fourth gives the unit.
    For any other result it gives those that it holds, and then that one.
    """

    def __init__(self, config: Config, side: int) -> None:
        self._side = side
        super().__init__(
            {
                "settings": In(layouts(config).settings),
                "i": In(entries(config)),
                "o": Out(entries(config)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, side, given = Module(), self._side, self.o.p
        full = Signal()
        known = Signal()
        count = Signal(range(_QUARTERS))  # that are held,
        flushed = Signal(range(_QUARTERS))  # and of those, that have been given
        m.d.comb += self.i.ready.eq(~full)
        with m.If(~full):
            m.d.sync += full.eq(self.i.valid)
            result = register(m, self.i.p, "result")
        with m.If(pulse(m, self.i.valid & ~full, "taken", UNITER_LATENCY - 1)):
            m.d.sync += known.eq(1)

        vector = Signal(len(Cat(result.mvx, result.mvy)), reset_less=True)
        total = Signal.like(result.sad, reset_less=True, name="total")
        agrees = (count == 0) | (vector == Cat(result.mvx, result.mvy))
        joins = register(m, self._may_join(m, result, count) & agrees, "joins")
        holds, flushes = known & joins & ~count.all(), ~joins & (flushed != count)
        m.d.comb += [self.o.valid.eq(known & ~holds), given.eq(result)]

        own = StructLayout({name: result[name].shape() for name in ("sad", "mode")})
        held = []
        for quarter in range(_QUARTERS - 1):
            with m.If(holds & (count == quarter)):
                held.append(register(m, own(Cat(result.sad, result.mode)), f"quarter{quarter}"))
        with m.If(holds):
            m.d.sync += [full.eq(0), known.eq(0), count.eq(count + 1)]
            m.d.sync += vector.eq(Cat(result.mvx, result.mvy))
        m.d.sync += total.eq(register(m, sum(one.sad for one in held), "held_sum") + result.sad)

        x, y, quarter = result.x & -side, result.y & -side, own(halve(flushed, held))
        with m.If(joins):
            m.d.comb += fill(given, x=x, y=y, w=side, h=side, sad=total)
        with m.If(flushes):
            m.d.comb += fill(given, x=x | flushed[0] * (side // 2), y=y | flushed[1] * (side // 2))
            m.d.comb += fill(given, w=side // 2, h=side // 2, sad=quarter.sad, mode=quarter.mode)
            m.d.comb += [Cat(given.mvx, given.mvy).eq(vector), *fill(given, skip=1, last=0)]
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += flushed.eq(flushed + 1)
            with m.If(~flushes):
                m.d.sync += [one.eq(0) for one in (full, known, count, flushed)]
        return m

    def _may_join(self, m: Module, result: Any, count: Value) -> Value:
        """Whether a result is skipped, and is the next quarter of a unit within the picture."""
        side, half = self._side, self._side // 2
        fits = [
            (corner | side - 1) // SMALLEST_UNIT
            <= register(m, last_step(size, SMALLEST_UNIT), name)
            for corner, size, name in (
                (result.x, self.settings.width, "last_column"),
                (result.y, self.settings.height, "last_row"),
            )
        ]
        is_next = Cat((result.x // half)[0], (result.y // half)[0]) == count
        return Cat(result.skip, result.w == half, result.h == half, is_next, *fits).all()
