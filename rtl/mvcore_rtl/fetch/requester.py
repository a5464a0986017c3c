"""The half of fetch that asks memory for bursts."""

from typing import Any

from amaranth import EnableInserter, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.latency import Latency
from mvcore_model.tiling import BLOCK
from mvcore_rtl.fetch.follower import Follower, count_ports, pass_counts
from mvcore_rtl.fetch.strips import burst_layout, last_sample, room_for
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, pulse, register


class Addresses(wiring.Component):
    """Works out a burst's address, in two parts, over `Latency.address` clocks. A row outside the
    frame is read from the nearest edge."""

    def __init__(self, config: Config) -> None:
        self._config = config
        shapes = layouts(config)
        parts = {
            "row": config.address_width,
            "rest": config.address_width,
            "beats": shapes.read["beats"].shape,
            "room": shapes.room,
        }
        super().__init__(
            {
                "settings": In(shapes.settings),
                "last_row": In(shapes.settings["height"].width + BLOCK.bit_length()),
                "i": In(flow(burst_layout(config))),
                "o": Out(flow(StructLayout(parts))),
                "opens": Out(1),  # `o` is valid, and is the first burst of a strip
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        config, settings, burst = self._config, self.settings, self.i.p
        geometry = Geometry(config)

        first_current = geometry.first_current
        is_current = burst.row >= first_current
        above = Mux(is_current, first_current + geometry.lead, geometry.above + geometry.lead)
        y = register(m, burst.tile_row * config.tile[1] + (burst.row - above), "y")
        current = register(m, is_current, "current")

        descends = register(m, (y > 0) & (y <= self.last_row), "descends")
        stride = Mux(current, settings.current_stride, settings.reference_stride)
        base = Mux(current, settings.current_address, settings.reference_address)
        step = register(m, Mux(descends, register(m, stride, "stride"), 0), "step")
        rest = delay(m, register(m, base, "base") + self._offset(m, burst), 2, "rest")

        second = delay(m, burst, 2, "burst")
        late = delay(m, second, Latency.address - 3, "late")
        valid = pulse(m, self.i.valid, "valid", Latency.address - 1)
        m.d.comb += self.o.valid.eq(pulse(m, valid, "o_valid"))
        m.d.comb += self.opens.eq(pulse(m, valid & (late.row == 0) & (late.plane == 0), "opens"))
        m.d.sync += fill(
            self.o.p,
            row=self._row(m, second, step, idle=~valid),
            rest=rest,
            beats=late.tail // geometry.beat + 1,
            room=room_for(m, config, late),
        )
        return m

    def _row(self, m: Module, burst: Any, step: Any, idle: Any) -> Any:
        """The bytes up to a burst's row, after two clocks; `step` comes after one. A multiplier
        would be the core's slowest path, so the strides are added up. In each frame a strip starts
        from the row above its first, which the last strip of the tiles above has passed."""
        height, geometry = self._config.tile[1], Geometry(self._config)
        row = Signal(len(self.settings.height) + len(step), reset_less=True)
        start = row
        for name, first in {"reference": 0, "current": geometry.first_current}.items():
            above = Signal.like(row, name=f"above_{name}")
            passes = burst.last & (burst.row == first + height - 1)
            passed = delay(m, passes, 2, f"passes_{name}")
            with m.If(idle):
                m.d.sync += above.eq(0)
            with m.Elif(passed):
                m.d.sync += above.eq(row)
            start = Mux(register(m, burst.row == first, f"starts_{name}"), above, start)
        with m.If(register(m, burst.plane == 0, "starts_row")):
            m.d.sync += row.eq(start + step)
        return row

    def _offset(self, m: Module, burst: Any) -> Any:
        """The bytes up to a burst's plane and strip, after two clocks."""
        across = register(m, burst.strip, "strip") * self._config.burst_bytes
        if Geometry(self._config).planes == 1:
            return register(m, across, "offset")
        plane = Signal(self._config.address_width, reset_less=True)
        m.d.sync += plane.eq(Mux(burst.plane == 0, 0, plane + self.settings.band_stride))
        return register(m, plane + across, "offset")


class Requester(wiring.Component):
    """Asks for a strip only when the window has room for all of it, so that memory is never held
    up for long. `reserve` claims that room, which takes a clock between strips. A core that follows
    claims it only once the strip's rows are written."""

    def __init__(self, config: Config) -> None:
        self._config = config
        shapes = layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(stream.Signature(burst_layout(config))),
                **count_ports(config),
                "reserve": Out(stream.Signature(shapes.room)),
                "o": Out(stream.Signature(shapes.read)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        addresses = Addresses(self._config)
        m.submodules.addresses = EnableInserter(self.i.ready)(addresses)
        parts = addresses.o

        last_row = last_sample(self._config, self.settings.height)
        granted = Signal()
        waiting = addresses.opens & ~granted
        claiming = waiting & self._written(m) if self._config.follow else waiting
        free = ~self.o.valid | self.o.ready
        m.d.comb += [
            addresses.settings.eq(self.settings),
            addresses.last_row.eq(register(m, last_row, "last_row")),
            addresses.i.valid.eq(self.i.valid),
            addresses.i.p.eq(self.i.p),
            self.i.ready.eq(free & ~waiting),
            self.reserve.valid.eq(claiming),
            self.reserve.p.eq(parts.p.room),
        ]
        m.d.sync += granted.eq(~self.i.ready & (granted | claiming & self.reserve.ready))
        with m.If(free):
            # Addresses and strides are multiples of the bus width.
            aligned = (parts.p.row + parts.p.rest) & -Geometry(self._config).bus_bytes
            m.d.sync += self.o.valid.eq(parts.valid & ~waiting)
            m.d.sync += fill(self.o.p, address=aligned, beats=parts.p.beats)
        return m

    def _written(self, m: Module) -> Any:
        """A strip is on `i` for `Latency.address` clocks before it opens, which is time enough."""
        m.submodules.follower = follower = Follower(self._config)
        pass_counts(m, self._config, self, follower)
        m.d.comb += follower.height.eq(self.settings.height)
        m.d.comb += follower.tile_row.eq(self.i.p.tile_row)
        return follower.written
