"""The payloads inside the fractional stage."""

from amaranth.lib.data import ArrayLayout, StructLayout

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.fractional import refinement
from mvcore_rtl.layouts import layouts


class Layouts:
    def __init__(self, config: Config) -> None:
        built, shapes = refinement(config), layouts(config)
        row = ArrayLayout(DEPTH, built.width)
        common = {"line": shapes.line, "current": row}
        # Two rows of the grid of half pixels, from half a pixel left of a strip to a pixel right of
        # it: those half a pixel and a whole pixel below the current row.
        grid = ArrayLayout(DEPTH, 2 * built.width + 2)
        self.halves = StructLayout({**common, "between": grid, "below": grid})
        self.candidates = StructLayout({**common, "rows": ArrayLayout(row, len(built.offsets))})

        fine, note = shapes.fine, shapes.pass_note
        self.weighed = StructLayout({**fine.best.members, "note": note})
        self.winner = StructLayout({"leaders": fine.leaders, "note": note})
