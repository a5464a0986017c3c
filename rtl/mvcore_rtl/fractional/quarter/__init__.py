"""The quarter-pixel stage: passes around a few centres, on patches copied out of the window."""

from typing import Any

from amaranth import Module, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_model.spec.quarter import passes_of
from mvcore_rtl.fractional.quarter.copier import Copier
from mvcore_rtl.fractional.quarter.gradients import Gradients
from mvcore_rtl.fractional.quarter.interpolator import Interpolator
from mvcore_rtl.fractional.quarter.judge import Judge
from mvcore_rtl.fractional.quarter.lows import Lows
from mvcore_rtl.fractional.quarter.merges import Merges
from mvcore_rtl.fractional.quarter.patches import Patches
from mvcore_rtl.fractional.quarter.predictor import Predictor
from mvcore_rtl.fractional.quarter.program import Program
from mvcore_rtl.fractional.quarter.scorer import Scorer
from mvcore_rtl.fractional.quarter.visits import Visits
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import chain, feed, flow, share


class QuarterPixels(wiring.Component):
    """Its components work at once, each on a block of its own, whose context passes from one to the
    next. It reads the window through `copies` and `lanes` while an outcome waits on `i`, and takes
    that only when it is done there. In HEVC it gives each tile's `release` itself."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(stream.Signature(shapes.outcome)),
                "o": Out(stream.Signature(shapes.fine.outcome)),
                "copies": Out(flow(shapes.copy)),
                "lanes": In(shapes.rows["lanes"].shape),
            }
            | ({"release": Out(flow(shapes.position))} if config.merges else {})
        )
        self.copier, self.judge = Copier(config), Judge(config)
        self.interpolator = Interpolator(config)

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        m.submodules.copier = copier = self.copier
        m.submodules.patches = patches = Patches(config)
        m.submodules.gradients = gradients = Gradients(config)
        m.submodules.program = program = Program(config)
        m.submodules.interpolator = interpolator = self.interpolator
        m.submodules.scorer = scorer = Scorer(config)
        m.submodules.judge = judge = self.judge
        share(m, "settings", self.settings, scorer, judge)

        # Samples, and then their costs.
        connect(m, copier.copies, flipped(self.copies))
        connect(m, copier.copied, patches.copied)
        connect(m, program.scans, patches.scans)
        connect(m, patches.o, interpolator.i)
        connect(m, interpolator.o, scorer.candidates)
        m.d.comb += [copier.lanes.eq(self.lanes), copier.read.eq(gradients.read)]
        m.d.comb += [patches.row.eq(gradients.row), gradients.cross.eq(patches.cross)]
        m.d.comb += [patches.group.eq(interpolator.ahead), scorer.current.eq(patches.current)]
        m.d.comb += [scorer.address.eq(judge.address), judge.line.eq(scorer.line)]

        # Blocks.
        m.d.comb += scorer.upcoming.eq(program.o.p.outcome.control)
        chain(m, copier, gradients, program, scorer)
        connect(m, copier.skips, program.skips)
        connect(m, judge.o, flipped(self.o))
        if config.merges:
            self._connect_merges(m, scorer)
        else:
            connect(m, flipped(self.i), copier.i)
        if config.coded_cost and not config.merges:  # the skip vector says where to copy from
            connect(m, self._predict(m, self.i.valid, self.i.p), copier.predicted)
        if not passes_of(config).judge_waits:
            chain(m, scorer, judge)
        else:
            predicted = self._predict(m, scorer.o.valid, scorer.o.p.outcome)
            m.d.comb += [judge.i.p.eq(scorer.o.p), judge.i.p.predicted.eq(predicted.p)]
            m.d.comb += [judge.i.valid.eq(predicted.valid), predicted.ready.eq(judge.i.ready)]
            m.d.comb += scorer.o.ready.eq(predicted.valid & judge.i.ready)
        return m

    def _connect_merges(self, m: Module, scorer: Scorer) -> None:
        """What HEVC adds: patches that are copied a turn late, and the low coefficients."""
        m.submodules.visits = visits = Visits(self._config)
        m.submodules.lows = lows = Lows(self._config)
        connect(m, flipped(self.i), visits.i)
        connect(m, visits.release, flipped(self.release))
        connect(m, visits.o, self.copier.i)
        m.d.comb += self.copier.visit.eq(visits.visit)
        connect(m, self._predict(m, visits.earlier.valid, visits.earlier.p), self.copier.predicted)
        connect(m, scorer.lows, lows.i)
        m.d.comb += [lows.asked.eq(self.judge.asked), self.judge.lows.eq(lows.o)]

    def _predict(self, m: Module, valid: Value, outcome: Any) -> Any:
        """Gives the stream of what the blocks around one say of it."""
        kind = Merges if self._config.merges else Predictor
        m.submodules.predictor = predictor = kind(self._config)
        share(m, "settings", self.settings, predictor)
        m.d.comb += [predictor.i.valid.eq(valid), predictor.i.p.eq(outcome.position)]
        m.d.comb += predictor.control.eq(outcome.control)
        feed(m, self.judge.decided, predictor.decided)
        return predictor.o
