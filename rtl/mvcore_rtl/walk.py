"""The order of a frame's blocks, as `spec.order` has it."""

from typing import Any, NamedTuple

from amaranth import C, Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import SKEW, Config
from mvcore_model.spec.merges import SIDE, comes_earlier
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, last_step, look_up, register


def in_tile(config: Config, position: Any) -> tuple[Value, Value]:
    """A block's column and row within its tile."""
    across, down = ((side // config.block - 1).bit_length() for side in config.tile)
    return position.column[:across], position.row[:down]


def is_earlier_in_z(m: Module, position: Any, right: int, down: int, name: str) -> Value:
    """Whether the block so far from one has had its turn in z-order, if it is in the frame."""
    bits = (SIDE - 1).bit_length()
    place = Cat(Cat(one, C(0, bits))[:bits] for one in (position.column, position.row))
    return look_up(m, place, comes_earlier(right, down), 1, name)


class _Cursor(NamedTuple):
    """Where a walk stands."""

    column: Signal  # in steps
    row: Signal
    row_index: Signal  # of the row's first batch
    wide: int  # steps in a row of a tile
    ends_line: Value  # it is on the last of those,
    last_line: Value  # and in the tile's last row


class Walk(wiring.Component):
    """From the clock after `begin`, `o` is the position of every `step`th block in turn, straight
    from logic. It moves on with `advance`, and does not stop at the frame's end.

    With it come the columns and rows that lie `beyond` it, and its batch's `index` in a frame of
    the largest size.
    """

    def __init__(self, config: Config, step: int = 1) -> None:
        self._config, self._step, shapes = config, step, layouts(config)
        beyond = StructLayout(
            {"x": shapes.position["column"].shape, "y": shapes.position["row"].shape}
        )
        place = StructLayout({"position": shapes.position, "beyond": beyond, "index": shapes.index})
        super().__init__(
            {"settings": In(shapes.settings), "begin": In(1), "advance": In(1), "o": Out(place)}
        )

    def elaborate(self, platform: object) -> Module:
        m, config, at, step = Module(), self._config, self.o.position, self._step
        last_column = register(
            m, last_step(self.settings.width, config.block * step), "last_column"
        )
        last_row = register(m, last_step(self.settings.height, config.block), "last_row")
        wide, high = config.tile[0] // config.block // step, config.tile_rows
        column = Signal(len(at.column) - (step - 1).bit_length())
        row = Signal.like(at.row)
        row_index = Signal.like(self.o.index)

        right, bottom = column == last_column, row == last_row
        ends_line, last_line = (
            right | (column % wide == wide - 1),
            bottom | (row % high == high - 1),
        )
        ends_batch = right | (at.column % config.overlap >= config.overlap - step)
        m.d.comb += [
            *fill(at, column=column * step, row=row, ends_batch=ends_batch),
            at.ends_tile.eq(ends_line & last_line),
            *fill(at.edges, left=column == 0, top=row == 0, right=right, bottom=bottom),
            *fill(self.o.beyond, x=last_column - column, y=last_row - row),
            self.o.index.eq(row_index + at.column // config.overlap),
        ]

        cursor = _Cursor(column, row, row_index, wide, ends_line, last_line)
        if config.skewed:
            self._move_skewed(m, cursor, last_column // wide)
        elif config.merges:
            self._move_in_z(m, cursor, last_column, last_row)
        else:
            self._move_by_tiles(m, cursor)
        return m

    def _move_in_z(self, m: Module, cursor: _Cursor, last_column: Value, last_row: Value) -> None:
        """It goes on to the square on the right or the one below, of the smallest size at which
        that is next and lies in the frame."""
        (column, row, *_), (across, _) = cursor, self._config.batches(*self._config.max_size)
        tile_index = Signal.like(cursor.row_index, name="tile_index")
        starts = range(0, SIDE * across, across)
        within = look_up(
            m, row[: (SIDE - 1).bit_length()], starts, range(starts.stop), "row_in_tile"
        )
        m.d.comb += cursor.row_index.eq(tile_index + within)

        def has_next(at: Value, last: Value, side: int) -> Value:
            return (at // side != last // side) & (at & (side % SIDE) == 0)

        with m.If(self.begin):
            m.d.sync += [one.eq(0) for one in (column, row, tile_index)]
        for side in (1, 2, SIDE):
            with m.Elif(self.advance & has_next(column, last_column, side)):
                m.d.sync += [column.eq((column | side - 1) + 1), row.eq(row & -side)]
            with m.Elif(self.advance & has_next(row, last_row, side)):
                m.d.sync += row.eq((row | side - 1) + 1)
                if side < SIDE:
                    m.d.sync += column.eq(column & -2 * side)
                else:
                    m.d.sync += [column.eq(0), tile_index.eq(tile_index + SIDE * across)]

    def _move_by_tiles(self, m: Module, cursor: _Cursor) -> None:
        config, right = self._config, self.o.position.edges.right
        (column, row, row_index, wide, ends_line, last_line), high = cursor, config.tile_rows
        tile_index = Signal.like(row_index, name="tile_index") if high > 1 else row_index
        below = row_index + config.batches(*config.max_size)[0]
        with m.If(self.begin):
            m.d.sync += [one.eq(0) for one in (column, row, row_index, tile_index)]
        with m.Elif(self.advance):
            with m.If(~ends_line):
                m.d.sync += column.eq(column + 1)
            with m.Elif(~last_line):  # down, within the tile
                m.d.sync += [column.eq(column & -wide), row.eq(row + 1), row_index.eq(below)]
            with m.Elif(~right):  # up to the top of the next tile
                m.d.sync += [column.eq(column + 1), row.eq(row & -high), row_index.eq(tile_index)]
            with m.Else():  # the next row of tiles
                m.d.sync += [
                    column.eq(0),
                    row.eq(row + 1),
                    row_index.eq(below),
                    tile_index.eq(below),
                ]

    def _move_skewed(self, m: Module, cursor: _Cursor, last_batch: Value) -> None:
        """The head is a step's first batch. It moves along the top row, and then down the right
        edge, so no step is empty."""
        column, row, row_index, wide, ends_line, last_line = cursor
        across, batch = self._config.batches(*self._config.max_size)[0], column // wide
        head = Signal(range(across), name="head")
        head_row = Signal.like(row, name="head_row")
        head_index = Signal.like(row_index, name="head_index")

        def begin_step(batch: Any, line: Any, index: Any) -> None:
            m.d.sync += [head.eq(batch), head_row.eq(line), head_index.eq(index)]
            m.d.sync += [column.eq(batch * wide), row.eq(line), row_index.eq(index)]

        with m.If(self.begin):
            begin_step(0, 0, 0)
        with m.Elif(self.advance):
            with m.If(~ends_line):
                m.d.sync += column.eq(column + 1)
            with m.Elif(~last_line & (batch >= SKEW)):  # down, within the step
                m.d.sync += [column.eq((batch - SKEW) * wide), row.eq(row + 1)]
                m.d.sync += row_index.eq(row_index + across)
            with m.Elif(last_line & self.o.position.edges.right):  # the next row of tiles
                begin_step(0, row + 1, row_index + across)
            with m.Elif(head != last_batch):
                begin_step(head + 1, head_row, head_index)
            with m.Else():  # the head's row is done
                behind = Mux(head < SKEW, 0, head - (SKEW - 1))
                begin_step(behind, head_row + 1, head_index + across)
