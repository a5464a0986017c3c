"""H.264's filter: from a strip's pixels to the grid of half pixels around each of its groups."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, WHITE, Config
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import QuarterLatency
from mvcore_model.spec.standards import H264
from mvcore_rtl.fractional.quarter.layouts import own_layouts, pixels
from mvcore_rtl.pipeline import delay, flow, follow, register

_TAPS = len(H264.taps)
_SUMMED = 3  # clocks of `_six_taps`


def grid_layout(config: Config) -> StructLayout:
    """The rows of the group's pixels and of the next, and those half a pixel above each. A row runs
    from half a pixel before the centre's column, rounded down to half pixels."""
    rows = pixels(GRAIN + 1, 2 * GRAIN + 1)
    return StructLayout({"note": own_layouts(config).note, "between": rows, "level": rows})


class SixTaps(wiring.Component):
    """Takes the pairs of a strip's rows on clocks in a row. `QuarterLatency.filter` - 1 clocks
    after one that completes a group, it gives that group's grid."""

    def __init__(self, config: Config) -> None:
        super().__init__(
            {"i": In(flow(own_layouts(config).pair)), "o": Out(flow(grid_layout(config)))}
        )

    def elaborate(self, platform: object) -> Module:
        m, clocks = Module(), QuarterLatency.filter - 1
        columns = [self._column(m, at) for at in range(GRAIN + 1)]
        late = follow(m, self.i, "pair", clocks)
        m.d.comb += [self.o.valid.eq(late.valid & late.p.note.completes)]
        m.d.comb += self.o.p.note.eq(late.p.note)

        right = delay(m, self.i.p.note.phase.x[1], clocks - 1, "between_columns")
        for name in ("between", "level"):
            rows = []
            for number in range(2):
                row = Cat(column[name][number] for column in columns)
                moved = Mux(right, row[DEPTH:], row[:-DEPTH])
                rows.append(register(m, moved, f"{name}{number}"))
            history = _history(m, rows, GRAIN + 1, name)
            m.d.comb += self.o.p[name].as_value().eq(Cat(history[-(GRAIN + 1) :]))
        return m

    def _column(self, m: Module, at: int) -> dict[str, list[Value]]:
        """After seven clocks, for two rows: the sample half a pixel left of a column, and its own.

        The sums along a row have their rounding added. Six taps of that are the centre's own.
        """
        bits, name = H264.tap_bits, f"column{at}"
        rounding, across, own = 1 << bits - 1, [], []
        for number, row in enumerate(self.i.p.rows):
            taps = [row[at + tap] for tap in range(_TAPS)]
            across.append(_six_taps(m, taps, rounding, f"{name}_across{number}"))
            own.append(delay(m, taps[_TAPS // 2], _SUMMED, f"{name}_own{number}"))
        # The rows that are level with the result are a pair back, and have waited for its sums.
        kept = 2 * (2 + _SUMMED)
        across, own = _history(m, across, kept, f"{name}_sums"), _history(m, own, kept, name)

        found: dict[str, list[Value]] = {"between": [], "level": []}
        for number in range(2):
            newest, row = kept - 1 + number, f"{name}_row{number}"
            centre = _six_taps(m, across[newest - _TAPS : newest], 0, f"{row}_centre")
            down = _six_taps(m, own[newest - _TAPS : newest], rounding, f"{row}_down")
            centre = _clipped(m, centre, 2 * bits, f"{row}_centre")
            found["between"].append(Cat(centre, _clipped(m, down, bits, f"{row}_down")))
            left = _clipped(m, across[number], bits, f"{row}_across")
            found["level"].append(Cat(left, register(m, own[number], f"{row}_pixel")))
        return found


def _history(m: Module, pair: list[Value], count: int, name: str) -> list[Value]:
    """The latest rows, the oldest first, of those that come two on each clock."""
    rows = pair
    while len(rows) < count:
        rows = [
            register(m, row, f"{name}_q{len(rows) + 1 - at}") for at, row in enumerate(rows[:2])
        ] + rows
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
