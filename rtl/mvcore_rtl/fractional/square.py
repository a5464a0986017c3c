"""From the grid of half pixels to the samples of each candidate of a square."""

from typing import Any

from amaranth import C, Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.fractional import PassKind, refinement
from mvcore_rtl.arithmetic import add
from mvcore_rtl.fractional.layouts import Layouts
from mvcore_rtl.pipeline import carry, delay, flow, follow, register

# Three rows of half pixels, by their offsets from the centre. Each begins left of the strip.
Grid = dict[int, list[Value]]


class Square(wiring.Component):
    """Takes a row on every clock, and gives each candidate's `FractionalLatency.square` clocks
    later. Half pixels are the grid's own, and quarter pixels are means of two of them."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, Layouts(config)
        super().__init__({"i": In(flow(shapes.halves)), "o": Out(flow(shapes.candidates))})

    def elaborate(self, platform: object) -> Module:
        m, built, halves = Module(), refinement(self._config), self.i.p
        late = follow(m, self.i, "row", built.latency.square)
        m.d.comb += [self.o.valid.eq(late.valid), *carry(self.o.p, late.p)]
        level = register(m, halves.below, "level")
        if self._config.subpel == "quarter":
            grid = self._quarters(m, self._centred(m, level))
        else:
            rows = register(m, halves.between, "above"), level, halves.between
            grid = {(x, y): list(rows[1 + y])[1 + x :: 2][: built.width] for x, y in built.offsets}
        for row, offset in zip(self.o.p.rows, built.offsets, strict=True):
            m.d.comb += row.as_value().eq(Cat(grid[offset]))
        return m

    def _centred(self, m: Module, level: Any) -> Grid:
        """After two clocks: the grid, moved by half a pixel where the centre is no pixel."""
        halves, centre = self.i.p, self.i.p.line.centre
        right, shape = register(m, centre.x[1], "between_columns"), level.shape()
        rows = {
            "middle": Mux(centre.y[1], halves.between, level),
            "lower": Mux(centre.y[1], halves.below, halves.between),
        }
        moved = []
        for name, row in rows.items():
            row = register(m, row, f"{name}_row")
            moved.append(register(m, Mux(right, row[DEPTH:], row[:-DEPTH]), name))
        moved.insert(0, register(m, moved[1], "upper"))
        return {
            y: [row.word_select(at, DEPTH) for at in range(shape.length - 1)]
            for y, row in enumerate(moved, start=-1)
        }

    def _quarters(self, m: Module, grid: Grid) -> dict[tuple[int, int], list[Value]]:
        """After two more. A diagonal is the mean of the two neighbours that lie between pixels
        along one axis only. If the centre is one of those, the other lies opposite it."""
        built, line = refinement(self._config), self.i.p.line
        on_an_edge = delay(m, line.centre.x[1] ^ line.centre.y[1], 2, "on_an_edge")
        is_half = delay(m, line.note.step == PassKind.HALF, 3, "is_half")
        found: dict[tuple[int, int], list[Value]] = {offset: [] for offset in built.offsets}
        for column in range(built.width):
            for x, y in built.offsets:
                at, name = 2 * column + 1, f"at{1 + x}{1 + y}_column{column}"
                a, b = grid[0][at], grid[y][at + x]
                half = register(m, b, f"{name}_half")
                if x and y:
                    a, b = Mux(on_an_edge, a, grid[0][at + x]), Mux(on_an_edge, b, grid[y][at])
                a, b = register(m, a, f"{name}_a"), register(m, b, f"{name}_b")
                sample = Mux(is_half, half, add(a, b, C(1))[1:]) if x or y else half
                found[x, y].append(register(m, sample, name))
        return found
