"""The neighbour store: the vectors and thresholds of other blocks, and of the frame before."""

from amaranth import Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.search.table import MEDIAN
from mvcore_rtl.layouts import layouts
from mvcore_rtl.neighbours.thresholds import Thresholds
from mvcore_rtl.neighbours.vectors import Vectors
from mvcore_rtl.pipeline import register, share
from mvcore_rtl.position import Position


class Neighbours(wiring.Component):
    """Reads the next tile's neighbours while a tile is searched. They are on `o` one clock after
    that tile `opens`, and their median two clocks later. A missing neighbour is (0, 0).

    `learned` has a tile's whole-pixel winners on the clock on which it `closes`, its last one
    `working`.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "begin": In(1),
                "opens": In(1),
                "working": In(1),
                "closes": In(1),
                "position": In(shapes.position),
                "learned": In(shapes.learned),
                "o": Out(ArrayLayout(shapes.hints, config.overlap)),
                "median": Out(shapes.whole),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        m.submodules.ahead = ahead = Position(config)
        m.d.comb += [ahead.restart.eq(self.begin), ahead.step.eq(self.opens)]
        stores = []
        if config.neighbours:
            m.submodules.vectors = vectors = Vectors(config)
            m.d.comb += [vectors.begin.eq(self.begin), vectors.working.eq(self.working)]
            m.d.comb += vectors.i.eq(self.learned.vectors)
            for hints, found in zip(self.o, vectors.o, strict=True):
                m.d.comb += [hints[name].eq(found[name]) for name in config.neighbours]
            stores.append(vectors)
        if config.plan.engine == "adaptive":
            m.submodules.thresholds = thresholds = Thresholds(config)
            m.d.comb += [thresholds.i.valid.eq(self.closes), thresholds.i.p.eq(self.learned.cost)]
            m.d.comb += self.o[0].threshold.eq(thresholds.o)
            stores.append(thresholds)
        share(m, "settings", self.settings, ahead, *stores)
        share(m, "opens", self.opens, *stores)
        share(m, "index", self.position.index, *stores)
        share(m, "ahead", ahead.o, *stores)
        for axis in "xy" if config.predicts else ():
            m.d.sync += self.median[axis].eq(_median(m, *(self.o[0][n][axis] for n in MEDIAN)))
        return m


def _median(m: Module, a: Value, b: Value, c: Value) -> Value:
    """The middle one of three values that have stood for a clock."""
    ab, bc, ac = (register(m, x < y) for x, y in ((a, b), (b, c), (a, c)))
    return Mux(ab == bc, b, Mux(ab == ac, c, a))
