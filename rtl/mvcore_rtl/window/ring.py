"""Who owns which columns of the window."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, flow, pulse, register


class Ring(wiring.Component):
    """The window's columns form a ring. Fetch reserves a strip and fills it; each tile releases
    the columns that the next one no longer needs. One row of tiles follows the last without a gap.

    `column` is where the piece on `pieces` belongs, and `origin` where the tile's columns start.
    """

    def __init__(self, config: Config) -> None:
        self._geometry = geometry = Geometry(config)
        shapes = layouts(config)
        super().__init__(
            {
                "reserve": In(stream.Signature(shapes.piece["columns"].shape)),
                "pieces": In(flow(shapes.piece)),
                "column": Out(range(geometry.ring)),
                "release": In(1),
                "ends_row": In(1),
                "filled": Out(1),
                "origin": Out(range(geometry.ring)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry, piece = self._geometry, self.pieces.p
        # Everything moves in whole pieces, so counting those saves the low bits.
        unit = geometry.piece
        ring, span = geometry.ring // unit, geometry.span // unit
        stride = Mux(self.ends_row, span, geometry.config.tile[0] // unit)

        def count(columns: Signal, change: Value, freed: Value) -> None:
            # `release` comes late in its clock, so it only picks one of two sums.
            released = columns + change + register(m, freed)
            m.d.sync += columns.eq(Mux(self.release, released, columns + change))

        free = Signal(range(ring + 1), init=ring)
        wanted = self.reserve.p // unit
        m.d.comb += self.reserve.ready.eq(free >= wanted)
        # The claim is booked a clock late, long before the next strip asks.
        claim = register(m, Mux(self.reserve.valid & self.reserve.ready, wanted, 0), reset=True)
        count(free, -claim, stride)

        # A piece's box sums come later than the piece, but before a load can read them.
        spare = Signal(range(-span, ring), init=-span)
        complete = pulse(m, self.pieces.valid & piece.ends_strip, Latency.write - 1)
        added = register(
            m, Mux(complete, delay(m, piece.columns // unit, Latency.write - 1), 0), reset=True
        )
        count(spare, added, -stride)
        m.d.comb += self.filled.eq(spare >= 0)

        origin, strip, column = (Signal(range(ring), name=n) for n in ("origin", "strip", "column"))
        following = register(m, _wrap(origin + stride, ring))
        with m.If(self.release):
            m.d.sync += origin.eq(following)
        with m.If(self.pieces.valid):
            after = Mux(column == ring - 1, 0, column + 1)
            m.d.sync += column.eq(Mux(piece.ends_row & ~piece.ends_strip, strip, after))
            with m.If(piece.ends_strip):
                m.d.sync += strip.eq(after)
        m.d.comb += [self.origin.eq(origin * unit), self.column.eq(column * unit)]
        return m


def _wrap(value: Value, size: int) -> Value:
    return Mux(value >= size, value - size, value)
