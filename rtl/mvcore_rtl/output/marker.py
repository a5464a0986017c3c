"""Gives each result its trust, and tells if it moves. For the smoother it first cuts cells."""

from typing import Any

from amaranth import C, Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.output import ERROR_FLOOR, EXPLAINED, RATIOS, TRUSTED
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.shares import CELL
from mvcore_model.tiling import BLOCK
from mvcore_rtl.layouts import layouts
from mvcore_rtl.output.payloads import entries
from mvcore_rtl.pipeline import fill, halve, pulse, register, scaled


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

        m.d.comb += self.o.p.eq(piece)
        self._mark(m, piece)
        return m

    def _mark(self, m: Module, piece: Any) -> None:
        """In five clocks."""
        config, settings, grains = self._config, self.settings, (CELL // GRAIN) ** 2
        area = register(m, piece.w // GRAIN * (piece.h // GRAIN), "area")
        area = C((BLOCK // GRAIN) ** 2) if config.tiling.only_macroblocks else area
        zero_sad, texture = (self._sum(m, piece, name) for name in ("zero_sads", "textures"))
        inside = register(m, (piece.x < settings.width) & (piece.y < settings.height), "inside")

        error, floor = piece.sad[config.satd :], ERROR_FLOOR << config.threshold_shift
        least = register(m, error + scaled(area, floor // grains), "least")
        bars = [register(m, _times(least, ratio), f"bar{ratio}") for ratio in RATIOS]
        passed = [
            register(m, scaled(texture, 2) > bar, f"passes{at}") for at, bar in enumerate(bars)
        ]
        trust = register(m, Mux(inside, sum(passed), 0), "trust")

        most = register(m, area * settings.moving_threshold, "most")
        changed = scaled(zero_sad[config.threshold_shift :], grains) > most
        moving = register(m, changed & inside & (piece.mvx.any() | piece.mvy.any()), "changed")
        if config.ignore_light:
            to_beat = register(m, _times(error, EXPLAINED), "to_beat")
            explained = register(m, scaled(zero_sad, 4) > to_beat, "explained")
            moving &= passed[TRUSTED - 1] & explained
        m.d.comb += fill(self.o.p, zero_sad=zero_sad, area=area, inside=inside, trust=trust)
        m.d.comb += self.o.p.moving.eq(register(m, moving, "moving"))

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

    def _sum(self, m: Module, piece: Any, name: str) -> Value:
        """Over the cells that the piece covers, two clocks after the piece at the latest."""
        config, each = self._config, piece.aside[name]
        if not config.tiling.in_cells:
            return each[0]
        if config.smooth:
            cell = Cat(piece.x // CELL % 2 != 0, piece.y // CELL % 2 != 0)
            return register(m, halve(cell, list(each)), name)
        columns, rows = (
            [(side == BLOCK) | (corner % BLOCK == at) for at in (0, CELL)]
            for corner, side in ((piece.x, piece.w), (piece.y, piece.h))
        )
        a, b, c, d = (Mux(rows[at // 2] & columns[at % 2], n, 0) for at, n in enumerate(each))
        upper, lower = register(m, a + b, f"upper_{name}"), register(m, c + d, f"lower_{name}")
        return register(m, upper + lower, name)


def _times(value: Value, factor: int) -> Any:
    """By adders, not by a multiplier."""
    top = (factor - 1).bit_length()
    rest = (1 << top) - factor
    return value.shift_left(top) - _times(value, rest) if rest else value.shift_left(top)
