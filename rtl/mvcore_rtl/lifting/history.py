"""The samples that a step has to remember. Here alone do the two axes differ."""

from amaranth import Cat, Module, Signal
from amaranth.lib import data, memory, wiring
from amaranth.lib.wiring import In, Out

from mvcore_rtl.lifting import layouts
from mvcore_rtl.pipeline import delay, flow, pulse, register


class _History(wiring.Component):
    """Gives each sample with its taps, from the last two strides of values, the newest first."""

    def __init__(self, samples: data.StructLayout, stride: int) -> None:
        self._stride = stride
        self._values = data.ArrayLayout(samples["value"].shape, 2 * stride)
        super().__init__({"i": In(flow(samples)), "o": Out(flow(layouts.taps(samples)))})

    def _tap(self, m: Module, after: data.View, values: data.View) -> Cat:
        """Drive the taps, and return what `values` becomes."""
        m.d.comb += [
            self.o.p.after.eq(after),
            self.o.p.centre.eq(values[self._stride - 1]),
            self.o.p.before.eq(values[-1]),
        ]
        return Cat(after.value, values.as_value()[: -len(after.value)])


class AlongX(_History):
    """A shift register. The taps appear on the same clock."""

    def elaborate(self, platform: object) -> Module:
        m = Module()
        values = Signal(self._values, reset_less=True)
        shifted = self._tap(m, self.i.p, values)
        m.d.comb += self.o.valid.eq(self.i.valid)
        with m.If(self.i.valid):
            m.d.sync += values.eq(shifted)
        return m


class AlongY(_History):
    """A shift register for each column, in one word of a RAM. The taps appear two clocks later.

    One wide RAM packs into blocks better than a deep one, and has no multiplexer behind it.
    """

    def __init__(self, samples: data.StructLayout, stride: int, columns: int) -> None:
        self._columns = columns
        super().__init__(samples, stride)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.lines = lines = memory.Memory(shape=self._values, depth=self._columns, init=[])
        read = lines.read_port()
        write = lines.write_port()

        column = Signal(range(self._columns))
        with m.If(self.i.valid):
            m.d.sync += column.eq(column + 1)
            with m.If(self.i.p.wrap):
                m.d.sync += column.eq(0)

        # The read address has moved on by the time that a column is written back.
        shifted = self._tap(m, delay(m, self.i.p, 2, "sample"), register(m, read.data, "above"))
        m.d.comb += [
            self.o.valid.eq(pulse(m, self.i.valid, "valid", 2)),
            read.addr.eq(column),
            write.addr.eq(delay(m, column, 2, "column")),
            write.data.eq(shifted),
            write.en.eq(self.o.valid),
        ]
        return m
