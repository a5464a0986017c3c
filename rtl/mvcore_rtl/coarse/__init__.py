"""The coarse stage: scans the whole range on a small copy of the window, for each block's seeds."""

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_rtl.coarse.array import CoarseArray
from mvcore_rtl.coarse.leaner import Leaner
from mvcore_rtl.coarse.queue import Queue
from mvcore_rtl.coarse.scanner import Scanner
from mvcore_rtl.coarse.seeds import Seeds
from mvcore_rtl.coarse.shrinker import Shrinker
from mvcore_rtl.coarse.small_window import SmallWindow
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import chain, feed, flow, transfers


class Coarse(wiring.Component):
    """Takes a block every `Scan.clocks`, while it holds less than a tile of them. A batch is
    offered, a block a clock, from `Scan.latency` clocks after its last block's scan.

    It reads no memory: `pieces` are the samples on their way into the window.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "pieces": In(flow(shapes.placed)),
                "i": In(stream.Signature(shapes.block)),
                "o": Out(stream.Signature(shapes.seeded)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        m.submodules.shrinker = shrinker = Shrinker(config)
        m.submodules.scanner = scanner = Scanner(config)
        m.submodules.small_window = window = SmallWindow(config)
        m.submodules.coarse_array = array = CoarseArray(config)
        m.submodules.seeds = seeds = Seeds(config)
        m.submodules.queue = queue = Queue(config)

        feed(m, self.pieces, shrinker.i)
        connect(m, shrinker.o, window.words)
        parts = [scanner, window, array, seeds]
        if config.smooth:
            m.submodules.leaner = leaner = Leaner(config)
            connect(m, seeds.winners, leaner.winners)
            parts.insert(-1, leaner)
        chain(m, *parts)
        connect(m, seeds.o, queue.seeds)
        connect(m, queue.o, flipped(self.o))

        # A block's context waits in the queue while it is scanned.
        m.d.comb += self.i.ready.eq(scanner.i.ready & queue.has_room)
        m.d.comb += [scanner.i.valid.eq(self.i.valid & queue.has_room), scanner.i.p.eq(self.i.p)]
        feed(m, transfers(m, self.i, "taken"), queue.blocks)
        return m
