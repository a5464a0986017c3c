"""Stores cells as they come, tile by tile, and gives them in raster order, smoothed."""

from typing import Any

from amaranth import Cat, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.output import stored_rows
from mvcore_model.spec.shares import CELL
from mvcore_rtl.output.median import Median
from mvcore_rtl.output.payloads import cell_layout, entries
from mvcore_rtl.pipeline import delay, fill, follow, pulse, register, transfers

# From a cell's turn until it is read: its address, the RAM, and a register behind that.
_READ = 3


class Smoother(wiring.Component):
    """Takes a cell when its block's rows have room in the store. It starts on a row once the row
    below is complete, and offers its first cell `Latency.first_cell` clocks later. Each other cell
    follows the transfer before by `Latency.cell`."""

    def __init__(self, config: Config) -> None:
        self._config, stream = config, entries(config)
        self._across, self._down = (side // CELL for side in config.tiling.covered(config.max_size))
        super().__init__({"i": In(stream), "o": Out(stream)})

    def elaborate(self, platform: object) -> Module:
        m, stored = Module(), stored_rows(self._config)
        column = Signal(range(self._across))  # of the cell that leaves next
        row = Signal(range(self._down))
        reach = Signal(range(self._down + stored), init=stored - 1)  # the first row with no room
        complete = Signal(range(self._down + 1))  # so many rows are in the store,
        closed = Signal()  # and whether that is all

        x, y, taken = self.i.p.x // CELL, self.i.p.y // CELL, transfers(m, self.i, "taken")
        m.d.comb += self.i.ready.eq((y | 1) < reach)
        with m.If(taken.valid & taken.p.ends_row):
            m.d.sync += [complete.eq(y + 1), closed.eq(taken.p.last)]
            last_column = register(m, x[: len(column)], "last_column")

        busy = Signal()
        starts = ~busy & ((row + 1 < complete) | closed)
        ends_row, at_bottom = column == last_column, register(m, row + 1 == complete, "at_bottom")
        m.d.sync += busy.eq(busy | starts)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += column.eq(Mux(ends_row, 0, column + 1))
            with m.If(self.o.p.last):
                m.d.sync += [one.eq(one.init) for one in (busy, row, reach, complete, closed)]
            with m.Elif(ends_row):
                m.d.sync += [busy.eq(0), row.eq(row + 1), reach.eq(reach + 1)]

        # From the store on, all stands still while a cell waits.
        moves, median = ~self.o.valid | self.o.ready, Median(self._config)
        m.submodules.median = EnableInserter(moves)(median)
        read = self._store(m, taken)
        with m.If(moves):
            ahead, phase, ninth = self._scan(m, starts, last_column)
            line = row + Mux(phase == 0, -(row != 0), (phase == 2) & ~at_bottom)
            address = register(m, Cat(ahead, line), "address")
            cell = delay(m, read.data, _READ - 2, "cell")
            ninth = pulse(m, ninth, "ninth", _READ)
        m.d.comb += [read.addr.eq(address), read.en.eq(moves)]
        m.d.comb += [median.i.eq(cell), median.ninth.eq(ninth)]
        m.d.comb += [self.o.valid.eq(median.valid), *_kept(self._config, self.o.p, median.o)]
        m.d.comb += fill(self.o.p, x=column * CELL, y=row * CELL, w=CELL, h=CELL)
        m.d.comb += fill(self.o.p, confidence=median.confidence, last=ends_row & at_bottom)
        return m

    def _store(self, m: Module, taken: Any) -> Any:
        """A ring of rows. Gives its read port."""
        bits, cell = (self._across - 1).bit_length(), follow(m, taken, "written")
        depth = stored_rows(self._config) << bits
        m.submodules.store = store = Memory(shape=cell_layout(self._config), depth=depth, init=[])
        write = store.write_port()
        read = store.read_port()
        m.d.comb += [write.en.eq(cell.valid), *_kept(self._config, write.data, cell.p)]
        m.d.comb += write.addr.eq(Cat((cell.p.x // CELL)[:bits], cell.p.y // CELL))
        return read

    def _scan(self, m: Module, starts: Value, last_column: Value) -> tuple[Value, Value, Value]:
        """Go along a row, three clocks for a column, and twice over each outer one. Gives the
        column, which of its three cells is due, and whether that completes a cell's nine."""
        scanning = Signal()
        phase = Signal(range(3))
        steps = Signal(range(self._across + 2))
        ahead = Signal(range(self._across))
        m.d.sync += scanning.eq(scanning | starts)
        with m.If(phase == 2):
            m.d.sync += [phase.eq(0), steps.eq(steps + 1), ahead.eq(steps)]
            with m.If(steps == last_column + 1):
                m.d.sync += ahead.eq(ahead)
            with m.Elif(steps == last_column + 2):
                m.d.sync += [scanning.eq(0), steps.eq(0), ahead.eq(0)]
        with m.Elif(scanning):
            m.d.sync += phase.eq(phase + 1)
        return ahead, phase, (phase == 2) & (steps >= 2)


def _kept(config: Config, target: Any, source: Any) -> list[Any]:
    """Assignments of the fields that the store keeps."""
    return fill(target, **{name: source[name] for name in cell_layout(config).members})
