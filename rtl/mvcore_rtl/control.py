"""Frames and blocks: when each starts, and when its result is stored."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import BLOCK, Config
from mvcore_model.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, pulse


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
        running, new, old = Signal(), self.i.p, self.settings
        taken = self.i.valid & ~running
        m.d.comb += self.i.ready.eq(~running)
        m.d.sync += [self.begin.eq(taken), running.eq(taken | running & ~self.end)]
        with m.If(taken):
            resized = (new.width != old.width) | (new.height != old.height)
            m.d.sync += [old.eq(new), old.new_sequence.eq(new.new_sequence | resized)]
        return m


class Blocks(wiring.Component):
    """Starts a block as soon as the window holds it, and stores its result (`store`) when the
    search, the half-pixel step and the decision are over and the result before has been taken."""

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {
                "filled": In(1),
                "start": Out(1),
                "go": Out(1),
                "done": In(1),  # the search has ended, and no round is under way
                "refine": Out(1),  # ask for the half-pixel step
                "occupied": In(1),
                "store": Out(1),
                "idle": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        working = Signal()
        m.d.comb += [
            self.idle.eq(~working),
            self.start.eq(~working & self.filled),
            self.go.eq(pulse(m, self.start, Latency.predict)),
        ]
        m.d.sync += working.eq(self.start | working & ~self.store)

        decided = self._stood(m, self.done, Latency(self._config).decide)
        if self._config.subpel == "half":
            refined = Signal()
            m.d.comb += self.refine.eq(decided & ~refined)
            m.d.sync += refined.eq((refined | self.refine) & ~self.store)
            decided = self._stood(m, self.done & refined, Latency(self._config).decide + 1)
        m.d.comb += self.store.eq(decided & ~self.occupied)
        return m

    def _stood(self, m: Module, condition: Value, clocks: int) -> Value:
        """Whether something has held for some clocks, and still does."""
        if clocks == 0:
            return condition
        history = Signal(clocks)
        m.d.sync += history.eq(Mux(condition, Cat(1, history), 0))
        return condition & history[-1]


class Results(wiring.Component):
    """Holds a block's result from the clock after `store` until it is taken."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "store": In(1),
                "position": In(shapes.position),
                "place": In(shapes.place),
                "sad": In(shapes.sums["sad"].shape),
                "intra": In(1),
                "mode": In(shapes.mode),
                "cut": In(1),
                "o": Out(stream.Signature(shapes.result)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        at = self.position
        fields: dict[str, Any] = {
            "x": at.column * BLOCK,
            "y": at.row * BLOCK,
            "mvx": self.place.x,
            "mvy": self.place.y,
            "sad": self.sad,
            "mode": Mux(self.cut, len(self._config.plan.modes) - 1, self.mode),
            "intra": self.intra,
            "last": at.last_column & at.last_row,
        }
        m.d.sync += self.o.valid.eq(self.store | self.o.valid & ~self.o.ready)
        with m.If(~self.o.valid):
            m.d.sync += fill(self.o.p, **{name: fields[name] for name in self.o.p.shape().members})
        return m
