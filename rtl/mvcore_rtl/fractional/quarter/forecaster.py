"""The two vectors that a block's merge passes are centred on, as `spec.merges` has them."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.merges import LAG, SIDE
from mvcore_model.spec.quarter import QuarterLatency
from mvcore_model.tiling import blocks_in
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, flow, pulse, register
from mvcore_rtl.rams import listed

# The blocks that are decided but not settled wait in a ring of so many.
_WAITING = 1 << LAG.bit_length()


class Forecaster(wiring.Component):
    """Starts on the position at `i` once the block `LAG` turns before it is `decided`, and offers
    its forecasts `QuarterLatency.predict` clocks later. The position stays until that is taken.

    A block that is decided early waits for its turn to settle, so no forecast depends on timing.
    """

    def __init__(self, config: Config) -> None:
        self._config, own = config, own_layouts(config)
        super().__init__(
            {
                "i": In(flow(layouts(config).position)),
                "o": Out(stream.Signature(own.predicted)),
                "decided": In(flow(own.decided)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, at, decided = Module(), self.i.p, self.decided.p
        fields = {"column": decided.position.column, "row": decided.position.row % SIDE}
        fields["vector"] = decided.cells[-1]
        shape = StructLayout({name: one.shape() for name, one in fields.items()})
        oldest = Signal(range(_WAITING))
        block, newest = listed(
            m, "waiting", _WAITING, self.decided.valid, shape(Cat(*fields.values())), oldest
        )

        busy = Signal()
        before = Signal(range(LAG + 1))  # blocks of the frame, as far as they count
        opens = at.edges.left & at.edges.top
        needs_one = ~opens & (before == LAG)
        begins = self.i.valid & ~busy & (~needs_one | (oldest != newest))
        taken = self.o.valid & self.o.ready
        m.d.sync += busy.eq(begins | busy & ~taken)
        with m.If(begins):
            m.d.sync += before.eq(Mux(opens, 1, before + ~needs_one))
        known = pulse(m, begins, "known", QuarterLatency.predict - 1)
        m.d.sync += self.o.valid.eq(known | self.o.valid & ~taken)

        # A frame's last blocks never settle.
        settles = pulse(m, begins & needs_one, "settles")
        m.d.sync += oldest.eq(Mux(begins & opens, newest, oldest + settles))
        columns = blocks_in(self._config.max_size[0])
        left = _latest(m, "rows", SIDE, settles, block.row, block.vector, at.row % SIDE)
        top = _latest(m, "columns", columns, settles, block.column, block.vector, at.column)
        self._choose(m, left, top)
        return m

    def _choose(self, m: Module, left: Any, top: Any) -> None:
        at, shape = self.i.p, left.shape()
        top = register(m, shape(Mux(at.row >= LAG, top, 0)), "top")
        first = register(m, shape(Mux(at.column >= LAG, left, top)), "first")
        gaps = [register(m, first[axis] - top[axis], f"gap_{axis}") for axis in "xy"]
        is_near = Cat(gap.matches(-1, 0, 1) for gap in gaps).all()
        m.d.comb += fill(self.o.p, skip=first, other=register(m, Mux(is_near, 0, top), "other"))


def _latest(
    m: Module, name: str, depth: int, valid: Value, address: Value, vector: Any, at: Value
) -> Any:
    """Stores a vector, and gives the one `at` another address a clock later."""
    m.submodules[name] = ram = Memory(shape=vector.shape(), depth=max(depth, 2), init=[])
    write, read = ram.write_port(), ram.read_port()
    m.d.comb += [write.en.eq(valid), write.addr.eq(address), write.data.eq(vector)]
    m.d.comb += read.addr.eq(at)
    return read.data
