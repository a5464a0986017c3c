"""Lower bounds of the SAD, from the sums of 8×8 boxes that are kept beside the window."""

from typing import Any

from amaranth import Array, Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, WHITE, Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.tiling import BLOCK
from mvcore_rtl.corner import corner_of
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, feed, fill, flow, follow, pulse, register, select
from mvcore_rtl.rams import replaced
from mvcore_rtl.strip import piece_number

BOX = BLOCK // 2
_ROW_SUM, _BOX_SUM = (range(WHITE * pixels + 1) for pixels in (BOX, BOX * BOX))


def _boxes_layout(geometry: Geometry) -> StructLayout:
    sums = ArrayLayout(_BOX_SUM, geometry.piece)
    return StructLayout({"sums": sums, "row": range(geometry.rows), "column": range(geometry.ring)})


class BoxSums(wiring.Component):
    """For each sample of a piece, four clocks later, the sum of the box that ends at it."""

    def __init__(self, config: Config) -> None:
        self._geometry = geometry = Geometry(config)
        super().__init__(
            {
                "i": In(flow(layouts(config).placed)),
                "o": Out(flow(_boxes_layout(geometry))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry = self._geometry
        pieces, number = geometry.strip_pieces, piece_number(m, geometry, self.i)

        # Down each column, a box gains one row's sum and loses that of the row eight above.
        across, shape = self._row_sums(m), ArrayLayout(_ROW_SUM, geometry.piece)
        second = follow(m, self.i, "second")
        third, numbers = follow(m, second, "third"), [number]
        for stage in (1, 2, 3):
            numbers.append(register(m, numbers[-1], f"number_q{stage}"))
        m.submodules.history = history = Memory(shape=shape, depth=BOX * pieces, init=[])
        write, read = history.write_port(), history.read_port()
        m.d.comb += [
            read.addr.eq(Cat(second.p.row[:3], numbers[1])),
            write.addr.eq(Cat(third.p.row[:3], numbers[2])),
            write.en.eq(third.valid),
            write.data.eq(Cat(across)),
        ]
        full = register(m, second.p.row >= BOX, "full")
        changes = [
            register(m, new - Mux(full, old, 0), f"change{at}")
            for at, (new, old) in enumerate(zip(across, read.data, strict=True))
        ]

        fourth, top = follow(m, third, "fourth"), register(m, third.p.row == 0, "top")
        boxes = self.o.p.sums.shape()
        before, after = replaced(m, "boxes", pieces, numbers[3], fourth.valid, boxes)
        for at, change in enumerate(changes):
            m.d.comb += after[at].eq(Mux(top, 0, before[at]) + change)
        m.d.comb += self.o.valid.eq(pulse(m, fourth.valid, "summed"))
        m.d.sync += fill(self.o.p, sums=after, row=fourth.p.row, column=fourth.p.column)
        return m

    def _row_sums(self, m: Module) -> list[Value]:
        """For each sample, after two clocks, the sum of the eight that end at it."""
        piece, shape = self.i.p, ArrayLayout(DEPTH, BOX - 1)
        before, after = replaced(m, "tails", self._geometry.rows, piece.row, self.i.valid, shape)
        m.d.comb += after.eq(Cat(piece.samples[-(BOX - 1) :]))
        sums = [*before, *piece.samples]
        for gap in (1, 2, 4):
            sums = [a + b for a, b in zip(sums, sums[gap:], strict=False)]
            if gap != 2:
                sums = [
                    register(m, total, f"sum_of{2 * gap}_at{at}") for at, total in enumerate(sums)
                ]
        return sums


class Bounds(wiring.Component):
    """Takes a beat on every clock. Gives the bound that it asks for when the SAD array gives its
    sums. The first beat of a load fetches the four sums of its slot's block.

    Boxes eight apart lie in different RAMs, so one read of each gives a candidate's quadrants.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "pieces": In(flow(shapes.placed)),
                "i": In(flow(shapes.beat)),
                "o": Out(flow(shapes.sad)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, beat, latency = Module(), self.i.p, Latency(self._config)
        quadrants = self._quadrants(m)
        starts_load = self.i.valid & (beat.task.kind == Kind.LOAD) & beat.first
        slot = delay(m, beat.task.note.slot, latency.quadrants, "slot")
        own = Array(
            Signal.like(quadrants, reset_less=True, name=f"own{number}")
            for number in range(self._config.overlap)
        )
        with m.If(pulse(m, starts_load, "loading", latency.quadrants)):
            m.d.sync += own[slot].eq(quadrants)
        gaps = [register(m, abs(quadrants[at] - own[slot][at]), f"gap{at}") for at in range(4)]
        bound = (gaps[0] + gaps[1]) + (gaps[2] + gaps[3])
        asked = self.i.valid & (beat.task.kind == Kind.BOUND)
        m.d.comb += self.o.valid.eq(pulse(m, asked, "asked", latency.sums))
        m.d.comb += self.o.p.eq(delay(m, bound, latency.sums - latency.quadrants - 1, "bound"))
        return m

    def _quadrants(self, m: Module) -> Any:
        """The sums of a beat's four boxes, after `Latency.quadrants` clocks."""
        m.submodules.sums = sums = BoxSums(self._config)
        feed(m, self.pieces, sums.i)
        corner = corner_of(m, self._config, self.i.p)
        row, column = (register(m, corner[name] + (BOX - 1), name) for name in ("row", "column"))
        found = [self._bank(m, sums.o, odd, row, column) for odd in range(4)]
        first = delay(m, Cat(column[3], row[3]), 3, "first_bank")
        quadrants = Signal(ArrayLayout(_BOX_SUM, 4), reset_less=True)
        for at, quadrant in enumerate(quadrants):
            m.d.sync += quadrant.eq(select(m, first ^ at, found, _BOX_SUM, f"quadrant{at}"))
        return quadrants

    def _bank(self, m: Module, boxes: Any, odd: int, row: Value, column: Value) -> Value:
        """The quadrant whose box lies in one of the four RAMs, after three clocks."""
        geometry, odd_column, odd_row = Geometry(self._config), odd & 1, odd >> 1
        lines = geometry.ring // BLOCK
        line_bits = (lines - 1).bit_length()

        def address(row: Value, line: Value) -> Value:
            return Cat(line[:line_bits], row[:3], row[4:])

        shape = ArrayLayout(_BOX_SUM, BOX)
        depth = -(-geometry.rows // BLOCK) * BOX << line_bits
        m.submodules[f"bank{odd}"] = memory = Memory(shape=shape, depth=depth, init=[])
        write, read = memory.write_port(), memory.read_port()
        wide = geometry.piece > BOX
        ours = (boxes.p.row[3] == odd_row) & (wide | (boxes.p.column[3] == odd_column))
        # An even bank holds the second box, in the next line, when the first is odd.
        line = (column + (0 if odd_column else BOX))[4:]
        m.d.comb += [
            write.en.eq(boxes.valid & ours),
            write.addr.eq(address(boxes.p.row, boxes.p.column[4:])),
            write.data.eq(boxes.p.sums[BOX * (wide and odd_column) :][:BOX]),
            read.addr.eq(
                address(row + (0 if odd_row else BOX), Mux(line >= lines, line - lines, line))
            ),
        ]
        word, place = register(m, read.data, f"word{odd}"), delay(m, column[:3], 2, f"place{odd}")
        return register(m, select(m, place, list(word), _BOX_SUM, f"picked{odd}"), f"box{odd}")
