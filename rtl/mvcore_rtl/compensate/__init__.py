"""The compensation stage: the pixels that each verdict predicts, beside the block's own."""

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_rtl.compensate.buffer import Buffer
from mvcore_rtl.compensate.interpolator import Interpolator
from mvcore_rtl.compensate.layouts import Layouts
from mvcore_rtl.compensate.scanner import Scanner
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import chain, feed, flow
from mvcore_rtl.window.patches import Patches


class Compensate(wiring.Component):
    """Passes each verdict on a clock after taking it, and filters its part meanwhile. A block's
    words are offered on `prediction` once all its parts are done, whether or not its last verdict
    has been taken. The stage goes on until two blocks wait there.

    It copies the window's `pieces`, and `release`s each tile that it is done with.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(shapes.decided)),
                "o": Out(stream.Signature(shapes.decided)),
                "prediction": Out(stream.Signature(shapes.prediction)),
                "pieces": In(flow(shapes.placed)),
                "release": Out(flow(shapes.position)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, own = Module(), self._config, Layouts(self._config)
        m.submodules.scanner = scanner = Scanner(config)
        m.submodules.patches = patches = Patches(config, own.scan, own.patch_row)
        m.submodules.interpolator = interpolator = Interpolator(config)
        m.submodules.buffer = buffer = Buffer(config)

        connect(m, flipped(self.i), scanner.i)
        connect(m, scanner.o, flipped(self.o))
        connect(m, scanner.scans, patches.i)
        chain(m, patches, interpolator, buffer)
        connect(m, buffer.o, flipped(self.prediction))

        feed(m, self.pieces, patches.pieces)
        feed(m, scanner.release, self.release)
        m.d.comb += scanner.room.eq(buffer.emptied)
        return m
