"""From jobs to beats."""

from amaranth import Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_rtl.integer import cells
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, flow


class Issuer(wiring.Component):
    """Gives a job's beats from the clock after taking it, and takes the next on the last of them.
    A load is a job too, and goes first."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "loads": In(stream.Signature(shapes.load)),
                "i": In(stream.Signature(shapes.job)),
                "o": Out(flow(shapes.beat)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, job, load = Module(), self._config, self.i.p, self.loads.p
        free = Signal(init=1)
        beat = Signal.like(self.o.p, reset_less=True)
        # With one slot, no job can be waiting when a load comes.
        yields = self.loads.valid if config.overlap > 1 else 0
        m.d.comb += [self.loads.ready.eq(free), self.i.ready.eq(free & ~yields), self.o.p.eq(beat)]

        cover = cells.cover_of(config, beat.task.site)
        cell = cells.following(m, cover, beat.cell)
        with m.If(~free):
            last = cell == cover.last
            m.d.sync += fill(beat, cell=cell, first=0, last=last)
            m.d.sync += free.eq(last)
        with m.Elif(self.loads.valid):
            last = Value.cast(cells.cover_of(config, load.site).last) == 0
            m.d.sync += fill(beat, task=0, cell=0, first=1, last=last)
            m.d.sync += fill(beat.task, kind=Kind.LOAD, site=load.site)
            m.d.sync += [beat.task.note.slot.eq(load.slot), self.o.valid.eq(1), free.eq(last)]
        with m.Else():
            last = job.single | (job.first == cells.cover_of(config, job.task.site).last)
            m.d.sync += fill(beat, task=job.task, cell=job.first, first=1, last=last)
            m.d.sync += [self.o.valid.eq(self.i.valid), free.eq(~self.i.valid | last)]
        return m
