"""From the rows of a patch to those at one vector, by the filters of the fractional stages."""

from itertools import product
from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import QUARTERS, Config
from mvcore_model.spec.compensate import Compensation
from mvcore_model.spec.latency import HalfLatency
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.standards import H264, HEVC, MPEG2, standard_of
from mvcore_rtl.chains import sums
from mvcore_rtl.compensate.layouts import Layouts
from mvcore_rtl.compensate.phases import filtered
from mvcore_rtl.fractional.half.interpolator import means
from mvcore_rtl.fractional.quarter.filter import SUMMED, clipped, row_of, six_taps
from mvcore_rtl.pipeline import carry, delay, flow, follow, halve, look_up, register

_TAPS = len(H264.taps)


class Interpolator(wiring.Component):
    """Takes the rows of a strip on clocks in a row. `Compensation.filter` clocks after each, it
    gives the row of the prediction that this completes. The first rows of a strip only fill it."""

    def __init__(self, config: Config) -> None:
        self._config, own = config, Layouts(config)
        super().__init__({"i": In(flow(own.patch_row)), "o": Out(flow(own.filtered))})

    def elaborate(self, platform: object) -> Module:
        m, config, row = Module(), self._config, self.i.p
        late = follow(m, self.i, "row", Compensation(config).filter)
        m.d.comb += [self.o.valid.eq(late.valid), *carry(self.o.p, late.p)]
        predicted = row.reference
        if config.fraction:
            predicted = _FILTERS[standard_of(config)](m, row.reference, row.line.phase)
        m.d.comb += self.o.p.predicted.as_value().eq(predicted)
        return m


def _half_pixels(m: Module, pixels: Any, phase: Any) -> Value:
    """`means` looks back from the latest row, so the samples that are level with pixels wait."""
    found = [means(m, (pixels[at + 1], pixels[at]), f"column{at}") for at in range(GRAIN)]
    centre, down, across, whole = map(Cat, zip(*found, strict=True))
    kinds = [register(m, whole, "whole"), register(m, across, "across"), down, centre]
    kind = delay(m, phase.as_value(), HalfLatency.filter, "kind")
    return register(m, halve(kind, kinds), "predicted")


def _quarter_pixels(m: Module, pixels: Any, phase: Any) -> Value:
    """Each is the mean of two samples on the grid of half pixels, or twice the same."""
    kinds, phase = _half_grid(m, pixels, phase), delay(m, phase.as_value(), 2 * SUMMED, "phase")
    tables = zip(*(_nearest(x, y) for y, x in product(range(QUARTERS), repeat=2)), strict=True)
    rows = []
    for name, table in zip(("one", "other"), tables, strict=True):
        kind = register(m, look_up(m, phase, table, 2, f"next_{name}_kind"), f"{name}_kind")
        rows.append(register(m, halve(kind, kinds), name))
    size = len(rows[0]) // GRAIN
    pairs = [(rows[0].word_select(at, size), rows[1].word_select(at, size)) for at in range(GRAIN)]
    return Cat(total[1:] for total in sums(m, pairs, "means", carry=1))


def _nearest(x: int, y: int) -> tuple[int, int]:
    """The kinds of the two samples for a phase: 1 lies between columns, 2 between rows, and 3
    between both. A diagonal takes those that lie between pixels along one axis only."""
    if x % 2 and y % 2:
        return 1, 2
    return (x == 2) + 2 * (y == 2), (x != 0) + 2 * (y != 0)


def _half_grid(m: Module, pixels: Any, phase: Any) -> list[Value]:
    """After two filters and a clock, a row of each kind. Three quarters along an axis, the nearest
    samples that are level with pixels are those of the next column or row."""
    before, bits = _TAPS // 2 - 1, H264.tap_bits
    taps: Any = [[pixels[at + tap] for at in range(GRAIN)] for tap in range(_TAPS)]
    across = [row_of(six_taps(m, taps, True, "across"))]
    column = Mux(phase.x.all(), Cat(taps[before + 1]), Cat(taps[before]))
    own = [delay(m, row_of(taps[0]).shape()(column), SUMMED, "own")]
    for age in range(1, _TAPS):
        across.insert(0, register(m, across[0], f"sums_q{age}"))
        own.insert(0, register(m, own[0], f"pixels_q{age}"))

    lower = delay(m, phase.y.all(), SUMMED, "lower")
    whole, level = (
        delay(m, rows[0].shape()(Mux(lower, rows[before + 1], rows[before])), SUMMED, name)
        for name, rows in (("level_pixels", own), ("level_sums", across))
    )
    return [
        register(m, whole.as_value(), "whole"),
        Cat(clipped(m, level, bits, "between_columns")),
        Cat(clipped(m, six_taps(m, own, True, "down"), bits, "between_rows")),
        Cat(clipped(m, six_taps(m, across, False, "centre"), 2 * bits, "between_both")),
    ]


_FILTERS = {MPEG2: _half_pixels, H264: _quarter_pixels, HEVC: filtered}
