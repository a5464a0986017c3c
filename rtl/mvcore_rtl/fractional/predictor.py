"""H.264's predictor, from the fractional stage's own final vectors."""

from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config, blocks_in
from mvcore_model.spec.fractional import Step, refinement
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.search.patterns import Offset
from mvcore_model.spec.shares import CELLS, SPLITS, WHOLE, Share, sources
from mvcore_rtl.fractional.judge import pass_ends
from mvcore_rtl.layouts import layouts, unranked
from mvcore_rtl.minimum import median
from mvcore_rtl.pipeline import flow, halve, look_up, pick, pulse, register, select
from mvcore_rtl.split import is_cut
from mvcore_rtl.walk import in_tile


class Predictor(wiring.Component):
    """Gives the predictor of each quarter-pixel pass of the `outcome`, in time for the judge. That
    of the `whole` block is known `FractionalLatency.whole` clocks after the outcome `begins`. It
    learns each block's cells as it is `done`."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        self._cell = StructLayout({"vector": shapes.fine.vector, "there": 1})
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
        cells = self._around(m) | self._inside(m, self.outcome, "own")
        ends = pass_ends(m, config, self.scans, Latency.rate + latency.predict + 1)
        with m.If(self.begins | ends.valid & (ends.p.note.step != Step.HALF)):
            piece = Mux(self.begins, 0, ends.p.note.piece)[: len(ends.p.note.piece)]
            wanted = register(m, self._wanted(m, piece, list(cells)), "wanted")
        left, top, top_right, top_left = (
            self._cell(register(m, pick(which, list(cells.values())), f"source{at}"))
            for at, which in enumerate(wanted.sources)
        )

        # A favourite hides the others. One that is alone stands in for those that are missing.
        three = [left, top, self._cell(Mux(top_right.there, top_right, top_left))]
        favourite = register(m, wanted.favourite, "favourite") & Cat(one.there for one in three)
        there = Mux(favourite.any(), favourite, Cat(one.there for one in three))
        alone = look_up(m, there, [n.bit_count() == 1 for n in range(8)], 1, "alone")
        only = pick(there, [one.vector for one in three])
        shape = self.o.shape()
        vectors = [
            shape(register(m, Mux(alone, only, Mux(one.there, one.vector, 0)), f"neighbour{at}"))
            for at, one in enumerate(three)
        ]
        late = [register(m, one, f"compared{at}") for at, one in enumerate(vectors)]
        for axis in "xy":
            middle = median(m, [one[axis] for one in vectors], [one[axis] for one in late], axis)
            m.d.comb += self.o[axis].eq(register(m, middle, f"predictor_{axis}"))
        with m.If(pulse(m, self.begins, "begun", latency.whole - 1)):
            whole = register(m, self.o, "whole_predictor")
        m.d.comb += self.whole.eq(whole)
        return m

    def _wanted(self, m: Module, piece: Value, places: list[Offset]) -> Any:
        """For a piece of the outcome: which of some cells is each source, and its favourite."""
        shape = StructLayout({"sources": ArrayLayout(len(places), CELLS), "favourite": 3})

        def entry(part: Share) -> Any:
            cells, favourite = sources(part)
            hot = [1 << places.index(cell) if cell in places else 0 for cell in cells]
            return shape.const(
                {"sources": hot, "favourite": 0 if favourite is None else 1 << favourite}
            )

        if not self._config.shared:
            return shape(Value.cast(entry(WHOLE)))
        pieces = range(1 << len(piece))
        table = [
            entry((WHOLE, *split.parts)[at % (1 + len(split.parts))])
            for split in SPLITS
            for at in pieces
        ]
        return look_up(m, Cat(piece, self.outcome.split.kind), table, shape, "next_wanted")

    def _inside(self, m: Module, outcome: Any, name: str) -> dict[Offset, Value]:
        """The cells of an outcome's split, if it has one."""
        cells = {}
        for number in range(CELLS * self._config.shared):
            owners = [
                next(at for at, part in enumerate(one.parts) if number in part.cells)
                for one in SPLITS
            ]
            vectors = [unranked(outcome.split.parts[owner].vector) for owner in owners]
            vector = select(m, outcome.split.kind, vectors, len(vectors[0]), f"{name}_cell{number}")
            cells[number % 2, number // 2] = Cat(vector, 1)
        return cells

    def _around(self, m: Module) -> dict[Offset, Value]:
        """The cells around the outcome's block. RAMs have the lowest cells of each column of
        blocks, and registers have the last of each row of the tile."""
        config, at = self._config, self.outcome.position
        learned, cells = pulse(m, self.done.valid, "learned"), self._final(m)
        above = {}
        for x in range(3):
            ram = Memory(shape=len(cells[0]), depth=blocks_in(config.max_size[0]) + 1, init=[])
            m.submodules[f"above{x}"] = ram
            write, read = ram.write_port(), ram.read_port()
            m.d.comb += [write.en.eq(learned), write.addr.eq(self.done.p.position.column)]
            m.d.comb += [write.data.eq(cells[2 + x % 2]), read.addr.eq(at.column + x // 2)]
            above[x] = register(m, read.data, f"cell_above{x}")

        rows, their_row = [], in_tile(config, self.done.p.position)[1]
        for number in range(config.tile_rows):
            with m.If(learned & (their_row == number)):
                rows.append(register(m, Cat(above[1], cells[1], cells[3]), f"left{number}"))
        column, row = in_tile(config, at)
        beside = register(m, halve(row, rows), "beside")
        left, top = ~at.edges.left, ~at.edges.top
        # The block above and to the right may lie in the next tile.
        top_right = register(m, top & ~at.edges.right & ~(column.all() & row.any()), "top_right")
        return {
            **{(x, -1): Cat(above[x], top if x < 2 else top_right) for x in above},
            **{
                (-1, y): Cat(
                    beside.word_select(1 + y, len(cells[0])), left & top if y < 0 else left
                )
                for y in (-1, 0, 1)
            },
        }

    def _final(self, m: Module) -> list[Value]:
        """The vectors of a block's cells, a clock after it is done."""
        whole = unranked(self.done.p.leaders.by_cost.vector)
        if not self._config.shared:
            return [whole] * CELLS
        cut = register(m, is_cut(self.done.p), "is_cut")
        return [Mux(cut, one[:-1], whole) for one in self._inside(m, self.done.p, "done").values()]
