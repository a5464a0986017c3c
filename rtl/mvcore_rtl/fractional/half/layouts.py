"""The payloads inside the half-pixel stage."""

from amaranth.lib.data import ArrayLayout, StructLayout

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.fractional import HADAMARD
from mvcore_model.spec.half import RIM, refinement
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.shares import CELLS
from mvcore_rtl.layouts import layouts


class Layouts:
    def __init__(self, config: Config) -> None:
        built, shapes = refinement(config), layouts(config)
        fine, sides = shapes.fine, shapes.rectangle.members
        # Which pass of an outcome. Its size is in grains.
        pieces = range(1 + CELLS * config.tiling.shared)
        self.note = StructLayout({"piece": pieces, "last": 1, "w": sides["w"], "h": sides["h"]})
        # One row of a strip, as it goes through the patches, the interpolator and the array.
        self.line = StructLayout(
            {
                "note": self.note,
                "centre": shapes.vector,
                "first": 1,  # of its pass
                "last": 1,
                "scored": 1,  # the rows before only fill the filter
                "phase": range(HADAMARD),  # which row of a transform
                "narrow": int(config.tiling.tree and built.width > GRAIN),  # only a grain is used
            }
        )
        # With its place in the window, but for the centre.
        rows = range(config.tile[1] + RIM)
        self.scan = StructLayout({"line": self.line, "row": rows, "column": shapes.column})
        row = ArrayLayout(DEPTH, built.width)
        common = {"line": self.line, "current": row}
        self.patch_row = StructLayout(
            {**common, "reference": ArrayLayout(DEPTH, built.width + RIM)}
        )
        self.candidates = StructLayout({**common, "rows": ArrayLayout(row, len(built.offsets))})

        self.weighed = StructLayout({**fine.best.members, "note": self.note})
        self.winner = StructLayout({"leaders": fine.leaders, "note": self.note})
