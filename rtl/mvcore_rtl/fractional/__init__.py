"""The fractional stage: refines each outcome to half or quarter pixels, on an array of its own."""

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_model.spec.fractional import refinement
from mvcore_rtl.fractional.array import FractionalArray
from mvcore_rtl.fractional.filters import filter_for
from mvcore_rtl.fractional.judge import Judge
from mvcore_rtl.fractional.keeper import Keeper
from mvcore_rtl.fractional.predictor import Predictor
from mvcore_rtl.fractional.sequencer import Sequencer
from mvcore_rtl.fractional.square import Square
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import chain, feed, flow, share


class Fractional(wiring.Component):
    """Takes an outcome once it has scanned for the one before, and the one before that has left.
    It offers it a clock after `FractionalLatency.decided` from its last row.

    It reads the window through `scans` and `rows`, and `release`s each tile that it is done with.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(stream.Signature(shapes.outcome)),
                "o": Out(stream.Signature(shapes.fine.outcome)),
                "scans": Out(flow(shapes.scan)),
                "rows": In(flow(shapes.patch_row)),
                "release": Out(flow(shapes.position)),
            }
        )
        self.sequencer, self.judge = Sequencer(config), Judge(config)

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        m.submodules.sequencer = sequencer = self.sequencer
        m.submodules.filter = half_pixels = filter_for(config)
        m.submodules.square = square = Square(config)
        m.submodules.array = array = FractionalArray(config)
        m.submodules.judge = judge = self.judge
        m.submodules.keeper = keeper = Keeper(config)
        share(m, "settings", self.settings, sequencer, judge)

        # Samples.
        feed(m, sequencer.scans, self.scans, judge.scans)
        feed(m, self.rows, half_pixels.i)
        chain(m, half_pixels, square, array, judge, keeper)

        # Outcomes.
        connect(m, flipped(self.i), sequencer.i)
        connect(m, sequencer.o, keeper.outcomes)
        connect(m, keeper.o, flipped(self.o))
        feed(m, sequencer.release, self.release)
        feed(m, judge.o, sequencer.winners)
        m.d.comb += [judge.outcome.eq(keeper.outcome), judge.scanned.eq(sequencer.o.p)]
        m.d.comb += sequencer.left.eq(self.o.valid & self.o.ready)

        if refinement(config).predicts:
            m.submodules.predictor = predictor = Predictor(config)
            share(m, "outcome", keeper.outcome, predictor)
            feed(m, sequencer.scans, predictor.scans)
            m.d.comb += predictor.begins.eq(sequencer.o.valid)
            feed(m, keeper.done, predictor.done)
            m.d.comb += [judge.predictor.eq(predictor.o), sequencer.predictor.eq(predictor.whole)]
        return m
