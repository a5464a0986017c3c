"""The blocks of a frame, tile by tile. This is where a block's context begins."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, last_step, register, select


class Tiles(wiring.Component):
    """From `begin` on, offers each block with its position, slot and limits, one a clock.

    `pending` is high until the frame's last block is taken.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "begin": In(1),
                "pending": Out(1),
                "o": Out(stream.Signature(shapes.block)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, size = Module(), self._config.block
        block = Signal.like(self.o.p, reset_less=True)
        last_column = register(m, last_step(self.settings.width, size), "last_column")
        last_row = register(m, last_step(self.settings.height, size), "last_row")

        # The block after the one on offer.
        column = Signal.like(block.position.column)
        row = Signal.like(block.position.row)
        slot = column[: len(block.slot)]
        more = Signal()
        right, bottom = column == last_column, row == last_row

        with m.If(~self.o.valid | self.o.ready):
            m.d.sync += [self.o.valid.eq(more), block.slot.eq(slot)]
            m.d.sync += fill(block.position, column=column, row=row, ends_tile=right | slot.all())
            m.d.sync += fill(
                block.position.edges, left=column == 0, top=row == 0, right=right, bottom=bottom
            )
            if self._config.border == "inside":
                self._keep_inside(m, block.limits, "x", column, last_column)
                self._keep_inside(m, block.limits, "y", row, last_row)
            m.d.sync += [column.eq(Mux(right, 0, column + 1)), row.eq(row + right)]
            with m.If(right & bottom):
                m.d.sync += more.eq(0)
        with m.If(self.begin):
            m.d.sync += [more.eq(1), column.eq(0), row.eq(0)]
        m.d.comb += [self.o.p.eq(block), self.pending.eq(self.begin | more | self.o.valid)]
        return m

    def _keep_inside(self, m: Module, limits: Any, axis: str, at: Value, last: Value) -> None:
        """Along one axis, a vector may reach as far as there are blocks on that side."""
        reach, size = self._config.range, self._config.block
        sides = {-1: (limits.low[axis], at), 1: (limits.high[axis], (last - at)[: len(at)])}
        for sign, (limit, blocks) in sides.items():
            rooms = [sign * room for room in (*range(0, reach, size), reach)]
            m.d.sync += limit.eq(select(m, blocks, rooms, limit.shape(), f"room_{axis}"))
