"""The order of a frame's blocks: tiles in raster order, and each tile in raster order."""

from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, last_step, register


def in_tile(config: Config, position: Any) -> tuple[Value, Value]:
    """A block's column and row within its tile."""
    across, down = ((side // config.block - 1).bit_length() for side in config.tile)
    return position.column[:across], position.row[:down]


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
        # The column counts steps. Each index is that of a row's first batch.
        column = Signal(len(at.column) - (step - 1).bit_length())
        row = Signal.like(at.row)
        row_index = Signal.like(self.o.index)
        tile_index = Signal.like(row_index, name="tile_index") if high > 1 else row_index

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
        return m
