"""The start and the end of a frame."""

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.layouts import layouts


class Frames(wiring.Component):
    """Takes a frame's settings when no frame is running, and pulses `begin` when they are latched.
    A frame runs until each of the core's output streams has said that it `ends`.

    The first frame after reset, and one of another size, start a new sequence in any case: the
    neighbour store holds nothing that fits them.
    """

    def __init__(self, config: Config) -> None:
        shapes = layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(shapes.settings)),
                "ends": In(1 + config.prediction),
                "settings": Out(shapes.settings),
                "begin": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        new, old = self.i.p, self.settings
        unfinished = Signal.like(self.ends, name="unfinished")
        running = unfinished.any()
        taken = self.i.valid & ~running
        m.d.comb += self.i.ready.eq(~running)
        m.d.sync += self.begin.eq(taken)
        m.d.sync += unfinished.eq(taken.replicate(len(unfinished)) | unfinished & ~self.ends)
        with m.If(taken):
            resized = (new.width != old.width) | (new.height != old.height)
            m.d.sync += [old.eq(new), old.new_sequence.eq(new.new_sequence | resized)]
        return m
