"""From jobs to beats."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.jobs import Kind
from mvcore_rtl import cells
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, flow


class Issuer(wiring.Component):
    """Gives a job's beats from the clock after taking it, and takes the next on the last of them.

    `load` is a job that loads the part; it comes when there is no other.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "part": In(shapes.part),
                "load": In(1),
                "i": In(stream.Signature(shapes.job)),
                "o": Out(flow(shapes.beat)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        job, beat = self.i.p, self.o.p
        free = Signal(init=1)
        m.d.comb += self.i.ready.eq(free)
        between_rows = beat.task.fine.any() & beat.task.place.y[0]
        cell = cells.following(m, self._config, self.part, beat.cell, Mux(between_rows, -1, 0))
        with m.If(~free):
            last = self._is_last(cell, beat.task.kind == Kind.LOAD)
            # What was summed from the row above the part's first is not kept.
            m.d.sync += fill(beat, cell=cell, first=beat.first & (beat.cell.index < 0), last=last)
            m.d.sync += free.eq(last)
        with m.Elif(self.load):
            last = Value.cast(self.part.last) == 0
            m.d.sync += fill(beat, cell=0, first=1, last=last)
            m.d.sync += [beat.task.eq(0), beat.task.kind.eq(Kind.LOAD)]
            m.d.sync += [self.o.valid.eq(1), free.eq(last)]
        with m.Else():
            last = job.single | self._is_last(job.first, 0)
            m.d.sync += fill(beat, task=job.task, cell=job.first, first=1, last=last)
            m.d.sync += [self.o.valid.eq(self.i.valid), free.eq(~self.i.valid | last)]
        return m

    def _is_last(self, cell: Any, loading: Any) -> Value:
        """Overlapped blocks are loaded as one part, but a candidate is of one block."""
        across = 1 if self._config.overlap == 1 else loading
        end = self.part.last
        return (cell.index == end.index) & ((cell.group == end.group) | (across == 0))
