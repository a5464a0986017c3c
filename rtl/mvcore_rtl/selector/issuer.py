"""From jobs to beats."""

from amaranth import Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.jobs import Kind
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
        config, job, beat = self._config, self.i.p, self.o.p
        free = Signal(init=1)
        m.d.comb += self.i.ready.eq(free)
        cell = cells.following(m, config, self.part, beat.cell, cells.top_index(config, beat.task))
        with m.If(~free):
            last = cells.is_last(config, self.part, cell, beat.task.kind == Kind.LOAD)
            # What was summed from the row above the part's first is not kept.
            m.d.sync += fill(beat, cell=cell, first=beat.first & (beat.cell.index < 0), last=last)
            m.d.sync += free.eq(last)
        with m.Elif(self.load):
            last = Value.cast(self.part.last) == 0
            m.d.sync += fill(beat, cell=0, first=1, last=last)
            m.d.sync += [beat.task.eq(0), beat.task.kind.eq(Kind.LOAD)]
            m.d.sync += [self.o.valid.eq(1), free.eq(last)]
        with m.Else():
            last = job.single | cells.is_last(config, self.part, job.first)
            m.d.sync += fill(beat, task=job.task, cell=job.first, first=1, last=last)
            m.d.sync += [self.o.valid.eq(self.i.valid), free.eq(~self.i.valid | last)]
        return m
