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
        self._rows(config)
        self._passes(config)

    def _rows(self, config: Config) -> None:
        built, shapes = refinement(config), layouts(config)
        # One row of a strip, as it goes through the patches, the interpolator and the array.
        self.line = StructLayout(
            {
                "first": 1,  # of its pass
                "last": 1,
                "scored": 1,  # the rows before only fill the filter
                "phase": range(HADAMARD),  # which row of a transform
                "narrow": int(config.tiling.tree and built.width > GRAIN),  # only a grain is used
            }
        )
        # With its place in the window, and the vector at which its patch lies.
        place = {"row": range(config.tile[1] + RIM), "column": shapes.column}
        self.scan = StructLayout({"line": self.line, **place, "centre": shapes.vector})
        row, wider = (ArrayLayout(DEPTH, built.width + more) for more in (0, RIM))
        common = {"line": self.line, "current": row}
        self.patch_row = StructLayout({**common, "reference": wider})
        self.candidate_rows = StructLayout({**common, "rows": ArrayLayout(row, len(built.offsets))})

    def _passes(self, config: Config) -> None:
        shapes, fine = layouts(config), layouts(config).fine
        # Which pass of an outcome. Its size is in grains.
        pieces = range(1 + CELLS * config.tiling.shared)
        size = {side: shapes.rectangle[side].shape for side in "wh"}
        self.note = StructLayout({"piece": pieces, "last": 1, **size})
        # The integer stage's winners for a piece, which its half pixels must beat.
        by_variance = shapes.leaders["by_variance"].shape
        self.rivals = StructLayout({"by_cost": shapes.best, "by_variance": by_variance})
        # All that the scorer needs to know of a pass. Its vectors are in whole pixels.
        context = {name: shapes.outcome[name].shape for name in ("limits", "predictor", "weight")}
        self.one_pass = StructLayout(
            {"note": self.note, "centre": shapes.vector, "rivals": self.rivals, **context}
        )
        self.candidate = StructLayout(
            {"vector": fine.ranked, "legal": 1, "rate": fine.cost, "note": self.note, "last": 1}
        )
        self.weighed = StructLayout({**fine.best.members, "note": self.note})
        leaders = {
            name: fine.leaders[name].shape for name in ("by_cost", "variance", "by_variance")
        }
        self.winner = StructLayout({"leaders": StructLayout(leaders), "note": self.note})
