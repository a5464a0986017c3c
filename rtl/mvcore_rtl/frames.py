"""The start and the end of a frame."""

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.layouts import layouts


class Frames(wiring.Component):
    """Takes a frame's settings when no frame is running, and pulses `begin` when they are latched.

    The first frame after reset, and one of another size, start a new sequence in any case: the
    neighbour store holds nothing that fits them.
    """

    def __init__(self, config: Config) -> None:
        shapes = layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(shapes.settings)),
                "end": In(1),
                "settings": Out(shapes.settings),
                "begin": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        new, old = self.i.p, self.settings
        running = Signal()
        taken = self.i.valid & ~running
        m.d.comb += self.i.ready.eq(~running)
        m.d.sync += [self.begin.eq(taken), running.eq(taken | running & ~self.end)]
        with m.If(taken):
            resized = (new.width != old.width) | (new.height != old.height)
            m.d.sync += [old.eq(new), old.new_sequence.eq(new.new_sequence | resized)]
        return m
