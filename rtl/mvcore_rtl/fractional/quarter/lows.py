"""The coded cost of the low coefficients, which in HEVC pass a second transform over their cell."""

from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.coded import LARGEST
from mvcore_model.spec.shares import CELLS
from mvcore_model.spec.standards import standard_of
from mvcore_rtl.chains import differences, sums
from mvcore_rtl.fractional.quarter import measures
from mvcore_rtl.fractional.quarter.layouts import cell_of, own_layouts
from mvcore_rtl.pipeline import delay, flow, halve, register


class Lows(wiring.Component):
    """Stores the low coefficients of a turn's candidates, in a RAM for each group of a cell.

    For the cell and candidate that are `asked` for, it gives what they add to the cost and to the
    energy, `QuarterLatency.lows` + 2 clocks later.
    """

    def __init__(self, config: Config) -> None:
        self._config, own = config, own_layouts(config)
        super().__init__({"i": In(flow(own.lows)), "asked": In(own.asked), "o": Out(own.priced)})

    def elaborate(self, platform: object) -> Module:
        m, prices = Module(), standard_of(self._config).prices
        address, within = cell_of(m, self._config, self.i.p.turn)

        lane, lanes, groups = delay(m, self.asked.lane, 2, "lane"), self.i.p.lanes, []
        for number in range(CELLS):
            ram = Memory(shape=lanes.shape(), depth=1 << address.shape().size, init=[])
            m.submodules[f"group{number}"] = ram
            write, read = ram.write_port(), ram.read_port()
            m.d.comb += write.en.eq(self.i.valid & (within == number))
            m.d.comb += [write.addr.eq(address), write.data.eq(lanes)]
            m.d.comb += read.addr.eq(self.asked.address)
            stored = register(m, read.data, f"stored{number}")
            groups.append(register(m, stored[0].shape()(halve(lane, list(stored))), f"own{number}"))

        values = [low for one in groups for low in one]
        for name in ("down", "across"):
            values = _butterflies(m, values, name)
        cost, energy = measures.priced(m, prices, [one.shift_right(1) for one in values], "lows")
        m.d.comb += [self.o.cost.eq(cost), self.o.energy.eq(energy)]
        return m


def limited(m: Module, coefficient: Value, name: str) -> Any:
    """After a clock, within what is stored."""
    kept, sign = LARGEST.bit_length(), coefficient[-1]
    is_beyond = coefficient[kept:].any() & ~coefficient[kept:].all()
    bits = Mux(is_beyond, (~sign).replicate(kept), coefficient[:kept])
    return register(m, Cat(bits, sign), name)


def _butterflies(m: Module, values: list[Any], name: str) -> list[Any]:
    """The sums and differences of the first half with the second. They are laid so that a second
    call pairs the other way."""
    half = len(values) // 2
    pairs = list(zip(values[:half], values[half:], strict=True))
    added, apart = sums(m, pairs, f"{name}_sums"), differences(m, pairs, f"{name}_differences")
    return [*added[: half // 2], *apart[: half // 2], *added[half // 2 :], *apart[half // 2 :]]
