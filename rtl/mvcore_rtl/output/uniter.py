"""Joins four skipped units to one of twice their side, whole or in halves."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.merges import JOININGS, UNITER_LATENCY
from mvcore_model.tiling import SMALLEST_UNIT
from mvcore_rtl.layouts import layouts
from mvcore_rtl.output.payloads import entries
from mvcore_rtl.pipeline import fill, halve, last_step, look_up, pulse, register

_QUARTERS = 4
# The ways to give a unit's quarters. In the last they stay apart.
_WAYS: tuple[tuple[tuple[int, ...], ...], ...] = (
    *JOININGS,
    tuple((quarter,) for quarter in range(_QUARTERS)),
)
_WHOLE, _LEVEL, _UPRIGHT, _APART = range(len(_WAYS))


class Uniter(wiring.Component):
    """Takes one result at a time, in z-order, and acts on it `UNITER_LATENCY` clocks later.

    It holds a unit's quarters back for as long as they are skipped, and with the fourth gives the
    unit's parts. For any other result it gives those that it holds, and then that one.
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
        m = Module()
        full = Signal()
        known = Signal()
        count = Signal(range(_QUARTERS))  # of the quarters that are held
        number = Signal(range(_QUARTERS))  # of the part that is given
        m.d.comb += self.i.ready.eq(~full)
        with m.If(~full):
            m.d.sync += full.eq(self.i.valid)
            result = register(m, self.i.p, "result")
        with m.If(pulse(m, self.i.valid & ~full, "taken", UNITER_LATENCY - 1)):
            m.d.sync += known.eq(1)

        joins = register(m, self._may_join(m, result, count), "joins")
        holds = known & joins & ~count.all()
        m.d.comb += self.o.valid.eq(known & ~holds)
        with m.If(holds):
            m.d.sync += [full.eq(0), known.eq(0), count.eq(count + 1)]
        quarters = []
        for quarter in range(_QUARTERS - 1):
            with m.If(holds & (count == quarter)):
                quarters.append(register(m, result, f"quarter{quarter}"))
        quarters.append(result)

        way = self._way(m, quarters, joins)
        is_last = number == Mux(way == _APART, count, way != _WHOLE)
        self._give(m, quarters, way, number, is_last)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += number.eq(number + 1)
            with m.If(is_last):
                m.d.sync += [one.eq(0) for one in (full, known, count, number)]
        return m

    def _way(self, m: Module, quarters: list[Any], joins: Value) -> Value:
        """Two clocks after the last quarter."""
        vectors = [Cat(one.mvx, one.mvy) for one in quarters]
        (top, bottom), (left, right) = (
            [register(m, vectors[a] == vectors[b], f"agree{a}{b}") for a, b in halves]
            for halves in _WAYS[_LEVEL:_APART]
        )
        level, upright = joins & top & bottom, joins & left & right
        way = Mux(level, Mux(upright, _WHOLE, _LEVEL), Mux(upright, _UPRIGHT, _APART))
        return register(m, way, "way")

    def _give(
        self, m: Module, quarters: list[Any], way: Value, number: Value, is_last: Value
    ) -> None:
        """A part has the vector and the mode of its last quarter."""
        given, result, side, half = self.o.p, quarters[-1], self._side, self._side // 2
        shape = StructLayout({"first": 2, "last": 2})
        parts = [one[at % len(one)] for one in _WAYS for at in range(_QUARTERS)]
        table = [shape.const({"first": part[0], "last": part[-1]}) for part in parts]
        part = look_up(m, Cat(number, way), table, shape, "part")

        m.d.comb += given.eq(result)
        with m.If(~is_last):
            last = result.shape()(halve(part.last, quarters[:-1]))
            m.d.comb += [given[name].eq(last[name]) for name in ("mvx", "mvy", "mode", "sad")]
            m.d.comb += fill(given, skip=1, last=0)
        with m.If(~is_last | (way != _APART)):
            for bit, (corner, extent) in enumerate((("x", "w"), ("y", "h"))):
                m.d.comb += given[corner].eq(result[corner] & -side | part.first[bit] * half)
                m.d.comb += given[extent].eq(Mux(part.first[bit] == part.last[bit], half, side))
        halves, whole = self._sums(m, quarters)
        with m.If(way != _APART):
            m.d.comb += given.sad.eq(Mux(way == _WHOLE, whole, halve(number[0], halves)))

    def _sums(self, m: Module, quarters: list[Any]) -> tuple[list[Value], Value]:
        """Of each half, and two clocks after the last quarter of the whole. The halves are level if
        the first two quarters agree."""
        a, b, c, d = quarters
        level = register(m, Cat(a.mvx, a.mvy) == Cat(b.mvx, b.mvy), "is_level")
        halves = [
            register(m, (own.sad + Mux(level, beside.sad, other.sad))[: len(own.sad)], name)
            for name, own, beside, other in (("first_half", a, b, c), ("second_half", d, c, b))
        ]
        return halves, register(m, sum(halves), "whole")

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
