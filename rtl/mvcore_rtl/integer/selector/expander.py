"""From a round to its members."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.layouts import layouts, limits_of
from mvcore_rtl.pipeline import carry, fill, select


def area_pattern(config: Config) -> int:
    """The number that stands for every legal vector. Only `full` asks for it."""
    return len(config.plan.patterns)


class Expander(wiring.Component):
    """Takes a round when it has none, and from the next clock offers one member a clock to the
    register `o`."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(shapes.round)),
                "o": Out(stream.Signature(shapes.member)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        active = Signal()
        round_ = Signal.like(self.i.p, reset_less=True)
        member = Signal.like(self.o.p, reset_less=True)
        moving = ~self.o.valid | self.o.ready
        entry = self._entry(m, moving)

        m.d.comb += [self.i.ready.eq(~active), self.o.p.eq(member)]
        with m.If(~active):
            m.d.sync += [active.eq(self.i.valid), round_.eq(self.i.p)]
        if self._config.plan.engine == "full":
            entry = self._or_area(m, round_, entry, active, moving)

        last = entry.last | (entry.radius > limits_of(self._config, round_).radius)
        with m.If(moving):
            x, y = (round_.centre[axis] + entry[axis] for axis in "xy")
            m.d.sync += [
                self.o.valid.eq(active),
                *carry(member, round_),
                *carry(member.note, round_),
            ]
            m.d.sync += fill(member.vector, x=x, y=y)
            m.d.sync += fill(member.note, label=entry.label, last=last)
            with m.If(active & last):
                m.d.sync += active.eq(0)
        return m

    def _entry(self, m: Module, moving: Any) -> Any:
        """From a table: the next member's offset and label, and the radius of the one after."""
        config, shapes = self._config, layouts(self._config)
        patterns = config.plan.patterns
        starts = [sum(map(len, patterns[:at])) for at in range(len(patterns))]
        radius = shapes.limits["radius"].shape
        shape = StructLayout(
            {**shapes.reach.members, "label": shapes.label, "radius": radius, "last": 1}
        )
        table = [
            shape.const(
                {"x": x, "y": y, "label": label, "last": at == len(members) - 1}
                | (
                    {"radius": members[(at + 1) % len(members)][3]}
                    if self._config.adaptive_range
                    else {}
                )
            )
            for members in patterns
            for at, (x, y, label, _) in enumerate(members)
        ]
        pointer = Signal(range(len(table)), reset_less=True)
        start = select(m, self.i.p.pattern, starts, len(pointer), "pattern_start")
        with m.If(self.i.ready):
            m.d.sync += pointer.eq(start)
        with m.Elif(moving):
            m.d.sync += pointer.eq(pointer + 1)
        return select(m, pointer, table, shape, "entry")

    def _or_area(self, m: Module, round_: Any, entry: Any, active: Any, moving: Any) -> Any:
        """The same, but for the area: every legal vector in raster order."""
        limits = limits_of(self._config, round_)
        low, high = limits.low, limits.high
        at = Signal.like(low, reset_less=True)
        with m.If(~active):
            m.d.sync += at.eq(limits_of(self._config, self.i.p).low)
        with m.Elif(moving & (at.x == high.x)):
            m.d.sync += fill(at, x=low.x, y=at.y + 1)
        with m.Elif(moving):
            m.d.sync += at.x.eq(at.x + 1)

        either = Signal.like(entry)
        with m.If(round_.pattern == area_pattern(self._config)):
            m.d.comb += fill(either, x=at.x, y=at.y, last=at == high)
        with m.Else():
            m.d.comb += either.eq(entry)
        return either
