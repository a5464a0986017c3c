"""The half-pixel stage: refines each outcome on an array of its own."""

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_rtl.fractional.half.interpolator import Interpolator
from mvcore_rtl.fractional.half.keeper import Keeper
from mvcore_rtl.fractional.half.layouts import Layouts
from mvcore_rtl.fractional.half.program import Program
from mvcore_rtl.fractional.half.scorer import Scorer
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import chain, feed, flow, share
from mvcore_rtl.window.patches import Patches


class HalfPixels(wiring.Component):
    """Takes an outcome once it has scanned for the one before, and the one before that has left.
    It offers it a clock after `HalfLatency.decided` from its last row.

    It copies the window's `pieces`, and `release`s each tile that it is done with.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(stream.Signature(shapes.outcome)),
                "o": Out(stream.Signature(shapes.fine.outcome)),
                "pieces": In(flow(shapes.placed)),
                "release": Out(flow(shapes.position)),
            }
        )
        self.program, self.scorer = Program(config), Scorer(config)

    def elaborate(self, platform: object) -> Module:
        m, config, own = Module(), self._config, Layouts(self._config)
        m.submodules.program = program = self.program
        m.submodules.patches = patches = Patches(config, own.scan, own.patch_row)
        m.submodules.interpolator = interpolator = Interpolator(config)
        m.submodules.scorer = scorer = self.scorer
        m.submodules.keeper = keeper = Keeper(config)
        share(m, "settings", self.settings, program, scorer)

        connect(m, flipped(self.i), program.i)
        chain(m, program, patches, interpolator, scorer, keeper)
        connect(m, keeper.o, flipped(self.o))
        feed(m, program.passes, scorer.passes)
        feed(m, program.outcomes, keeper.outcomes)

        feed(m, self.pieces, patches.pieces)
        feed(m, program.release, self.release)
        m.d.comb += program.room.eq(self.o.valid & self.o.ready)
        return m
