"""H.264's predictor and skip vector, from the final vectors of the blocks around one."""

from typing import Any, NamedTuple

from amaranth import C, Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import SKEW, Config
from mvcore_model.spec.quarter import HALVES, QuarterLatency
from mvcore_model.tiling import BLOCK, blocks_in
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.minimum import median
from mvcore_rtl.pipeline import flow, pulse, register
from mvcore_rtl.walk import in_tile, is_earlier_in_z

# Cells, as (x, y) from a block's first.
_LEFT, _LOWER_LEFT, _TOP, _TOP_RIGHT, _TOP_LEFT = (-1, 0), (-1, 1), (0, -1), (2, -1), (-1, -1)
_RIGHT_TOP, _BELOW_LEFT = (1, -1), (-1, 2)  # only HEVC asks for these


class Cell(NamedTuple):
    vector: Any
    is_there: Value
    is_inter: Value  # it is there, and has a vector


Cells = dict[tuple[int, int], Cell]


class Predictor(wiring.Component):
    """Starts on the position at `i` once that block's neighbours are `decided`, and offers what
    they predict `QuarterLatency.predict` clocks later. The position, and the block's
    `control`, stay until that is taken.

    In the skewed order a block waits only for the one before it in its row, which comes after all
    its other neighbours. Otherwise, and in a frame too narrow for that, it waits for all.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes, own = config, layouts(config), own_layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(flow(shapes.position)),
                "control": In(shapes.control),
                "o": Out(stream.Signature(own.predicted)),
                "decided": In(flow(own.decided)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        row, their_row = (in_tile(config, at)[1] for at in (self.i.p, self.decided.p.position))
        pending = Signal(config.tile_rows)
        busy = Signal()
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
        entry = StructLayout({"vector": layouts(config).fine.vector, "intra": len(decided.intra)})
        cells = [Cat(one, decided.intra) for one in decided.cells]
        first, second = (pulse(m, begins, f"reads{clock}", clock) for clock in (1, 2))

        def stored(name: str, depth: int, write: Any, address: Any, word: Any, read: Any) -> Any:
            shape = ArrayLayout(entry, len(word))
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
        rights, read = [cells[1], cells[3]], row + first if config.merges else row
        beside = stored("beside", rows, learns, their_row, rights, read)
        with m.If(first):
            top, left = register(m, above, "top"), register(m, beside, "left")
        # The cell above a block's last is above and left of the next block's first.
        corner = stored("corner", rows, second, row, [top[1]], row)
        with m.If(first):
            top_left = register(m, corner[0], "top_left")
        with m.If(second):
            top_right = register(m, above[0], "top_right")

        has = self._present(m, row)

        def cell(found: Any, name: str) -> Cell:
            return Cell(found.vector, has[name], has[name] & ~found.intra.any())

        found = {
            _LEFT: cell(left[0], "left"),
            _LOWER_LEFT: cell(left[1], "left"),
            _TOP: cell(top[0], "top"),
            _TOP_RIGHT: cell(top_right, "top_right"),
            _TOP_LEFT: cell(top_left, "top_left"),
        }
        if config.merges:
            with m.If(second):
                below_left = register(m, beside[0], "below_left")
            found |= {_RIGHT_TOP: cell(top[1], "top"), _BELOW_LEFT: cell(below_left, "below_left")}
        return found

    def _present(self, m: Module, row: Value) -> dict[str, Value]:
        """Whether each neighbour is done, and lies in the frame and in the block's slice."""
        config, at, edges = self._config, self.i.p, self.i.p.edges
        is_later = C(0) if config.skewed else in_tile(config, at)[0].all() & row.any()
        if config.merges:
            is_later = ~is_earlier_in_z(m, at, 1, -1, "top_right_is_earlier")
        lacks = {"left": edges.left, "top": edges.top, "top_left": edges.left | edges.top}
        lacks["top_right"] = edges.top | edges.right | is_later
        if config.controls:
            lacks = {name: one | ~self.control.in_slice[name] for name, one in lacks.items()}
        if config.merges:  # if it is earlier, it lies in the same CTU as the block to the left
            is_later = ~is_earlier_in_z(m, at, -1, 1, "below_left_is_earlier")
            lacks["below_left"] = lacks["left"] | edges.bottom | is_later
        return {name: register(m, ~one, f"has_{name}") for name, one in lacks.items()}

    def _predict(self, m: Module, cells: Cells) -> None:
        shape = self.o.p.whole.shape()
        predicted = Signal.like(self.o.p, reset_less=True)
        left, top = cells[_LEFT], cells[_TOP]
        neighbours = _with_any_lone(cells) if self._config.controls else _with_lone_left(cells)
        three = [register(m, shape(one), f"neighbour{at}") for at, one in enumerate(neighbours)]
        for axis in "xy":
            values = [one[axis] for one in three]
            m.d.sync += predicted.whole[axis].eq(median(m, values, values, axis))

        if self._config.coded_cost:
            left_lets, top_lets = (
                register(m, one.is_there & (~one.is_inter | one.vector.as_value().any()), name)
                for one, name in ((left, "left_lets_skip_move"), (top, "top_lets_skip_move"))
            )
            m.d.sync += predicted.skip.eq(Mux(left_lets & top_lets, predicted.whole, 0))
        for half, cell in zip(predicted.halves, HALVES.values(), strict=False):
            m.d.sync += half.eq(Mux(cells[cell].is_inter, cells[cell].vector, predicted.whole))
        m.d.comb += self.o.p.eq(predicted)


def _with_any_lone(cells: Cells) -> list[Value]:
    """The three vectors of the median. A neighbour that alone has one stands in for another, and
    so is the median. Else one that has none counts as (0, 0)."""
    left, top, right, corner = (cells[at] for at in (_LEFT, _TOP, _TOP_RIGHT, _TOP_LEFT))
    has_third = Mux(right.is_there, right.is_inter, corner.is_inter)
    third = Mux(has_third, Mux(right.is_there, right.vector, corner.vector), 0)
    first = Mux(left.is_inter, left.vector, Mux(has_third | ~top.is_inter, 0, top.vector))
    lone = Mux(left.is_inter, Mux(has_third, 0, left.vector), third)
    return [first, Mux(top.is_inter, top.vector, lone), third]


def _with_lone_left(cells: Cells) -> list[Value]:
    """The same in less logic, where only the frame's edges take neighbours away."""
    left, top, right, corner = (cells[at] for at in (_LEFT, _TOP, _TOP_RIGHT, _TOP_LEFT))
    first = Mux(left.is_there, left.vector, 0)
    second = Mux(top.is_there, top.vector, first)
    third = Mux(right.is_there, right.vector, Mux(corner.is_there, corner.vector, second))
    return [first, second, third]
