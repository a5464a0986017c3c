"""H.264's predictor, from the fractional stage's own final vectors."""

from itertools import cycle, islice
from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.fractional import PassKind, refinement
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.shares import SPLITS, WHOLE, Share, sources
from mvcore_rtl.fractional.cells import PLACES, Cells
from mvcore_rtl.fractional.judge import pass_ends
from mvcore_rtl.layouts import layouts
from mvcore_rtl.minimum import median
from mvcore_rtl.pipeline import feed, flow, look_up, pick, pulse, register


class Predictor(wiring.Component):
    """Gives the predictor of each quarter-pixel pass of the `outcome`, in time for the judge. That
    of the `whole` block is known `FractionalLatency.whole` clocks after the outcome `begins`. It
    learns each block's cells as it is `done`."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "outcome": In(shapes.fine.outcome),
                "begins": In(1),
                "scans": In(flow(shapes.scan)),
                "done": In(flow(shapes.fine.outcome)),
                "o": Out(shapes.fine.vector),
                "whole": Out(shapes.fine.vector),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, latency = Module(), self._config, refinement(self._config).latency
        m.submodules.cells = cells = Cells(config)
        m.d.comb += cells.outcome.eq(self.outcome)
        feed(m, self.done, cells.done)

        ends = pass_ends(m, config, self.scans, Latency.rate + latency.predict + 1)
        with m.If(self.begins | ends.valid & (ends.p.note.step != PassKind.HALF)):
            piece = Mux(self.begins, 0, ends.p.note.piece)[: len(ends.p.note.piece)]
            wanted = register(m, self._wanted(m, piece), "wanted")
        shape = cells.o.shape().elem_shape
        left, top, top_right, top_left = (
            shape(register(m, pick(which, list(cells.o)), f"source{at}"))
            for at, which in enumerate(wanted.sources)
        )
        three = [left, top, shape(Mux(top_right.there, top_right, top_left))]
        vectors = self._stand_in(m, three, register(m, wanted.favourite, "favourite"))

        late = [register(m, one, f"compared{at}") for at, one in enumerate(vectors)]
        for axis in "xy":
            middle = median(m, [one[axis] for one in vectors], [one[axis] for one in late], axis)
            m.d.comb += self.o[axis].eq(register(m, middle, f"predictor_{axis}"))
        with m.If(pulse(m, self.begins, "begun", latency.whole - 1)):
            whole = register(m, self.o, "whole_predictor")
        m.d.comb += self.whole.eq(whole)
        return m

    def _wanted(self, m: Module, piece: Value) -> Any:
        """For a piece of the outcome: which cell is each source, and its favourite, all one-hot."""
        shape = StructLayout({"sources": ArrayLayout(len(PLACES), 4), "favourite": 3})

        def entry(part: Share) -> Any:
            cells, favourite = sources(part)
            hot = [1 << PLACES.index(cell) if cell in PLACES else 0 for cell in cells]
            liked = 0 if favourite is None else 1 << favourite
            return shape.const({"sources": hot, "favourite": liked})

        kind = self.outcome.split.kind if self._config.tiling.shared else Cat()
        table = [
            entry(part)
            for split in SPLITS
            for part in islice(cycle((WHOLE, *split.parts)), 1 << len(piece))
        ]
        return look_up(
            m, Cat(piece, kind), table[: 1 << len(piece) + len(kind)], shape, "next_wanted"
        )

    def _stand_in(self, m: Module, three: list[Any], favourite: Value) -> list[Any]:
        """After a clock, the vectors whose median is the predictor. A favourite hides the others,
        and one that is alone stands in for them. Any other that is missing is (0, 0)."""
        there = Cat(one.there for one in three)
        there = Mux((favourite & there).any(), favourite, there)
        alone = look_up(m, there, [bits.bit_count() == 1 for bits in range(8)], 1, "alone")
        only = pick(there, [one.vector for one in three])
        vectors = (Mux(alone, only, Mux(one.there, one.vector, 0)) for one in three)
        return [
            register(m, self.o.shape()(one), f"neighbour{at}") for at, one in enumerate(vectors)
        ]
