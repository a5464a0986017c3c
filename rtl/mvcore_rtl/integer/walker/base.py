"""What every walker has in common."""

from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import flow


class Walker(wiring.Component):
    """Takes a block on `i`, and sees it again on `hinted` once its neighbours are known.

    A search starts in two steps, so that the SAD array fills while the context is completed: first
    the part's load, and `Latency.predict` - 1 clocks later the part itself, on `o`.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(stream.Signature(shapes.seeded)),
                "hinted": In(flow(shapes.hinted)),
                "loads": Out(stream.Signature(shapes.load)),
                "o": Out(flow(shapes.part)),
                "outcomes": In(flow(shapes.outcome)),
            }
        )
