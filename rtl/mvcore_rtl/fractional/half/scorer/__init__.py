"""The scorer: the rows of a square's candidates in, and its winner out."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.fractional.half.layouts import Layouts
from mvcore_rtl.fractional.half.scorer.array import Array
from mvcore_rtl.fractional.half.scorer.judge import Judge
from mvcore_rtl.fractional.half.scorer.lister import Lister
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import chain, feed, flow, share


class Scorer(wiring.Component):
    """Never stalls. It takes each of `passes` as its last row enters the patches, and shows each
    legal candidate as it is `weighed`. The winner is on `o` a clock before `HalfLatency.decided`.
    """

    def __init__(self, config: Config) -> None:
        self._config, own = config, Layouts(config)
        super().__init__(
            {
                "settings": In(layouts(config).settings),
                "passes": In(flow(own.one_pass)),
                "i": In(flow(own.candidate_rows)),
                "weighed": Out(flow(own.weighed)),
                "o": Out(flow(own.winner)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        m.submodules.array = array = Array(config)
        m.submodules.lister = lister = Lister(config)
        m.submodules.judge = judge = Judge(config)
        share(m, "settings", self.settings, lister)
        feed(m, self.passes, lister.i)
        chain(m, lister, judge)
        feed(m, lister.rivals, judge.rivals)
        feed(m, self.i, array.i)
        feed(m, array.o, judge.sums)
        feed(m, judge.weighed, self.weighed)
        feed(m, judge.o, self.o)
        return m
