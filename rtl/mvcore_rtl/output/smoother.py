"""Stores cells as they come, tile by tile, and gives them in raster order, smoothed."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.output import IN_FLIGHT, MAJORITY, stored_rows
from mvcore_model.spec.shares import CELL
from mvcore_model.spec.taps import BESIDE, REACH, TAPS
from mvcore_rtl.output.median import Median
from mvcore_rtl.output.payloads import cell_layout, entries
from mvcore_rtl.pipeline import carry, fill, follow, look_up, pulse, register, transfers
from mvcore_rtl.rams import listed

_STEP = range(-REACH, REACH + 1)


class Smoother(wiring.Component):
    """Takes a cell when its block's rows have room in the store. It reads a tap on every clock,
    from a clock after the rows that they reach are complete, and rests for two between rows. A cell
    is offered `Latency.smooth` clocks after it starts, and only `IN_FLIGHT` can be on their way."""

    def __init__(self, config: Config) -> None:
        self._config, stream = config, entries(config)
        self._across, self._down = (side // CELL for side in config.tiling.covered(config.max_size))
        super().__init__({"i": In(stream), "o": Out(stream)})

    def elaborate(self, platform: object) -> Module:
        m, stored = Module(), stored_rows(self._config)
        column = Signal(range(self._across))
        row = Signal(range(self._down))  # that is scanned
        reach = Signal(range(self._down + stored), init=stored - REACH)  # the first with no room
        # The last column, the last row that is complete, and whether the frame has no more.
        right, bottom = Signal.like(column, name="right"), Signal.like(row, name="bottom")
        closed = Signal()

        x, y, taken = self.i.p.x // CELL, self.i.p.y // CELL, transfers(m, self.i, "taken")
        m.d.comb += self.i.ready.eq((y | 1) < reach)
        with m.If(taken.valid & taken.p.ends_row):
            m.d.sync += [right.eq(x), bottom.eq(y), closed.eq(taken.p.last)]

        tap = Signal(range(len(TAPS)))
        waiting = Signal(range(IN_FLIGHT + 1))
        is_there = Signal()
        ends_cell = tap == len(TAPS) - 1
        ends_row = register(m, column == right, "ends_row")
        ends_frame = ends_row & register(m, closed & (row == bottom), "at_bottom")
        resting = pulse(m, ends_cell & ends_row, "resting")
        m.d.sync += is_there.eq(
            ((row + REACH <= bottom) | closed) & ~resting & ~(ends_cell & ends_row)
        )
        starts = (tap == 0) & is_there & (waiting != IN_FLIGHT)
        m.d.sync += tap.eq(Mux(ends_cell, 0, tap + (starts | tap.any())))
        m.d.sync += waiting.eq(waiting + starts - (self.o.valid & self.o.ready))
        with m.If(ends_cell):
            m.d.sync += column.eq(Mux(ends_row, 0, column + 1))
        with m.If(resting):
            m.d.sync += reach.eq(reach + 1)
        with m.If(ends_cell & ends_row):
            m.d.sync += row.eq(row + 1)
        with m.If(pulse(m, ends_cell & ends_frame, "ended")):
            m.d.sync += [one.eq(one.init) for one in (row, reach, bottom, closed)]

        steps_x, steps_y = zip(*TAPS, strict=True)
        address = Cat(
            _stepped(m, column, look_up(m, tap, steps_x, _STEP, "step_x"), right, "x"),
            _stepped(m, row, look_up(m, tap, steps_y, _STEP, "step_y"), bottom, "y"),
        )
        cell = register(m, self._store(m, taken, address), "cell")
        with m.If(ends_cell):
            place = {"x": register(m, column, "its_column"), "y": register(m, row, "its_row")}
            place["last"] = register(m, ends_frame, "is_last")
        first, own = (
            pulse(m, *one, Latency.tap) for one in ((starts, "first"), (ends_cell, "own"))
        )
        self._smooth(m, cell, first, own, place)
        return m

    def _store(self, m: Module, taken: Any, address: Value) -> Any:
        """A ring of rows. Gives the cell at an address after a clock."""
        bits, cell = (self._across - 1).bit_length(), follow(m, taken, "written")
        depth = stored_rows(self._config) << bits
        m.submodules.store = store = Memory(shape=cell_layout(self._config), depth=depth, init=[])
        write, read = store.write_port(), store.read_port()
        m.d.comb += [write.en.eq(cell.valid), read.addr.eq(address)]
        m.d.comb += fill(write.data, **{name: cell.p[name] for name in write.data.shape().members})
        m.d.comb += write.addr.eq(Cat((cell.p.x // CELL)[:bits], cell.p.y // CELL))
        return read.data

    def _smooth(self, m: Module, cell: Any, first: Value, own: Value, place: Any) -> None:
        """The taps go through the median. What else is known of their `own` cell waits for that."""
        m.submodules.median = median = Median(self._config)
        m.d.comb += [median.first.eq(first), *carry(median.i, cell)]

        beside = Signal(len(BESIDE), reset_less=True)
        m.d.sync += beside.eq(Cat(cell.moving, beside))
        shapes = {name: one.shape() for name, one in place.items()}
        known = Signal(StructLayout({"cell": cell.shape(), **shapes}))
        m.d.comb += fill(known, cell=cell, **place)
        m.d.comb += known.cell.moving.eq(cell.inside & (cell.moving | (sum(beside) >= MAJORITY)))

        given = Signal(range(2 * IN_FLIGHT))  # it counts twice round, to tell full from empty
        known, _ = listed(m, "known", IN_FLIGHT, own, known, given)
        found, count = listed(m, "found", IN_FLIGHT, median.o.valid, median.o.p, given)
        m.d.sync += given.eq(given + (self.o.valid & self.o.ready))
        result = self.o.p
        m.d.comb += [self.o.valid.eq(given != count), *carry(result, known.cell, but=["sad"])]
        m.d.comb += [*carry(result, found), *fill(result, sad=known.cell.sad, last=known.last)]
        m.d.comb += fill(result, x=known.x * CELL, y=known.y * CELL, w=CELL, h=CELL)
        if self._config.coded_cost:
            m.d.comb += result.skip.eq(known.cell.skip & found.is_own)


def _stepped(m: Module, at: Value, step: Value, last: Value, axis: str) -> Value:
    """After two clocks. The border repeats."""
    moved, last = register(m, at + step, f"moved_{axis}"), register(m, last, f"last_{axis}")
    kept = Mux(moved < 0, 0, Mux(moved > last, last, moved))
    return register(m, kept[: len(at)], f"tap_{axis}")
