"""H.264's predictor and skip vector, from the final vectors of the blocks around one."""

from typing import Any

from amaranth import C, Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import SKEW, Config
from mvcore_model.spec.quarter import HALVES, QuarterLatency
from mvcore_model.tiling import BLOCK, blocks_in
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.minimum import median
from mvcore_rtl.pipeline import flow, pulse, register
from mvcore_rtl.walk import in_tile

# Cells, as (x, y) from a block's first. Each has a vector, and a bit that says whether it is there.
_LEFT, _LOWER_LEFT, _TOP, _TOP_RIGHT, _TOP_LEFT = (-1, 0), (-1, 1), (0, -1), (2, -1), (-1, -1)
Cells = dict[tuple[int, int], tuple[Any, Value]]


class Predictor(wiring.Component):
    """Starts on the position at `i` once that block's neighbours are `decided`, and offers what
    they predict `QuarterLatency.predict` clocks later. The position stays until that is taken.

    In the skewed order a block waits only for the one before it in its row, which comes after all
    its other neighbours. Otherwise, and in a frame too narrow for that, it waits for all.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes, own = config, layouts(config), own_layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(flow(shapes.position)),
                "o": Out(stream.Signature(own.predicted)),
                "decided": In(flow(own.decided)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        row, their_row = (in_tile(config, at)[1] for at in (self.i.p, self.decided.p.position))
        pending, busy = Signal(config.tile_rows), Signal()
        waits = pending.any()
        if config.skewed:
            narrow = register(m, self.settings.width <= SKEW * BLOCK, "narrow")
            waits = Mux(narrow, waits, pending.bit_select(row, 1))
        begins, taken = self.i.valid & ~busy & ~waits, self.o.valid & self.o.ready
        m.d.sync += busy.eq(begins | busy & ~taken)
        m.d.sync += pending.eq(pending & ~(self.decided.valid << their_row) | begins << row)
        known = pulse(m, begins, "known", QuarterLatency.predict - 1)
        m.d.sync += self.o.valid.eq(known | self.o.valid & ~taken)
        self._predict(m, self._cells(m, begins, row, their_row))
        return m

    def _cells(self, m: Module, begins: Value, row: Value, their_row: Value) -> Cells:
        """From the third clock after it `begins`. One RAM has the lower cells of each column of
        blocks, and another the right ones of each row of the tile."""
        config, at, decided = self._config, self.i.p, self.decided.p
        vector, cells = layouts(config).fine.vector, self.decided.p.cells
        first, second = (pulse(m, begins, f"reads{clock}", clock) for clock in (1, 2))

        def stored(name: str, depth: int, write: Any, address: Any, word: Any, read: Any) -> Any:
            shape = ArrayLayout(vector, len(word))
            m.submodules[name] = ram = Memory(shape=shape, depth=depth, init=[])
            port, found = ram.write_port(), ram.read_port()
            m.d.comb += [port.en.eq(write), port.addr.eq(address), port.data.eq(Cat(word))]
            m.d.comb += found.addr.eq(read)
            return found.data

        learns, columns, rows = (
            self.decided.valid,
            blocks_in(config.max_size[0]) + 1,
            config.tile_rows,
        )
        lower, column = [cells[2], cells[3]], decided.position.column
        above = stored("above", columns, learns, column, lower, at.column + first)
        beside = stored("beside", rows, learns, their_row, [cells[1], cells[3]], row)
        with m.If(first):
            top, left = register(m, above, "top"), register(m, beside, "left")
        # The cell above a block's last is above and left of the next block's first.
        corner = stored("corner", rows, second, row, [top[1]], row)
        with m.If(first):
            top_left = register(m, corner[0], "top_left")
        with m.If(second):
            top_right = register(m, above[0], "top_right")

        has_left, has_top = (
            register(m, ~at.edges.left, "has_left"),
            register(m, ~at.edges.top, "has_top"),
        )
        in_next_tile = C(0) if config.skewed else in_tile(config, at)[0].all() & row.any()
        has_right = register(m, ~(at.edges.top | at.edges.right | in_next_tile), "has_top_right")
        return {
            _LEFT: (left[0], has_left),
            _LOWER_LEFT: (left[1], has_left),
            _TOP: (top[0], has_top),
            _TOP_RIGHT: (top_right, has_right),
            _TOP_LEFT: (top_left, has_left & has_top),
        }

    def _predict(self, m: Module, cells: Cells) -> None:
        """A neighbour that is alone stands in for the others. Else a missing one is (0, 0)."""
        shape, predicted = self.o.p.whole.shape(), Signal.like(self.o.p, reset_less=True)
        (left, has_left), (top, has_top) = cells[_LEFT], cells[_TOP]
        (top_right, has_right), (top_left, has_corner) = cells[_TOP_RIGHT], cells[_TOP_LEFT]
        first = Mux(has_left, left, 0)
        second = Mux(has_top, top, first)
        third = Mux(has_right, top_right, Mux(has_corner, top_left, second))
        three = [
            register(m, shape(one), f"neighbour{at}")
            for at, one in enumerate((first, second, third))
        ]
        for axis in "xy":
            values = [one[axis] for one in three]
            m.d.sync += predicted.whole[axis].eq(median(m, values, values, axis))

        if self._config.coded_cost:
            moves = has_top & three[0].as_value().any() & three[1].as_value().any()
            m.d.sync += predicted.skip.eq(Mux(register(m, moves, "moves"), predicted.whole, 0))
        for half, cell in zip(predicted.halves, HALVES.values(), strict=False):
            favourite, is_there = cells[cell]
            m.d.sync += half.eq(Mux(is_there, favourite, predicted.whole))
        m.d.comb += self.o.p.eq(predicted)
