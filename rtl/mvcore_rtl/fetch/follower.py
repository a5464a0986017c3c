"""Keeps fetch behind the writers of its frames."""

from amaranth import Cat, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.follow import COUNT_BITS, SIDES
from mvcore_model.spec.geometry import Geometry
from mvcore_rtl.fetch.strips import burst_layout, last_sample
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import register

COUNTS = tuple(f"{side}_rows" for side in SIDES)


def count_ports(config: Config) -> dict[str, wiring.Member]:
    """How many rows of each frame are in memory. Only a core that follows has them."""
    return dict.fromkeys(COUNTS if config.follow else (), In(COUNT_BITS))


def pass_counts(m: Module, config: Config, source: object, sink: object) -> None:
    m.d.comb += [getattr(sink, name).eq(getattr(source, name)) for name in count_ports(config)]


class Follower(wiring.Component):
    """`written` says that memory holds all that a row of tiles reads. It follows every input by
    `Latency.follow` clocks."""

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {
                "height": In(layouts(config).settings["height"].shape),
                "tile_row": In(burst_layout(config)["tile_row"].shape),
                **count_ports(config),
                "written": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        last_row = register(m, last_sample(config, self.height), "last_row")
        enough = []
        for side, below in zip(SIDES, (0, Geometry(config).above), strict=True):
            count = register(m, getattr(self, f"{side}_rows"), f"{side}_count")
            lowest = self.tile_row * config.tile[1] + (config.tile[1] + below - 1)
            reaches = register(m, count > register(m, lowest, f"{side}_lowest"), f"{side}_reaches")
            enough.append(reaches | register(m, count > last_row, f"{side}_whole"))
        m.d.sync += self.written.eq(Cat(enough).all())
        return m
