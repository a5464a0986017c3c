"""What the stores of vectors and of thresholds have in common."""

from typing import Any

from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import flow


def batch_layout(config: Config) -> StructLayout:
    """The indices of the batch that comes next, and of the one that outcomes belong to."""
    return StructLayout(dict.fromkeys(("upcoming", "at_work"), layouts(config).index))


class Store(wiring.Component):
    """Keeps a word for each batch. What it knows of a block is on `o` a clock after that is on `i`.

    The payload of `batches` holds until the next.
    """

    def __init__(self, config: Config, known: Any) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "batches": In(flow(batch_layout(config))),
                "i": In(flow(shapes.seeded)),
                "o": Out(known),
                "outcomes": In(flow(shapes.outcome)),
            }
        )
