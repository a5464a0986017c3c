"""Turns results, which come tile by tile, into runs of neighbours in the writer's buffer."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.settings import widths
from mvcore_rtl.axi.registers import IMPLIED, RESULT_BYTES
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, last_step, register


def last_cell(config: Config, side: Value) -> Value:
    """The buffer's last column or row. It has whole blocks."""
    return last_step(side, config.tiling.cell) | (config.block // config.tiling.cell - 1)


def longest_run(config: Config) -> int:
    return config.burst_bytes // RESULT_BYTES


def group(config: Config) -> tuple[int, int]:
    """The columns and rows that are gathered at once: whole tiles, and a burst wide at least."""
    across, down = (side // config.tiling.cell for side in config.result_tile)
    return max(across, longest_run(config)), down


def _rows_at_once(config: Config) -> int:
    """The rows of a group that are complete together: all, or if results are skewed a block's."""
    return config.block // config.tiling.cell if config.result_skew else group(config)[1]


def run_layout(config: Config) -> StructLayout:
    """The word of the buffer that a run starts on, and how many more it has."""
    columns, rows = config.tiling.cells(config.max_size)
    return StructLayout(
        {"index": range(columns * rows), "more": range(longest_run(config)), "ends_frame": 1}
    )


def _corner_layout(config: Config) -> StructLayout:
    """A group's bottom right cell: its column in the buffer, and its row in the group. It is
    `at_edge` if it completes a row of tiles."""
    (columns, _), (across, down) = config.tiling.cells(config.max_size), group(config)
    column = range(max(columns, across))
    return StructLayout({"column": column, "y": range(down), "at_edge": 1, "ends_frame": 1})


def _below(value: Value, power_of_two: int) -> Value:
    """A remainder that has all its bits, even if the value has fewer."""
    bits = power_of_two.bit_length() - 1
    return Cat(value, Const(0, bits))[:bits]


class Rows(wiring.Component):
    """Walks a group row by row. It offers each run, then the `places` of its cells in the group,
    and takes the group with the last of those. If results are skewed it takes one row of blocks,
    and steps over the rows above that, one a clock."""

    def __init__(self, config: Config) -> None:
        self._config, (across, down) = config, group(config)
        super().__init__(
            {
                "last_column": In(widths(config)["width"]),
                "i": In(stream.Signature(_corner_layout(config))),
                "runs": Out(stream.Signature(run_layout(config))),
                "places": Out(stream.Signature(range(across * down))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, corner, (across, down) = Module(), self.i.p, group(self._config)
        longest = longest_run(self._config)
        x, y = Signal(range(across), name="x"), Signal(range(down), name="y")
        last_x = _below(corner.column, across)
        last_run = x // longest == last_x // longest
        # The words before this row of the buffer, and before the group's first.
        line, top = (Signal.like(self.runs.p.index, name=name) for name in ("line", "top"))
        due, together = self.i.valid & ~self.places.valid, _rows_at_once(self._config)
        next_line = line + self.last_column + 1
        if together < down:
            above = y // together != corner.y // together
            with m.If(due & above):
                m.d.sync += [y.eq(y + 1), line.eq(next_line)]
            due &= ~above
        m.d.comb += self.runs.valid.eq(due)
        m.d.comb += self.places.p.eq(Cat(x, y))
        m.d.comb += fill(
            self.runs.p,
            index=line + Cat(x, corner.column[len(x) :]),
            more=Mux(last_run, last_x, longest - 1),
            ends_frame=corner.ends_frame & last_run & (y == corner.y),
        )

        with m.If(self.runs.valid & self.runs.ready):
            m.d.sync += self.places.valid.eq(1)
        with m.If(self.places.valid & self.places.ready):
            m.d.sync += [x.eq(x + 1), self.places.valid.eq(~_below(x, longest).all())]
            with m.If(x == last_x):
                m.d.sync += [self.places.valid.eq(0), x.eq(0), y.eq(y + 1), line.eq(next_line)]
                with m.If(y == corner.y):
                    next_top = Mux(corner.ends_frame, 0, Mux(corner.at_edge, next_line, top))
                    m.d.sync += [y.eq(0), line.eq(next_top), top.eq(next_top)]
                    m.d.comb += self.i.ready.eq(1)
        return m


class Gatherer(wiring.Component):
    """Collects a `group` in one half of a RAM while it gives out the one before from the other.
    A result fills each cell that it covers, a cell a clock. If results are skewed, each row of
    blocks is collected and given out on its own.

    Each of `runs` is followed by its `words`, one on every clock if they are taken. `width` and
    `height` must hold for the frame. `full` is high while a result waits for room.
    """

    def __init__(self, config: Config) -> None:
        self._config, result = config, layouts(config).result
        super().__init__(
            {
                "width": In(widths(config)["width"]),
                "height": In(widths(config)["height"]),
                "i": In(stream.Signature(result)),
                "runs": Out(stream.Signature(run_layout(config))),
                "words": Out(stream.Signature(result)),
                "full": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, (across, down) = Module(), self._config, group(self._config)
        m.submodules.rows = rows = Rows(config)
        m.submodules.ram = ram = Memory(shape=self.i.p.shape(), depth=2 * across * down, init=[])
        write, read, together = ram.write_port(), ram.read_port(), _rows_at_once(config)
        halves = Signal(down // together, name="half")

        def half(y: Value) -> Value:
            return (
                halves.bit_select(y[together.bit_length() - 1 :], 1) if together < down else halves
            )

        last_column = register(m, last_cell(config, self.width), "last_column")
        last_row = register(m, last_cell(config, self.height), "last_row")

        # A group is complete with its bottom right cell, which waits for the other half to be free.
        column, row = self._cell(m, steps=write.en)
        x, y, at_edge = _below(column, across), _below(row, down), column == last_column
        closes = (x.all() | at_edge) & (_below(row, together).all() | (row == last_row))
        m.d.comb += [
            self.full.eq(self.i.valid & closes & rows.i.valid),
            write.en.eq(self.i.valid & ~self.full),
            write.addr.eq(Cat(x, y, half(y))),
            write.data.eq(self.i.p),
        ]
        with m.If(write.en & closes):
            m.d.sync += [rows.i.valid.eq(1), half(y).eq(~half(y))]
            ends_tiles = at_edge & y.all() if together < down else at_edge
            m.d.sync += fill(rows.i.p, column=column, y=y, at_edge=ends_tiles)
            m.d.sync += rows.i.p.ends_frame.eq(self.i.p.last)
        with m.If(rows.i.ready):
            m.d.sync += rows.i.valid.eq(0)

        wiring.connect(m, rows.runs, wiring.flipped(self.runs))
        m.d.comb += [
            rows.last_column.eq(last_column),
            rows.places.ready.eq(read.en),
            read.en.eq(~self.words.valid | self.words.ready),
            read.addr.eq(Cat(rows.places.p, ~half(rows.i.p.y))),
            self.words.p.eq(read.data),
        ]
        with m.If(read.en):
            m.d.sync += self.words.valid.eq(rows.places.valid)
        return m

    def _cell(self, m: Module, steps: Value) -> tuple[Value, Value]:
        """The column and row of each cell of a result in turn. It is taken with the last."""
        cell, result = self._config.tiling.cell, self.i.p
        sides = IMPLIED | {name: result[name] for name in result.shape().members}
        right = Signal(range(self._config.largest_result // cell))
        lower = Signal.like(right)
        goes_right, goes_down = right + 1 != sides["w"] // cell, lower + 1 != sides["h"] // cell
        with m.If(steps):
            m.d.sync += right.eq(Mux(goes_right, right + 1, 0))
            with m.If(~goes_right):
                m.d.sync += lower.eq(Mux(goes_down, lower + 1, 0))
            m.d.comb += self.i.ready.eq(~goes_right & ~goes_down)
        return result.x // cell | right, result.y // cell | lower
