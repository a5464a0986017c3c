"""From jobs to beats."""

from amaranth import C, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_rtl.integer import cells
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, flow


class Issuer(wiring.Component):
    """Gives a job's beats from the clock after taking it, and takes the next on the last of them.
    A load is a job too, and goes first. The jobs aside, if there are any, follow it."""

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
        yields = self.loads.valid if config.overlap > 1 else C(0)
        # The jobs that are still to come behind a load: clocks to skip, and then the two aside.
        aside = Signal((Latency(config).store + 2) * config.marks)
        opens = free & ~aside.any()
        m.d.comb += [self.loads.ready.eq(opens), self.i.ready.eq(opens & ~yields)]
        m.d.comb += self.o.p.eq(beat)

        cover = cells.cover_of(config, beat.task.site)
        cell = cells.following(m, cover, beat.cell)
        with m.If(~free):
            last = cell == cover.last
            m.d.sync += fill(beat, cell=cell, first=0, last=last)
            m.d.sync += free.eq(last)
        if config.marks:
            with m.Elif(aside.any()):
                kind = Mux(aside[0], Mux(aside[1], Kind.ZERO, Kind.TEXTURE), Kind.SKIP)
                last = ~aside[0] | (Value.cast(cover.last) == 0)
                m.d.sync += fill(beat, cell=0, first=1, last=last)
                m.d.sync += [beat.task.kind.eq(kind), free.eq(last), aside.eq(aside[1:])]
        with m.Elif(self.loads.valid):
            last = Value.cast(cells.cover_of(config, load.site).last) == 0
            m.d.sync += fill(beat, task=0, cell=0, first=1, last=last)
            m.d.sync += fill(beat.task, kind=Kind.LOAD, site=load.site)
            m.d.sync += [beat.task.note.slot.eq(load.slot), self.o.valid.eq(1), free.eq(last)]
            m.d.sync += aside.eq(0b11 << Latency(config).store)
        with m.Else():
            last = job.single | (job.first == cells.cover_of(config, job.task.site).last)
            m.d.sync += fill(beat, task=job.task, cell=job.first, first=1, last=last)
            m.d.sync += [self.o.valid.eq(self.i.valid), free.eq(~self.i.valid | last)]
        return m
