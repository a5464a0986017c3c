"""From the window's pieces to the means of 4x4 pixels."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.coarse import MEAN_BITS, MEAN_SHIFT, SHRINK, SIDE
from mvcore_model.spec.geometry import Geometry
from mvcore_model.tiling import BLOCK
from mvcore_rtl.coarse.layouts import Layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, flow, follow, register
from mvcore_rtl.rams import replaced
from mvcore_rtl.strip import piece_number


class Shrinker(wiring.Component):
    """Takes a piece on every clock. Three clocks after one that completes a block's width of means,
    it gives them as a word."""

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {"i": In(flow(layouts(config).placed)), "o": Out(flow(Layouts(config).word))}
        )

    def elaborate(self, platform: object) -> Module:
        m, geometry, samples = Module(), Geometry(self._config), self.i.p.samples
        # Along the row.
        across = [
            register(m, (a + b) + (c + d), f"across{at}")
            for at, (a, b, c, d) in enumerate(
                samples[left : left + SHRINK] for left in range(0, geometry.piece, SHRINK)
            )
        ]
        number = register(m, piece_number(m, geometry, self.i), "piece_number")
        piece, y = follow(m, self.i, "piece"), register(m, self._row(self.i.p.row), "y")

        # Down the rows. Each piece of a strip's row has its own sums.
        shape = ArrayLayout(MEAN_BITS + MEAN_SHIFT, len(across))
        before, after = replaced(m, "sums", geometry.strip_pieces, number, piece.valid, shape)
        for at, total in enumerate(across):
            m.d.comb += after[at].eq(Mux(y % SHRINK == 0, 0, before[at]) + total)
        means = register(m, Cat(total[MEAN_SHIFT:] for total in after), "means")
        summed, y = follow(m, piece, "summed"), register(m, y, "summed_y")

        # A narrow piece is only part of a word.
        word = Signal.like(self.o.p, reset_less=True)
        with m.If(summed.valid):
            m.d.sync += word.means.eq(Cat(word.means, means)[-SIDE * MEAN_BITS :])
        m.d.sync += fill(word, row=y // SHRINK, word=summed.p.column // BLOCK)
        whole = (summed.p.column % BLOCK == BLOCK - geometry.piece) & (y % SHRINK == SHRINK - 1)
        m.d.sync += self.o.valid.eq(summed.valid & whole & (y >= 0))
        m.d.comb += self.o.p.eq(word)
        return m

    def _row(self, row: Any) -> Any:
        """A row of the window, counted so that each mean begins at a multiple of four. Those that
        no coarse vector reaches are negative, or lie where the current frame's rows follow."""
        geometry = Geometry(self._config)
        first_current, unused = (
            geometry.reference_rows,
            self._config.range_y % SHRINK + geometry.apron,
        )
        current = SHRINK * Layouts(self._config).current - first_current
        return row + Mux(row >= first_current, current, -unused)
