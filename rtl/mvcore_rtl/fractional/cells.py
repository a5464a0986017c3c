"""The final vectors of the 8x8 cells in and around a block."""

from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.shares import CELLS, SPLITS
from mvcore_model.tiling import blocks_in
from mvcore_rtl.layouts import layouts, unranked
from mvcore_rtl.pipeline import fill, flow, halve, pulse, register, select
from mvcore_rtl.split import is_cut
from mvcore_rtl.walk import in_tile

# As (x, y) from a block's first cell.
_ABOVE = [(x, -1) for x in range(3)]
_LEFT = [(-1, y) for y in (-1, 0, 1)]
_INSIDE = [(x, y) for y in range(2) for x in range(2)]
PLACES = _ABOVE + _LEFT + _INSIDE


class Cells(wiring.Component):
    """Gives the cells at `PLACES` of the `outcome`, from its third clock on. Those inside are its
    split's. It learns each block's cells as that is `done`, in two clocks.

    RAMs have the lowest cells of each column of blocks, and registers the last of each row of the
    tile.
    """

    def __init__(self, config: Config) -> None:
        self._config, fine = config, layouts(config).fine
        cell = StructLayout({"vector": fine.vector, "there": 1})
        super().__init__(
            {
                "outcome": In(fine.outcome),
                "done": In(flow(fine.outcome)),
                "o": Out(ArrayLayout(cell, len(PLACES))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, at = Module(), self.outcome.position
        learned, final = pulse(m, self.done.valid, "learned"), self._final(m)
        above = [self._above(m, x, learned, final) for x, _ in _ABOVE]
        # The cell above a block's last is above and left of the next block's first.
        left = self._left(m, learned, [above[1], final[1], final[3]])

        has_left, has_top = ~at.edges.left, ~at.edges.top
        column, row = in_tile(self._config, at)
        in_next_tile = column.all() & row.any()
        has_top_right = register(m, has_top & ~at.edges.right & ~in_next_tile, "has_top_right")
        there = [has_top, has_top, has_top_right, has_left & has_top, has_left, has_left]
        inside = self._split(m, self.outcome, "own")
        found = zip([*above, *left, *inside], there + [1] * len(inside), strict=True)
        for cell, (vector, is_there) in zip(self.o, found, strict=False):
            m.d.comb += fill(cell, vector=vector, there=is_there)
        return m

    def _above(self, m: Module, x: int, learned: Value, final: list[Value]) -> Value:
        depth = blocks_in(self._config.max_size[0]) + 1
        m.submodules[f"above{x}"] = ram = Memory(shape=len(final[0]), depth=depth, init=[])
        write, read = ram.write_port(), ram.read_port()
        m.d.comb += [
            write.en.eq(learned),
            write.addr.eq(self.done.p.position.column),
            write.data.eq(final[2 + x % 2]),
            read.addr.eq(self.outcome.position.column + x // 2),
        ]
        return register(m, read.data, f"cell_above{x}")

    def _left(self, m: Module, learned: Value, column: list[Value]) -> list[Value]:
        rows, (_, their_row) = [], in_tile(self._config, self.done.p.position)
        for number in range(self._config.tile_rows):
            with m.If(learned & (their_row == number)):
                rows.append(register(m, Cat(column), f"left{number}"))
        ours = register(m, halve(in_tile(self._config, self.outcome.position)[1], rows), "beside")
        return [ours.word_select(at, len(column[0])) for at in range(len(column))]

    def _split(self, m: Module, outcome: Any, name: str) -> list[Value]:
        """The vector of each cell of an outcome's split, if it has one."""
        cells = []
        for cell in range(CELLS * self._config.tiling.shared):
            owners = [
                at for one in SPLITS for at, part in enumerate(one.parts) if cell in part.cells
            ]
            vectors = [unranked(outcome.split.parts[owner].vector) for owner in owners]
            cells.append(select(m, outcome.split.kind, vectors, len(vectors[0]), f"{name}{cell}"))
        return cells

    def _final(self, m: Module) -> list[Value]:
        """The vector of each cell of a block, a clock after it is done."""
        whole = unranked(self.done.p.leaders.by_cost.vector)
        if not self._config.tiling.shared:
            return [whole] * CELLS
        cut = register(m, is_cut(self.done.p), "is_cut")
        return [Mux(cut, one, whole) for one in self._split(m, self.done.p, "final")]
