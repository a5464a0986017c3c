"""The top of the lifting block, which only connects its stages."""

from amaranth import Module, ResetInserter, Signal, Value
from amaranth.lib import data, fifo, stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.bands import LEVELS
from mvcore_model.config import Config
from mvcore_model.steps import HIGH_WATER
from mvcore_rtl.lifting import layouts
from mvcore_rtl.lifting.layouts import later
from mvcore_rtl.lifting.level import Level
from mvcore_rtl.lifting.padder import PIXELS, Padder
from mvcore_rtl.lifting.trimmer import Trimmer


class Lifting(wiring.Component):
    """Lifts a frame of the size given on `start`, at a pixel a clock.

    `pixel` takes width × height pixels in raster order. `level1` to `level3` each give their bands
    at every position of the frame rounded up to whole blocks, in raster order. The lower levels run
    many rows ahead, so a consumer must not make one stream wait for another. `start` is ready again
    once the last position is in its queue. No output depends combinationally on an input.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        width, height = config.max_size
        size = data.StructLayout({"width": range(width + 1), "height": range(height + 1)})
        levels = {
            f"level{level + 1}": Out(stream.Signature(layouts.stored(level, config)))
            for level in range(LEVELS)
        }
        super().__init__({"start": In(stream.Signature(size)), "pixel": In(PIXELS), **levels})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        corner, clear, go = Signal(layouts.corner(self._config)), Signal(), Signal()
        finished, crowded = Signal(), Signal(LEVELS)
        self._sequence(m, corner, clear, go, finished, crowded.any())

        m.submodules.padder = padder = ResetInserter(clear)(Padder(self._config))
        wiring.connect(m, wiring.flipped(self.pixel), padder.i)
        m.d.comb += [padder.corner.eq(corner), padder.go.eq(go)]

        valid, low = padder.o.valid, padder.o.p
        for index in range(LEVELS):
            # Each level has its own copies, which still reach it well ahead of the frame.
            corner, clear = later(m, corner), later(m, clear, reset_less=False)
            level = ResetInserter(clear)(Level(self._config, index, len(low)))
            trimmer = ResetInserter(clear)(Trimmer(self._config, index, level.o.p.shape()))
            m.submodules[f"lift{index + 1}"], m.submodules[f"trimmer{index + 1}"] = level, trimmer
            wiring.connect(m, level.o, trimmer.i)
            m.d.comb += [level.corner.eq(corner), trimmer.corner.eq(corner)]
            m.d.comb += [level.i.valid.eq(valid), level.i.p.eq(low)]
            m.d.sync += crowded[index].eq(self._queue(m, index, trimmer.o) >= HIGH_WATER)
            valid, low = level.o.valid, level.o.p.ll
        m.d.sync += finished.eq(trimmer.o.valid & trimmer.o.p.last)
        return m

    def _sequence(
        self, m: Module, corner: data.View, clear: Signal, go: Signal, finished: Value, wait: Value
    ) -> None:
        """Take a size, clear the stages, and run until the last level has finished."""
        running = Signal()
        m.d.comb += self.start.ready.eq(~running)
        m.d.sync += [clear.eq(self.start.valid & ~running), go.eq(running & ~finished & ~wait)]
        with m.If(running):
            m.d.sync += running.eq(~finished)
        with m.Elif(self.start.valid):
            m.d.sync += [
                running.eq(1),
                corner.x.eq(self.start.p.width - 1),
                corner.y.eq(self.start.p.height - 1),
            ]

    def _queue(self, m: Module, index: int, source: stream.Interface) -> Value:
        """Put a queue before a level's port, and return how full it is.

        Above the high water there is room for all that is in the pipeline when the padder stops.
        """
        port = getattr(self, f"level{index + 1}")
        queue = fifo.SyncFIFOBuffered(width=source.p.shape().size, depth=2 * HIGH_WATER + 1)
        m.submodules[f"queue{index + 1}"] = queue
        m.d.comb += [
            queue.w_en.eq(source.valid),
            queue.w_data.eq(source.p),
            port.valid.eq(queue.r_rdy),
            port.p.eq(queue.r_data),
            queue.r_en.eq(port.ready),
        ]
        return queue.level
