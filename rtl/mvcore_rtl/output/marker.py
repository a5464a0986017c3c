"""Tells whether each result moves. For the smoother, it first cuts each into cells."""

from typing import Any

from amaranth import C, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.shares import CELL
from mvcore_model.tiling import BLOCK
from mvcore_rtl.layouts import layouts
from mvcore_rtl.output.payloads import entries
from mvcore_rtl.pipeline import fill, pulse, register


class Marker(wiring.Component):
    """Takes one result at a time. It offers that, or each of its cells, `Latency.mark` clocks after
    the transfer before."""

    def __init__(self, config: Config) -> None:
        self._config, stream = config, entries(config)
        super().__init__(
            {"settings": In(layouts(config).settings), "i": In(stream), "o": Out(stream)}
        )

    def elaborate(self, platform: object) -> Module:
        m, given = Module(), self.o.valid & self.o.ready
        full = Signal()
        m.d.comb += self.i.ready.eq(~full)
        with m.If(~full):
            m.d.sync += full.eq(self.i.valid)
            whole = register(m, self.i.p, "whole")
        piece = Signal.like(whole, reset_less=True)
        m.d.sync += piece.eq(whole)
        more = self._cut(m, whole, piece) if self._config.smooth else C(0)

        with m.If(pulse(m, self.i.valid & ~full | given & more, "marking", Latency.mark - 1)):
            m.d.sync += self.o.valid.eq(1)
        with m.If(given):
            m.d.sync += [self.o.valid.eq(0), full.eq(more)]

        area = register(m, piece.w // GRAIN * (piece.h // GRAIN), "area")
        area = C((BLOCK // GRAIN) ** 2) if self._config.tiling.only_macroblocks else area
        zero_sad = register(m, self._zero_sad(m, piece), "zero_sad")
        most = register(m, area * self.settings.moving_threshold, "most")
        changed = zero_sad.shift_right(self._config.threshold_shift) * (CELL // GRAIN) ** 2 > most
        moving = register(m, changed & (piece.mvx.any() | piece.mvy.any()), "moving")
        m.d.comb += [self.o.p.eq(piece), *fill(self.o.p, zero_sad=zero_sad, area=area)]
        m.d.comb += self.o.p.moving.eq(moving)
        return m

    def _cut(self, m: Module, whole: Any, piece: Any) -> Value:
        """Make the piece each cell in turn. Tells whether more of them are to come."""
        wide, tall = whole.w > CELL, whole.h > CELL
        right = Signal()
        lower = Signal()
        more = (wide & ~right) | (tall & ~lower)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += [right.eq(wide & ~right), lower.eq(Mux(wide & ~right, lower, more))]
        m.d.sync += fill(
            piece,
            x=whole.x | right * CELL,
            y=whole.y | lower * CELL,
            w=CELL,
            h=CELL,
            sad=whole.sad >> (wide + tall),
            ends_row=whole.ends_row & ~more,
            last=whole.last & ~more,
        )
        return register(m, more, "more")

    def _zero_sad(self, m: Module, piece: Any) -> Value:
        """Of the cells that the piece covers, a clock after the piece."""
        if not self._config.tiling.in_cells:
            return register(m, piece.zero_sads[0], "own")
        columns, rows = (
            [(side == BLOCK) | (corner % BLOCK == at) for at in (0, CELL)]
            for corner, side in ((piece.x, piece.w), (piece.y, piece.h))
        )
        sads = [Mux(rows[at // 2] & columns[at % 2], n, 0) for at, n in enumerate(piece.zero_sads)]
        return register(m, sads[0] + sads[1], "upper") + register(m, sads[2] + sads[3], "below")
