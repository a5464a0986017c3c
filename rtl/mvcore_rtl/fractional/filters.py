"""From pixels to half pixels: MPEG-2's filter and H.264's."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, WHITE, Config
from mvcore_model.spec.fractional import SIX_TAPS, TAP_BITS, refinement
from mvcore_rtl.fractional.layouts import Layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, delay, flow, follow, register

_TAPS = len(SIX_TAPS)
_SUMMED = 3  # clocks of `_six_taps`


class Filter(wiring.Component):
    """Takes the rows of a strip on clocks in a row, and gives the half pixels of each
    `FractionalLatency.filter` clocks later. The first rows of a strip only fill it."""

    def __init__(self, config: Config) -> None:
        self._built = refinement(config)
        super().__init__(
            {"i": In(flow(layouts(config).patch_row)), "o": Out(flow(Layouts(config).halves))}
        )

    def elaborate(self, platform: object) -> Module:
        m, halves = Module(), self.o.p
        late = follow(m, self.i, "row", self._built.latency.filter)
        m.d.comb += [self.o.valid.eq(late.valid), *carry(halves, late.p)]
        for column in range(self._built.width + 1):
            pixels = [self.i.p.reference[column + at] for at in range(self._built.taps)]
            centre, down, across, pixel = self.samples(m, pixels, f"column{column}")
            m.d.comb += [halves.between[2 * column].eq(centre), halves.below[2 * column].eq(across)]
            m.d.comb += halves.between[2 * column + 1].eq(down)
            m.d.comb += halves.below[2 * column + 1].eq(pixel)
        return m

    def samples(self, m: Module, pixels: Sequence[Value], name: str) -> tuple[Value, ...]:
        """For the pixel right of the middle of some: the samples half a pixel up and left, up, and
        left of it, and itself."""
        raise NotImplementedError


class Bilinear(Filter):
    """Half pixels as the means of their two or four neighbours."""

    def samples(self, m: Module, pixels: Sequence[Value], name: str) -> tuple[Value, ...]:
        # Each pair brings its half of the centre's rounding.
        pair = register(m, (pixels[0] + pixels[1] + 1)[: DEPTH + 1], f"{name}_pair")
        pixel = register(m, pixels[1], f"{name}_pixel")
        last_pair, last_pixel = delay(m, pair, 1, f"{name}_pair"), delay(m, pixel, 1, name)
        centre = register(m, (pair + last_pair)[2:], f"{name}_centre")
        down = register(m, (pixel + last_pixel + 1)[1 : DEPTH + 1], f"{name}_down")
        return centre, down, last_pair[1:], last_pixel


class SixTaps(Filter):
    """Half pixels by H.264's filter.

    The sums along a row have their rounding added. Six taps of that are the centre's own.
    """

    def samples(self, m: Module, pixels: Sequence[Value], name: str) -> tuple[Value, ...]:
        rounding = 1 << TAP_BITS - 1
        across = _history(m, _six_taps(m, pixels, rounding, f"{name}_across"), f"{name}_across")
        own = _history(m, delay(m, pixels[_TAPS // 2], _SUMMED, f"{name}_own"), f"{name}_pixel")
        centre = _six_taps(m, across, 0, f"{name}_centre")
        down = _six_taps(m, own, rounding, f"{name}_down")
        # The row that is wanted is two above the newest, and has waited for those sums as well.
        return (
            _clipped(m, centre, 2 * TAP_BITS, f"{name}_centre"),
            _clipped(m, down, TAP_BITS, f"{name}_down"),
            _clipped(m, across[-1], TAP_BITS, f"{name}_across"),
            register(m, own[-1], f"{name}_pixel"),
        )


def filter_for(config: Config) -> Filter:
    return SixTaps(config) if config.subpel == "quarter" else Bilinear(config)


def _history(m: Module, value: Value, name: str) -> list[Value]:
    """A column's last six rows, the newest first."""
    rows = [value]
    for age in range(1, _TAPS):
        rows.append(register(m, rows[-1], f"{name}_q{age}"))
    return rows


def _six_taps(m: Module, values: Sequence[Any], rounding: int, name: str) -> Value:
    """1, -5, 20, 20, -5, 1 with no multiplier: the outer pair, and five times 4 inner - middle."""
    outer, middle, inner = (
        register(m, values[at] + values[-1 - at], f"{name}_pair{at}") for at in range(_TAPS // 2)
    )
    # The taps' sizes add up to less than 64, and a sum of sums stays within five bits more.
    bits = len(values[0]) + (5 if values[0].shape().signed else 7)
    fifth = register(m, (inner.shift_left(2) - middle)[: bits - 2].as_signed(), f"{name}_fifth")
    rest = register(m, outer + rounding if rounding else outer, f"{name}_rest")
    total = Signal(signed(bits), reset_less=True, name=f"{name}_sum")
    # The lowest two bits pass the second adder, which keeps Yosys from merging the two in LUTs.
    once = fifth + rest
    m.d.sync += total.eq(Cat(once[:2], fifth + once.shift_right(2)))
    return total


def _clipped(m: Module, total: Value, bits: int, name: str) -> Value:
    sample = Mux(total[bits + DEPTH : -1].any(), WHITE, total[bits : bits + DEPTH])
    return register(m, Mux(total[-1], 0, sample), f"{name}_sample")
