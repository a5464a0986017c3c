"""The top of the lifting block: its stages, connected, and the start and end of a frame."""

from amaranth import Module, ResetInserter, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.bands import LEVELS
from mvcore_rtl.lifting import layouts
from mvcore_rtl.lifting.level import Level
from mvcore_rtl.lifting.padder import PIXELS, Padder
from mvcore_rtl.lifting.queue import Queue
from mvcore_rtl.lifting.trimmer import Trimmer
from mvcore_rtl.pipeline import pulse, register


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
        corner = Signal(layouts.corner(self._config))
        clear = Signal()
        go = Signal()
        finished = Signal()
        crowded = Signal(LEVELS)
        self._sequence(m, corner, clear, go, finished, crowded.any())

        m.submodules.padder = padder = ResetInserter(clear)(Padder(self._config))
        wiring.connect(m, wiring.flipped(self.pixel), padder.i)
        m.d.comb += [padder.corner.eq(corner), padder.go.eq(go)]

        valid, low = padder.o.valid, padder.o.p
        for index in range(LEVELS):
            # Each level has its own copies, which still reach it well ahead of the frame.
            corner, clear = register(m, corner, f"corner{index}"), pulse(m, clear, f"clear{index}")
            level = ResetInserter(clear)(Level(self._config, index, len(low)))
            trimmer = ResetInserter(clear)(Trimmer(self._config, index, level.o.p.shape()))
            queue = Queue(trimmer.o.p.shape())
            for name, stage in {"lift": level, "trimmer": trimmer, "queue": queue}.items():
                m.submodules[f"{name}{index + 1}"] = stage
            wiring.connect(m, level.o, trimmer.i)
            wiring.connect(m, trimmer.o, queue.i)
            wiring.connect(m, queue.o, wiring.flipped(getattr(self, f"level{index + 1}")))
            m.d.comb += [level.corner.eq(corner), trimmer.corner.eq(corner)]
            m.d.comb += [
                level.i.valid.eq(valid),
                level.i.p.eq(low),
                crowded[index].eq(queue.crowded),
            ]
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
