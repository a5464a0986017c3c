"""From the rows of a patch to those of each candidate, by MPEG-2's filter."""

from collections.abc import Sequence

from amaranth import Cat, Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.half import refinement
from mvcore_rtl.fractional.half.layouts import Layouts
from mvcore_rtl.pipeline import carry, delay, flow, follow, register


class Interpolator(wiring.Component):
    """Takes the rows of a strip on clocks in a row. `HalfLatency.filter` clocks after each, it
    gives a row of every candidate. The first rows of a strip only fill it."""

    def __init__(self, config: Config) -> None:
        self._built, own = refinement(config), Layouts(config)
        super().__init__({"i": In(flow(own.patch_row)), "o": Out(flow(own.candidate_rows))})

    def elaborate(self, platform: object) -> Module:
        m, built = Module(), self._built
        late = follow(m, self.i, "row", built.latency.filter)
        m.d.comb += [self.o.valid.eq(late.valid), *carry(self.o.p, late.p)]

        # Rows of the grid of half pixels, from half a pixel left of the strip on.
        between, below = [], []
        for column in range(built.width + 1):
            pixels = self.i.p.reference[column], self.i.p.reference[column + 1]
            centre, down, across, pixel = means(m, pixels, f"column{column}")
            between += [centre, down]
            below += [across, pixel]
        above, level = (
            [register(m, sample, f"{name}{at}") for at, sample in enumerate(row)]
            for name, row in (("above", between), ("level", below))
        )
        grid = above, level, between
        for row, (x, y) in zip(self.o.p.rows, built.offsets, strict=True):
            m.d.comb += row.as_value().eq(Cat(grid[1 + y][1 + x :: 2][: built.width]))
        return m


def means(m: Module, pixels: Sequence[Value], name: str) -> tuple[Value, ...]:
    """For the second of two pixels: the samples half a pixel up and left, up, and left of it, and
    itself."""
    # Each pair brings its half of the centre's rounding.
    pair = register(m, (pixels[0] + pixels[1] + 1)[: DEPTH + 1], f"{name}_pair")
    pixel = register(m, pixels[1], f"{name}_pixel")
    last_pair, last_pixel = delay(m, pair, 1, f"{name}_pair"), delay(m, pixel, 1, name)
    centre = register(m, (pair + last_pair)[2:], f"{name}_centre")
    down = register(m, (pixel + last_pixel + 1)[1 : DEPTH + 1], f"{name}_down")
    return centre, down, last_pair[1:], last_pixel
