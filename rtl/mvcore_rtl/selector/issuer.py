"""From jobs to beats."""

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.jobs import Kind
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, flow


class Issuer(wiring.Component):
    """Gives a job's beats from the clock after taking it, and takes the next on the last of them.

    `load` is a job that loads the block; it comes when there is no other.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {"load": In(1), "i": In(stream.Signature(shapes.job)), "o": Out(flow(shapes.beat))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        job, beat, final = self.i.p, self.o.p, self._config.beats - 1
        free = Signal(init=1)
        m.d.comb += self.i.ready.eq(free)
        with m.If(~free):
            last = beat.index == final - 1
            # What a beat sums before the block's first row is not kept.
            m.d.sync += fill(beat, index=beat.index + 1, first=beat.index < 0, last=last)
            m.d.sync += free.eq(last)
        with m.Else():
            last = job.single | (job.first == final)
            m.d.sync += fill(beat, task=job.task, index=job.first, first=1, last=last)
            m.d.sync += [self.o.valid.eq(self.i.valid | self.load), free.eq(~self.i.valid | last)]
            with m.If(self.load):
                m.d.sync += fill(beat, index=0, last=final == 0)
                m.d.sync += fill(beat.task, kind=Kind.LOAD, place=0, fine=0, note=0, base=0)
                m.d.sync += free.eq(final == 0)
        return m
