"""The payloads inside the coarse stage. Its rows and vectors count in means."""

from amaranth import Shape
from amaranth.lib.data import ArrayLayout, StructLayout

from mvcore_model.config import Config
from mvcore_model.spec.coarse import LEAN, LEAN_STEPS, MEAN_BITS, SHRINK, SIDE, Scan
from mvcore_rtl.layouts import layouts, within

WORD = ArrayLayout(MEAN_BITS, SIDE)


class Layouts:
    def __init__(self, config: Config) -> None:
        scan, high = Scan(config), config.tile[1] // SHRINK
        # The current frame's rows lie below the reference's, from a multiple of `SIDE` on.
        self.current = -(-(high + 2 * scan.reach[1]) // SIDE) * SIDE
        self.rows = self.current + high
        self.word = StructLayout(
            {"means": WORD, "row": range(self.rows), "word": range(scan.words)}
        )

        # A run may begin past the ring's end.
        self.starts = range(scan.words + 2 * scan.margin + config.tile[0] // (SHRINK * SIDE))
        self.vector = within(*(max(far, 1) for far in scan.reach))
        self.beat = StructLayout(
            {
                "loads": 1,  # it copies the block into the array; any other scores a run
                "row": range(self.rows),
                "word": self.starts,
                "run": range(scan.runs),
                "y": self.vector["y"].shape,
                "ends_row": 1,  # of vectors
                "ends_block": 1,
                "ends_batch": 1,
                # For leaning: the block's row in its tile, and whether it has one to its left.
                "tile_row": range(config.tile_rows * config.smooth),
                "follows": int(config.smooth),
            }
        )
        # Lane n holds whichever of the beat's four rows is n modulo 4.
        lane = ArrayLayout(MEAN_BITS, scan.banks * SIDE)
        self.means = StructLayout({"beat": self.beat, "lanes": ArrayLayout(lane, SIDE)})
        self.cost = Shape.cast(
            range((SIDE * SIDE << MEAN_BITS) + LEAN * LEAN_STEPS * config.smooth)
        )
        self.sums = StructLayout({"beat": self.beat, "costs": ArrayLayout(self.cost, scan.run)})
        self.seeds = StructLayout(dict.fromkeys(layouts(config).seeds.members, self.vector))
        self.winner = StructLayout({"vector": self.vector, "tile_row": self.beat["tile_row"].shape})
        self.found = StructLayout({"seeds": self.seeds, "ends_batch": 1})
