"""What every walker has in common."""

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_rtl.layouts import layouts


class Walker(wiring.Component):
    """Opens a tile as soon as the window holds it, and launches its searches. A search keeps its
    `outcomes` until `land`. The tile `closes` as its last result is taken from `o`.

    `part` holds from `launch` on; `limits` and `predictor` from `Latency.predict` clocks later.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "position": In(shapes.position),
                "tile_limits": In(shapes.limits),
                "median": In(shapes.whole),
                "filled": In(1),
                "idle": Out(1),
                "opens": Out(1),
                "closes": Out(1),
                "launch": Out(1),
                "land": Out(1),
                "part": Out(shapes.part),
                "absent": Out(config.overlap),  # the blocks that lie beyond the frame
                "limits": Out(shapes.limits),
                "predictor": Out(shapes.whole),
                "outcomes": In(ArrayLayout(shapes.outcome, config.overlap)),
                "learned": Out(shapes.learned),  # for the neighbour store, as the tile closes
                "o": Out(stream.Signature(shapes.found)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        working = Signal()
        m.d.comb += [
            self.idle.eq(~working),
            self.opens.eq(~working & self.filled),
            self.closes.eq(self.o.valid & self.o.ready & self.o.p.ends_tile),
        ]
        m.d.sync += working.eq(self.opens | working & ~self.closes)
        self.describe(m)
        return m

    def describe(self, m: Module) -> None:
        """Say how a tile is walked."""
        raise NotImplementedError
