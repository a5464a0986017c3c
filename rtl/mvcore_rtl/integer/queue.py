"""Where outcomes wait for the next stage, so that the slots need not."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.fifo import SyncFIFO
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_rtl.integer.shares import Shares
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import feed, flow, share, transfers


class Queue(wiring.Component):
    """Holds `Latency.queued` outcomes, or is a wire. It offers each `Latency.outcome` clocks after
    taking it, and meanwhile adds its shared split, which it learns from the `costs` of all jobs.

    Through a wire, the split is right only from `Latency.shares` clocks after the offer.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "costs": In(flow(shapes.scored)),
                "i": In(stream.Signature(shapes.outcome)),
                "o": Out(stream.Signature(shapes.outcome)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, depth = Module(), Latency(self._config).queued
        if not depth:
            connect(m, flipped(self.i), flipped(self.o))
            if self._config.tiling.shared:
                m.d.comb += self.o.p.split.eq(self._with_split(m, self.i).p.split)
            return m

        entering = transfers(m, self.i, "entering")
        held = Signal(range(depth + 1))
        m.d.sync += held.eq(held + entering.valid - (self.o.valid & self.o.ready))
        m.d.comb += self.i.ready.eq(~held[-1])
        if self._config.tiling.shared:
            entering = self._with_split(m, entering)

        m.submodules.fifo = fifo = SyncFIFO(width=self.o.p.shape().size, depth=depth)
        m.d.comb += [fifo.w_en.eq(entering.valid), fifo.w_data.eq(entering.p)]
        m.d.comb += [self.o.valid.eq(fifo.r_rdy), self.o.p.eq(fifo.r_data)]
        m.d.comb += fifo.r_en.eq(self.o.ready)
        return m

    def _with_split(self, m: Module, outcomes: Any) -> Any:
        m.submodules.shares = shares = Shares(self._config)
        share(m, "settings", self.settings, shares)
        feed(m, self.costs, shares.costs)
        feed(m, outcomes, shares.i)
        return shares.o
