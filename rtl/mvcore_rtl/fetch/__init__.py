"""Fetch: reads both frames in strips, ahead of the search, and repeats their edges."""

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_rtl.fetch.follower import count_ports, pass_counts
from mvcore_rtl.fetch.light import LightFilter
from mvcore_rtl.fetch.requester import Requester
from mvcore_rtl.fetch.strips import Strips
from mvcore_rtl.fetch.unpacker import Unpacker
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, flow


class Fetch(wiring.Component):
    """Walks a frame from `begin` on. Each half makes the walk itself, so however many bursts are
    in flight, no queue lies between them."""

    def __init__(self, config: Config) -> None:
        self._config = config
        shapes = layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "begin": In(1),
                **count_ports(config),
                "reserve": Out(stream.Signature(shapes.room)),
                "read": Out(stream.Signature(shapes.read)),
                "data": In(stream.Signature(shapes.data)),
                "o": Out(flow(shapes.piece)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.requester = requester = Requester(self._config)
        m.submodules.unpacker = unpacker = Unpacker(self._config)
        for name, half in {"asked": requester.i, "answered": unpacker.i}.items():
            m.submodules[name] = strips = Strips(self._config)
            m.d.comb += [strips.settings.eq(self.settings), strips.begin.eq(self.begin)]
            connect(m, strips.o, half)
        m.d.comb += requester.settings.eq(self.settings)
        pass_counts(m, self._config, self, requester)
        connect(m, requester.reserve, flipped(self.reserve))
        connect(m, requester.o, flipped(self.read))
        connect(m, flipped(self.data), unpacker.data)
        pieces = unpacker.o
        if self._config.ignore_light:
            m.submodules.light = light = LightFilter(self._config)
            connect(m, pieces, light.i)
            pieces = light.o
        m.d.comb += [self.o.valid.eq(pieces.valid), *carry(self.o.p, pieces.p)]
        return m
