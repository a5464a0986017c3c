"""A copy of one lane of the window, for a stage that filters patches."""

from dataclasses import replace
from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.geometry import WORD, Geometry
from mvcore_model.spec.latency import Latency
from mvcore_model.tiling import BLOCK
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, follow, new_flow, register
from mvcore_rtl.window.addressing import Writer, read_at
from mvcore_rtl.window.banks import Banks, banks_of
from mvcore_rtl.window.plane import Plane


class Patches(wiring.Component):
    """Takes a piece and a scan on every clock. `Latency.patch` clocks later it gives a
    row of the patch around the scan's centre, and the block's row that this completes.

    It has a copy of each row, so it takes no clocks from the SAD array.
    """

    def __init__(self, config: Config, scan: StructLayout, patch_row: StructLayout) -> None:
        """The `reference` of a patch's row is wider than its `current` by the filter's rim."""
        self._config = config
        super().__init__(
            {
                "pieces": In(flow(layouts(config).placed)),
                "i": In(flow(scan)),
                "o": Out(flow(patch_row)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, scan, piece = Module(), self._config, self.i.p, self.pieces.p
        banks = self._banks()
        m.submodules.writer = writer = Writer(banks)
        is_current = piece.row >= banks.rows
        m.d.comb += writer.i.valid.eq(self.pieces.valid)
        m.d.comb += fill(writer.i.p, samples=piece.samples, column=piece.column, plane=is_current)
        m.d.comb += writer.i.p.row.eq(piece.row - Mux(is_current, banks.rows, 0))

        across, down = scan.centre.x, scan.centre.y
        width = len(self.o.p.current)
        rim = len(self.o.p.reference) - width
        above = Geometry(config).above - rim // 2
        places = {
            "reference": (
                banks,
                scan.row + above + down,
                scan.column + (WORD - rim // 2) + across,
            ),
            # Its strips begin on whole words, or on halves, which takes less of a rotator.
            "current": (
                replace(banks, rows=config.tile[1]),
                scan.row - rim,
                (scan.column + WORD) & -min(width, WORD),
            ),
        }
        for number, (name, (own, row, column)) in enumerate(places.items()):
            plane = self._plane(m, name, own, row, column)
            m.d.comb += plane.write.as_value().eq(
                Cat(writer.o.row[: len(plane.row)], writer.o.banks)
            )
            m.d.comb += plane.written.eq(writer.planes[0][number])

        lines = new_flow(m, self.i.valid, scan.line, "line")
        late = follow(m, lines, "late_line", Latency.patch)
        m.d.comb += [self.o.valid.eq(late.valid), self.o.p.line.eq(late.p)]
        return m

    def _banks(self) -> Banks:
        """Enough of them for a row of a patch. The two frames are their planes."""
        config, banks = self._config, banks_of(self._config)
        enough = len(self.o.p.reference) + WORD - 1 <= banks.count * WORD
        rows = Geometry(config).rows - config.tile[1]
        count = banks.count if enough else 2 * banks.count
        # A deep window's lines are no power of two anyway. So it can have a bank for each word of a
        # piece, and pages of narrower RAMs. Both save multiplexers.
        if banks.by_lines and len(self.o.p.reference) + WORD - 1 <= BLOCK:
            count, banks = BLOCK // WORD, replace(banks, page=2 * banks.page)
        banks = replace(banks, reach=banks.reach + 1, skew=1, stacked=True)
        return replace(banks, count=count, rows=rows, interleaved=1, planes=2)

    def _plane(self, m: Module, name: str, banks: Banks, row: Value, column: Value) -> Any:
        m.submodules[name] = plane = Plane(banks, len(self.o.p[name]))
        column = register(m, column[: (banks.reach * WORD - 1).bit_length()], f"{name}_column")
        m.d.comb += [
            plane.row.eq(delay(m, row[: len(plane.row)], 2, f"{name}_row")),
            plane.read.eq(read_at(m, banks, column, f"{name}_read")),
            self.o.p[name].eq(register(m, plane.o, f"{name}_samples")),
        ]
        return plane
