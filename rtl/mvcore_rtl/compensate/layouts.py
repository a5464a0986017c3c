"""The payloads inside the compensation stage."""

from amaranth.lib.data import ArrayLayout, StructLayout

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.compensate import Compensation
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.layouts import layouts


class Layouts:
    def __init__(self, config: Config) -> None:
        sizes, shapes = Compensation(config), layouts(config)
        # One row of a strip, as it goes through the patches and the interpolator.
        self.line = StructLayout(
            {
                "phase": StructLayout(dict.fromkeys("xy", config.fraction)),
                "kept": 1,  # the rows before only fill the filter
                "word": range(sizes.words),  # its number in the block
                "ends_block": 1,
                "last": 1,  # of the frame
            }
        )
        # With its place in the window, and its vector rounded down to whole pixels.
        place = {"row": range(config.tile[1] + sizes.rim), "column": shapes.column}
        self.scan = StructLayout({"line": self.line, **place, "centre": shapes.vector})
        row, wider = (ArrayLayout(DEPTH, GRAIN + more) for more in (0, sizes.rim))
        self.patch_row = StructLayout({"line": self.line, "current": row, "reference": wider})
        self.filtered = StructLayout({"line": self.line, "current": row, "predicted": row})
