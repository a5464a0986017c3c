"""Who owns which columns of the window."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.tiling import BLOCK
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, flow, halve, register, scaled
from mvcore_rtl.walk import in_tile


class Ring(wiring.Component):
    """The window's columns form a ring. Fetch reserves a strip and fills it, and each tile releases
    the columns that the next one no longer needs. One row of tiles follows on from the last.

    Each of the `pieces` is `placed` at its column on the same clock. A block passes from `i` to `o`
    once its tile is filled, and gains its `origin`, the column of its left edge.

    Everything moves in whole pieces, so the counters count those.
    """

    def __init__(self, config: Config) -> None:
        self._geometry, shapes = Geometry(config), layouts(config)
        self._size = self._geometry.ring // self._geometry.piece
        super().__init__(
            {
                "reserve": In(stream.Signature(shapes.room)),
                "pieces": In(flow(shapes.piece)),
                "placed": Out(flow(shapes.placed)),
                "i": In(stream.Signature(shapes.block)),
                "o": Out(stream.Signature(shapes.block)),
                "release": In(flow(shapes.position)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._grant(m)
        self._place(m)
        self._pass(m)
        return m

    def _strides(self) -> tuple[int, int]:
        """From a row's last tile to the next row's first, and from any other tile to the next."""
        geometry = self._geometry
        return geometry.span // geometry.piece, geometry.config.tile[0] // geometry.piece

    def _stride(self, position: Any) -> Value:
        return Mux(position.edges.right, *self._strides())

    def _gap(self, room: Any) -> Value:
        return scaled(room.gap, self._geometry.strip // self._geometry.piece)

    def _pieces_in(self, room: Any) -> Value:
        written = room.columns // self._geometry.piece
        return written + self._gap(room) if len(room.gap) else written

    def _grant(self, m: Module) -> None:
        # Nothing is written to a gap, so it may lie over columns that are still in use.
        geometry, room = self._geometry, self.reserve.p
        free = Signal(
            range(-geometry.widest_gap // geometry.piece, self._size + 1), init=self._size
        )
        m.d.comb += self.reserve.ready.eq(free >= room.columns // geometry.piece)
        # The claim is booked a clock late, long before the next strip asks.
        granted = self.reserve.valid & self.reserve.ready
        claimed = register(m, Mux(granted, self._pieces_in(room), 0), "claimed", reset=True)
        _count(m, free, -claimed, self.release.valid, self._stride(self.release.p))

    def _place(self, m: Module) -> None:
        piece = self.pieces.p
        column = Signal(range(self._size))
        strip = Signal(range(self._size))
        with m.If(self.pieces.valid):
            after = Mux(column == self._size - 1, 0, column + 1)
            if len(piece.room.gap):
                skipped = after + Mux(piece.ends_strip, self._gap(piece.room), 0)
                after = Mux(skipped >= self._size, skipped - self._size, skipped)
            m.d.sync += column.eq(Mux(piece.ends_row & ~piece.ends_strip, strip, after))
            with m.If(piece.ends_strip):
                m.d.sync += strip.eq(after)
        m.d.comb += [self.placed.valid.eq(self.pieces.valid), *carry(self.placed.p, piece)]
        m.d.comb += self.placed.p.column.eq(scaled(column, self._geometry.piece))

    def _pass(self, m: Module) -> None:
        geometry, piece, block = self._geometry, self.pieces.p, self.i.p
        config, at, span = geometry.config, block.position, geometry.span // geometry.piece
        column, row = in_tile(config, at)
        # The block after which the next tile is due. In the skewed order, only the top row waits.
        ends = at.ends_batch & (row == 0) if config.skewed else at.ends_tile
        passes = self.o.valid & self.o.ready
        leaves = passes & ends

        # What is filled beyond the next tile's need. A piece's box sums come later than the piece,
        # but before a load can read them.
        spare = Signal(range(-span, self._size), init=-span)
        pieces = Mux(self.pieces.valid & piece.ends_strip, self._pieces_in(piece.room), 0)
        added = register(m, pieces, "added", reset=True)
        _count(m, spare, added, leaves, -self._stride(at))

        origin, filled = self._origin(m, leaves, "origin"), spare >= 0
        if config.skewed:
            origin, filled = self._origin_of_row(m, origin, passes), filled | (row != 0)
        m.d.comb += [
            self.o.valid.eq(self.i.valid & filled),
            self.i.ready.eq(self.o.ready & filled),
            self.o.p.eq(block),
            self.o.p.origin.eq(scaled(origin, geometry.piece) + scaled(column, BLOCK)),
        ]

    def _origin(self, m: Module, moves: Value, name: str) -> Any:
        """The left edge of one tile after another."""
        margin = self._geometry.margin // self._geometry.piece
        origin = Signal(range(self._size + margin), init=margin, name=name)
        steps = (
            Mux(origin >= self._size + margin - stride, stride - self._size, stride)
            for stride in self._strides()
        )
        with m.If(moves):
            m.d.sync += origin.eq(origin + Mux(self.i.p.position.edges.right, *steps))
        return origin

    def _origin_of_row(self, m: Module, top: Value, passes: Value) -> Any:
        """In the skewed order each row is in a tile of its own. All start from the top row's."""
        config, at = self._geometry.config, self.i.p.position
        origins, (_, row) = [top], in_tile(config, at)
        for number in range(1, config.tile_rows):
            moves = passes & at.ends_batch & (row == number)
            origins.append(origin := self._origin(m, moves, f"origin{number}"))
            with m.If(self.i.valid & at.edges.left & (row == 0)):
                m.d.sync += origin.eq(top)
        return halve(row, origins)


def _count(m: Module, counter: Signal, change: Value, event: Value, more: Value) -> None:
    """A handshake comes late in its clock, so it only picks one of two sums."""
    m.d.sync += counter.eq(Mux(event, counter + change + more, counter + change))
