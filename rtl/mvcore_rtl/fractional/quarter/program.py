"""The program of passes: from a block to the pairs of rows that the interpolator needs."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import SIDE, QuarterLatency, passes_of
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.fractional.quarter.pieces import Cursor, centre_offset
from mvcore_rtl.pipeline import carry, fill, flow, pulse, register


class Program(wiring.Component):
    """Takes one block at a time, and with the coded cost one of `skips` with it. From the next
    clock it lists the pairs of its strips, each on `scans` a clock after its turn. It offers the
    block from the clock after the last turn.

    In HEVC it takes the block first, and the late passes wait for `skips`. The block is on `o` for
    the one clock after those come. The block before is decided by then, so the scorer is free.

    A strip waits while the array has more than `QuarterLatency.backlog` clocks of work.
    """

    def __init__(self, config: Config) -> None:
        self._config, own = config, own_layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(own.block)),
                "skips": In(stream.Signature(own.predicted)),
                "scans": Out(flow(own.scan)),
                "o": Out(stream.Signature(own.block)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, more = Module(), self._config, passes_of(self._config).latency.fill
        m.submodules.cursor = cursor = Cursor(
            config, passes_of(config).scored, lambda _, h: (1, 2 * h + (more - 1))
        )
        running = Signal()
        at = cursor.o
        block = Signal.like(self.i.p, reset_less=True)
        m.d.comb += [self.o.p.eq(block), cursor.outcome.eq(block.outcome)]
        (self._take_in_turn if config.merges else self._take_both)(m, block, running, cursor)

        backlog = Signal(range(QuarterLatency.backlog + SIDE * config.block // GRAIN + 1))
        opens = Signal(init=1)  # the cursor is on a strip's first pair
        m.d.comb += cursor.advance.eq(running & (~opens | (backlog <= QuarterLatency.backlog)))
        work = at.h.shift_left(1) + at.h
        with m.If(cursor.advance):
            m.d.sync += opens.eq(at.ends_strip)
        m.d.sync += backlog.eq(
            Mux(cursor.advance & opens, backlog + work - 1, backlog - backlog.any())
        )

        scan = Signal.like(self.scans.p, reset_less=True)
        offset, behind = centre_offset(m, config, at.piece, block), at.step - (more + 1)
        m.d.sync += [self.scans.valid.eq(cursor.advance), *carry(scan.note.group, at)]
        m.d.sync += fill(scan.note.group, place=block.place, y=at.y + behind[1:], last=at.ends)
        m.d.sync += fill(scan.note.phase, x=offset.x, y=offset.y)
        # A strip's last pair ends four rows, as does every second one before but its first.
        ends_four = ~at.step[0] & at.step.any() if more % 2 else at.step[0] & at.step[1:].any()
        m.d.sync += fill(scan.note, ends_four=ends_four, completes=ends_four & (behind >= 0))
        m.d.sync += fill(scan, top=at.y, pair=at.step, offset=offset)
        m.d.comb += self.scans.p.eq(scan)
        return m

    def _take_both(self, m: Module, block: Any, running: Signal, cursor: Cursor) -> None:
        full = Signal()
        has_skip = self.skips.valid if self._config.coded_cost else 1
        m.d.comb += [self.i.ready.eq(~full & has_skip), self.skips.ready.eq(~full & self.i.valid)]
        m.d.comb += self.o.valid.eq(full & ~running)
        with m.If(~full):
            m.d.sync += [full.eq(self.i.valid & has_skip), running.eq(self.i.valid & has_skip)]
            m.d.sync += [block.eq(self.i.p), block.predicted.eq(self.skips.p)]
        with m.If(cursor.advance & cursor.o.ends):
            m.d.sync += running.eq(0)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += full.eq(0)

    def _take_in_turn(self, m: Module, block: Any, running: Signal, cursor: Cursor) -> None:
        """It stops `running` after the block's own passes, unless the `skips` have come."""
        at, skips = cursor.o, self.skips
        full = Signal()
        in_corner = at.x.all() & (at.y + at.h == self._config.block // GRAIN)
        ends_own = register(m, in_corner & (at.pass_ == 1), "ends_own_passes")
        ends_all = register(m, in_corner & at.last_piece, "ends_all_passes")
        comes, lacks = skips.ready & skips.valid, skips.ready & ~skips.valid
        m.d.comb += [self.i.ready.eq(~full), self.o.valid.eq(pulse(m, comes, "complete"))]
        with m.If(~full):
            m.d.sync += [one.eq(self.i.valid) for one in (full, running, skips.ready)]
            m.d.sync += block.eq(self.i.p)
        with m.Elif(~running):
            m.d.sync += [running.eq(comes), full.eq(skips.ready)]
        with m.Elif(at.ends_strip):
            m.d.sync += running.eq(~ends_all & ~(ends_own & lacks))
        with m.If(skips.ready):
            m.d.sync += [skips.ready.eq(lacks), block.predicted.eq(skips.p)]
