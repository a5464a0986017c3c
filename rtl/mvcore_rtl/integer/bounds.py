"""Lower bounds of the SAD, from the sums of 8×8 boxes that are kept beside the window."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import BLOCK, Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, follow, pulse, register, select
from mvcore_rtl.window.addressing import corner_layout

BOX = BLOCK // 2
_ROW_SUM, _BOX_SUM = (range(255 * pixels + 1) for pixels in (BOX, BOX * BOX))


def _boxes_layout(geometry: Geometry) -> StructLayout:
    sums = ArrayLayout(_BOX_SUM, geometry.piece)
    return StructLayout({"sums": sums, "row": range(geometry.rows), "column": range(geometry.ring)})


def _exchange(m: Module, name: str, depth: int, address: Value, valid: Value, shape: Any) -> Any:
    """The ports of a small RAM that gives a word and replaces it in the same clock."""
    m.submodules[name] = memory = Memory(shape=shape, depth=depth, init=[])
    write, read = memory.write_port(), memory.read_port(domain="comb")
    m.d.comb += [write.en.eq(valid), write.addr.eq(address), read.addr.eq(address)]
    return read.data, write.data


class BoxSums(wiring.Component):
    """For each sample of a piece, four clocks later, the sum of the box that ends at it."""

    def __init__(self, config: Config) -> None:
        self._geometry = geometry = Geometry(config)
        super().__init__(
            {
                "i": In(flow(layouts(config).piece)),
                "column": In(range(geometry.ring)),
                "o": Out(flow(_boxes_layout(geometry))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry = self._geometry
        pieces = (geometry.strip + 2 * geometry.margin) // geometry.piece
        number = Signal(range(pieces))  # of the piece in its strip's row
        with m.If(self.i.valid):
            m.d.sync += number.eq(Mux(self.i.p.ends_row, 0, number + 1))

        # Down each column, a box gains one row's sum and loses that of the row eight above.
        across, shape = self._row_sums(m), ArrayLayout(_ROW_SUM, geometry.piece)
        second, third = follow(m, self.i, 1), follow(m, self.i, 2)
        m.submodules.history = history = Memory(shape=shape, depth=BOX * pieces, init=[])
        write, read = history.write_port(), history.read_port()
        m.d.comb += [
            read.addr.eq(Cat(second.p.row[:3], delay(m, number, 1))),
            write.addr.eq(Cat(third.p.row[:3], delay(m, number, 2))),
            write.en.eq(third.valid),
            write.data.eq(Cat(across)),
        ]
        full = register(m, second.p.row >= BOX)
        changes = [
            register(m, new - Mux(full, old, 0)) for new, old in zip(across, read.data, strict=True)
        ]

        fourth, top = follow(m, third), register(m, third.p.row == 0)
        boxes = self.o.p.sums.shape()
        before, after = _exchange(m, "boxes", pieces, delay(m, number, 3), fourth.valid, boxes)
        for at, change in enumerate(changes):
            m.d.comb += after[at].eq(Mux(top, 0, before[at]) + change)
        m.d.comb += self.o.valid.eq(pulse(m, fourth.valid))
        m.d.sync += fill(self.o.p, sums=after, row=fourth.p.row, column=delay(m, self.column, 3))
        return m

    def _row_sums(self, m: Module) -> list[Value]:
        """For each sample, after two clocks, the sum of the eight that end at it."""
        piece, shape = self.i.p, ArrayLayout(8, BOX - 1)
        before, after = _exchange(m, "tails", self._geometry.rows, piece.row, self.i.valid, shape)
        m.d.comb += after.eq(Cat(piece.samples[-(BOX - 1) :]))
        sums = [*before, *piece.samples]
        for gap in (1, 2, 4):
            sums = [a + b for a, b in zip(sums, sums[gap:], strict=False)]
            if gap != 2:
                sums = [register(m, total) for total in sums]
        return sums


class Bounds(wiring.Component):
    """Takes a beat on every clock, and its corner one later. Gives its bound when the matcher
    gives its sums. The first beat of a load fetches the block's own four sums.

    Boxes eight apart lie in different RAMs, so one read of each gives a candidate's quadrants.
    """

    def __init__(self, config: Config) -> None:
        self._config, geometry, shapes = config, Geometry(config), layouts(config)
        super().__init__(
            {
                "pieces": In(flow(shapes.piece)),
                "column": In(range(geometry.ring)),
                "i": In(flow(shapes.beat)),
                "corner": In(corner_layout(config)),
                "o": Out(shapes.sums["sad"].shape),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.sums = sums = BoxSums(self._config)
        wiring.connect(m, wiring.flipped(self.pieces), sums.i)
        m.d.comb += sums.column.eq(self.column)

        row, column = (register(m, at + (BOX - 1)) for at in (self.corner.row, self.corner.column))
        found = [self._bank(m, sums.o, odd, row, column) for odd in range(4)]
        first = delay(m, Cat(column[3], row[3]), 3)
        quadrants = [register(m, select(m, first ^ at, found, _BOX_SUM)) for at in range(4)]

        beat, latency = self.i.p, Latency(self._config)
        starts_load = self.i.valid & (beat.task.kind == Kind.LOAD) & beat.first
        loading = pulse(m, starts_load, latency.quadrants)
        own = [Signal(_BOX_SUM, reset_less=True, name=f"own{at}") for at in range(4)]
        with m.If(loading):
            m.d.sync += Cat(own).eq(Cat(quadrants))
        gaps = [register(m, abs(a - b)) for a, b in zip(quadrants, own, strict=True)]
        bound = (gaps[0] + gaps[1]) + (gaps[2] + gaps[3])
        m.d.comb += self.o.eq(delay(m, bound, latency.sums - latency.quadrants - 1))
        return m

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
        word = register(m, read.data)
        return register(m, select(m, delay(m, column[:3], 2), list(word), _BOX_SUM))
