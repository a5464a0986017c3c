"""The light filter, on the pieces' way into the window."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, WHITE, Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.light import BOX, BOX_SHIFT, LEAD, ROW_SHIFT
from mvcore_rtl.chains import differences, sums
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, delay, flow, follow, pulse, register
from mvcore_rtl.rams import replaced
from mvcore_rtl.strip import piece_number

# The age of a piece as its row's sums stand, and as those of the box do.
_ACROSS, _SUMMED = 6, 8


class LightFilter(wiring.Component):
    """Takes a piece on every clock, and gives it `Latency.light` clocks later. The first rows of
    each frame in a strip only fill the filter, and do not leave."""

    def __init__(self, config: Config) -> None:
        self._geometry, shapes = Geometry(config), layouts(config)
        super().__init__({"i": In(flow(shapes.unpacked)), "o": Out(flow(shapes.piece))})

    def elaborate(self, platform: object) -> Module:
        m, geometry, ages = Module(), self._geometry, [self.i]
        for age in range(Latency.light):
            ages.append(follow(m, ages[-1], f"piece_q{age + 1}"))

        # Each frame's rows count from its first.
        row, first_current = self.i.p.row, geometry.first_current
        is_current = register(m, row >= first_current, "is_current")
        line = register(m, (ages[1].p.row - Mux(is_current, first_current, 0))[: len(row)], "line")

        row_sums = self._along(m, ages)
        totals = self._down(m, ages, row_sums, line)
        pairs = [
            (Cat(0, pixel), total[BOX_SHIFT:])
            for pixel, total in zip(ages[_SUMMED].p.samples, totals, strict=True)
        ]
        samples = [_around_grey(one) for one in differences(m, pairs, "less_the_mean")]

        kept = pulse(m, ages[2].valid & (line >= LEAD), "kept", Latency.light - 2)
        dropped = Mux(delay(m, is_current, Latency.light - 2, "of_current"), 2 * LEAD, LEAD)
        m.d.comb += [self.o.valid.eq(kept), *carry(self.o.p, ages[-1].p, but=["row"])]
        m.d.comb += self.o.p.row.eq(register(m, ages[-2].p.row - dropped, "row"))
        m.d.comb += self.o.p.samples.eq(register(m, Cat(samples), "samples"))
        if self._geometry.config.prediction:
            m.d.comb += self.o.p.pixels.eq(ages[-1].p.samples)
        return m

    def _along(self, m: Module, ages: list[Any]) -> list[Value]:
        """The sum of the row of each pixel's box. A row's last pixels wait for the next strip."""
        shape, rows = ArrayLayout(DEPTH, LEAD), self._geometry.fetched_rows
        m.submodules.tails = tails = Memory(shape=shape, depth=rows, init=[])
        write, read = tails.write_port(), tails.read_port()
        edge = ages[1].p.samples[0].replicate(LEAD)
        tail = register(m, Mux(ages[1].p.first, edge, read.data), "tail")

        piece, starts_row = ages[2], Signal(init=1)
        wider = Signal(ArrayLayout(DEPTH, LEAD + len(piece.p.samples)), reset_less=True)
        with m.If(piece.valid):
            m.d.sync += wider.eq(Cat(Mux(starts_row, tail, wider[-LEAD:]), piece.p.samples))
            m.d.sync += starts_row.eq(piece.p.ends_row)
        m.d.comb += [read.addr.eq(self.i.p.row), write.addr.eq(ages[3].p.row)]
        m.d.comb += [write.en.eq(ages[3].valid & ages[3].p.ends_row), write.data.eq(wider[-LEAD:])]

        terms = list(wider)
        for apart in (1, 2, 4):
            terms = sums(m, list(zip(terms, terms[apart:], strict=False)), f"of{2 * apart}")
        return [term[ROW_SHIFT:] for term in terms]

    def _down(self, m: Module, ages: list[Any], new: list[Value], line: Value) -> list[Value]:
        """The sum of each box: that of the box above, with a new row and without its oldest."""
        geometry, early, piece = self._geometry, ages[_ACROSS - 2], ages[_ACROSS]
        number = piece_number(m, geometry, early)
        place = Cat(early.p.row[: LEAD.bit_length()], number)
        shape, depth = ArrayLayout(len(new[0]), len(new)), BOX * geometry.strip_pieces
        m.submodules.rows = rows = Memory(shape=shape, depth=depth, init=[])
        write, read = rows.write_port(), rows.read_port()
        m.d.comb += [read.addr.eq(place), write.addr.eq(delay(m, place, 2, "place"))]
        m.d.comb += [write.en.eq(piece.valid), write.data.eq(Cat(new))]
        is_full = delay(m, line >= BOX, _ACROSS - 3, "is_full")
        oldest = register(m, shape(Mux(is_full, read.data, 0)), "oldest")
        changes = differences(m, list(zip(new, oldest, strict=True)), "changes")

        shape = ArrayLayout(len(new[0]) + BOX_SHIFT, len(new))
        number, valid = delay(m, number, 3, "number"), ages[_ACROSS + 1].valid
        above, after = replaced(m, "totals", geometry.strip_pieces, number, valid, shape)
        is_first = delay(m, line == 0, _ACROSS - 1, "is_first")
        for total, before, change in zip(after, above, changes, strict=True):
            m.d.comb += total.eq(Mux(is_first, 0, before) + change)
        return list(register(m, after, "boxes"))


def _around_grey(difference: Value) -> Value:
    """Grey is the top bit."""
    top = difference[DEPTH - 1 :]
    fits = top.all() | ~top.any()
    return Mux(fits, Cat(difference[: DEPTH - 1], ~top[0]), Mux(top[-1], 0, WHITE))
