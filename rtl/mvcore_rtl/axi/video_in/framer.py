"""Numbers the video's frames, checks their shape, and drops those for which there is no room."""

from amaranth import Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.video import FRAME_BITS, SLOTS
from mvcore_rtl.axi.video_in.layouts import GROUP, GROUPED, Kind, settings_layout
from mvcore_rtl.axi.video_in.rows import put_layout
from mvcore_rtl.pipeline import fill, flow, register


class Framer(wiring.Component):
    """Takes a group on every clock, but rests for one or two as a frame `begins`. While it is `on`,
    it opens that frame if a slot is free, and then gives its rows or tears it.

    A slot is in use until the pair is `done` whose reference it holds. `forget` frees them all.
    A frame is `dropped` for want of room, or `broken`. Pixels after a whole frame are `stray`.
    """

    def __init__(self, config: Config) -> None:
        super().__init__(
            {
                "settings": In(settings_layout(config)),
                **dict.fromkeys(("on", "forget", "lost", "has_room", "done"), In(1)),
                "i": In(stream.Signature(GROUPED)),
                "o": Out(flow(put_layout(config))),
                **dict.fromkeys(("begins", "dropped", "broken", "stray"), Out(1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, group, put = Module(), self.i.p, self.o.p
        last_x = register(
            m, (self.settings.video_width - 1)[: len(self.settings.video_width)], "last_x"
        )
        last_y = register(
            m, (self.settings.video_height - 1)[: len(self.settings.video_height)], "last_y"
        )
        column = Signal.like(last_x // GROUP, reset_less=True)
        row = Signal.like(last_y, reset_less=True)
        number = Signal(FRAME_BITS)
        # Whether a frame is open, whether the last one was whole, and whether its first group has
        # been counted. `kept` are the whole frames whose slots are in use.
        is_open, was_whole, counted = (Signal(name=n) for n in ("is_open", "was_whole", "counted"))
        kept, completes = Signal(range(SLOTS + 1), name="kept"), Signal(name="completes")

        def mark(kind: Kind, opens: Value | int) -> None:
            m.d.sync += [self.o.valid.eq(1), is_open.eq(opens), column.eq(0), row.eq(0)]
            m.d.sync += fill(put, kind=kind, group=number, lane=0, ends_entry=1, commits=1)

        is_new, ends_row = self.i.valid & group.first & ~counted, column == last_x // GROUP
        is_misplaced = (group.last != ends_row) | group.last & (group.more != last_x % GROUP)
        m.d.comb += self.i.ready.eq(~is_new)
        m.d.sync += [
            one.eq(0) for one in (self.o.valid, self.begins, self.dropped, self.broken, self.stray)
        ]
        m.d.sync += counted.eq(counted & ~self.i.valid & ~self.lost)
        with m.If(is_open & (is_new | self.i.valid & is_misplaced)):
            mark(Kind.TEAR, 0)
            m.d.sync += self.broken.eq(1)
        with m.Elif(is_open & (self.lost | self.i.valid & ~self.has_room)):
            mark(Kind.TEAR, 0)
            m.d.sync += self.dropped.eq(1)
        with m.Elif(is_new):
            m.d.sync += [number.eq(number + 1), self.begins.eq(1), was_whole.eq(0)]
            m.d.sync += counted.eq(~self.lost)
            with m.If(self.on & self.has_room & (kept != SLOTS) & ~self.lost):
                mark(Kind.OPEN, 1)
            with m.Else():
                m.d.sync += self.dropped.eq(self.on)
        with m.Elif(self.i.valid & is_open):
            lane = column[: len(put.lane)]
            m.d.sync += [self.o.valid.eq(1), column.eq(column + 1)]
            m.d.sync += fill(put, kind=Kind.ROW, group=group.pixels, lane=lane, commits=ends_row)
            m.d.sync += put.ends_entry.eq(ends_row | lane.all())
            with m.If(ends_row):
                m.d.sync += [column.eq(0), row.eq(row + 1)]
                m.d.comb += completes.eq(row == last_y)
        with m.Elif(self.i.valid):
            m.d.sync += [self.stray.eq(was_whole), was_whole.eq(0)]

        m.d.sync += kept.eq(kept + completes - self.done)
        with m.If(completes):
            m.d.sync += [is_open.eq(0), was_whole.eq(1)]
        with m.If(self.forget):
            m.d.sync += [one.eq(0) for one in (is_open, was_whole, kept, self.o.valid)]
        return m
