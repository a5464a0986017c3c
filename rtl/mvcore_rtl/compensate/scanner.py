"""From a verdict to the rows of the window that its part is predicted from."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.compensate import HALVES, Compensation
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.compensate.layouts import Layouts
from mvcore_rtl.layouts import layouts, rectangle_of
from mvcore_rtl.pipeline import fill, flow, register, scaled


class Scanner(wiring.Component):
    """Offers each verdict on `o` from the clock after it is taken. From that clock on its rows have
    their turns, strip after strip, and each is on `scans` a clock later.

    It takes the next verdict when both are done, if a half of the buffer is free for its block.
    `room` says that one has become free.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(shapes.decided)),
                "o": Out(stream.Signature(shapes.decided)),
                "scans": Out(flow(Layouts(config).scan)),
                "release": Out(flow(shapes.position)),
                "room": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, sizes = Module(), self._config, Compensation(self._config)
        grains, high = config.block // GRAIN, sizes.height // GRAIN
        strip = Signal(range(grains))
        band = Signal(range(grains // high))
        row = Signal(range(sizes.height + sizes.rim))
        scanning = Signal()
        waiting = Signal(range(HALVES + 1))  # blocks that are scanned, and have not left
        m.d.comb += self.i.ready.eq(~scanning & ~self.o.valid & (waiting != HALVES))

        with m.If(self.o.ready):
            m.d.sync += self.o.valid.eq(0)
        with m.If(self.i.ready):
            part = rectangle_of(config, self.i.p.verdict)
            m.d.sync += [self.o.valid.eq(self.i.valid), scanning.eq(self.i.valid)]
            m.d.sync += [strip.eq(part.x), band.eq(part.y // high)]
            held = register(m, self.i.p, "held")
        m.d.comb += self.o.p.eq(held)

        part = rectangle_of(config, held.verdict)
        last_strip = register(m, strip + 1 == part.x + part.w, "last_strip")
        last_band = register(m, scaled(band + 1, high) == part.y + part.h, "last_band")
        ends_strip = row == sizes.height + sizes.rim - 1
        with m.If(scanning):
            m.d.sync += row.eq(Mux(ends_strip, 0, row + 1))
        with m.If(ends_strip):
            m.d.sync += strip.eq(Mux(last_strip, part.x, strip + 1))
            with m.If(last_strip):
                m.d.sync += [band.eq(band + 1), scanning.eq(~last_band)]

        ends_block = ends_strip & strip.all() & band.all()
        m.d.sync += [waiting.eq(waiting + ends_block - self.room), self.scans.valid.eq(scanning)]
        m.d.comb += self.scans.p.eq(self._scan(m, held, strip, band, row, ends_block))
        # The ring lies far away, so the release comes straight from a register.
        m.d.sync += self.release.valid.eq(ends_block & held.position.ends_tile)
        m.d.comb += self.release.p.eq(held.position)
        return m

    def _scan(
        self, m: Module, held: Any, strip: Value, band: Value, row: Value, ends_block: Value
    ) -> Any:
        config, sizes = self._config, Compensation(self._config)
        scan = Signal.like(self.scans.p, reset_less=True, name="scan")
        corner, vector, edges = held.verdict.corner, held.verdict.vector, held.position.edges
        y = Cat((row - sizes.rim)[: (sizes.height - 1).bit_length()], band)
        in_group, groups = y[: (GRAIN - 1).bit_length()], y[(GRAIN - 1).bit_length() :]
        m.d.sync += [
            scan.row.eq(corner.row + scaled(band, sizes.height) + row),
            scan.column.eq(corner.column + scaled(strip, GRAIN)),
            *(scan.centre[axis].eq(vector[axis].shift_right(config.fraction)) for axis in "xy"),
            *fill(scan.line.phase, x=vector.x, y=vector.y),
            *fill(scan.line, kept=row >= sizes.rim if sizes.rim else 1, ends_block=ends_block),
            scan.line.word.eq(Cat(in_group, *map(Cat, strip, groups))),
            scan.line.last.eq(edges.right & edges.bottom),
        ]
        return scan
