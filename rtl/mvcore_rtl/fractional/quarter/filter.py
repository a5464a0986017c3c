"""H.264's filter: from a strip's pixels to its grid of half pixels. HEVC's has two taps more."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, WHITE, Config
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import QuarterLatency
from mvcore_model.spec.standards import standard_of
from mvcore_rtl.chains import differences, sums
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.pipeline import delay, flow, follow, register

SUMMED = 4  # clocks of `six_taps`, and of `eight_taps`

# A row of the grid. It runs from half a pixel before the centre, rounded down to half pixels.
GRID_ROW = ArrayLayout(DEPTH, 2 * GRAIN + 1)


def grid_layout(config: Config) -> StructLayout:
    """Two rows that are level with pixels, and those half a pixel above each."""
    rows = ArrayLayout(GRID_ROW, 2)
    return StructLayout({"note": own_layouts(config).note, "between": rows, "level": rows})


class HalfGrid(wiring.Component):
    """Takes the pairs of a strip's rows on clocks in a row. `QuarterLatency.filter` - 1 clocks
    after each, it gives the rows of the grid that this completes: those of an apron before."""

    def __init__(self, config: Config) -> None:
        self._standard = standard_of(config)
        super().__init__(
            {"i": In(flow(own_layouts(config).pair)), "o": Out(flow(grid_layout(config)))}
        )

    def elaborate(self, platform: object) -> Module:
        m, clocks = Module(), QuarterLatency.filter - 1
        late = follow(m, self.i, "pair", clocks)
        m.d.comb += [self.o.valid.eq(late.valid), self.o.p.note.eq(late.p.note)]
        right = delay(m, self.i.p.note.phase.x[1], clocks - 1, "between_columns")
        for name, rows in self._steps(m).items():
            for number, row in enumerate(rows):
                moved = register(m, Mux(right, row[DEPTH:], row[:-DEPTH]), f"{name}{number}")
                m.d.comb += self.o.p[name][number].as_value().eq(moved)
        return m

    def _steps(self, m: Module) -> dict[str, list[Value]]:
        """After nine clocks, two rows of each kind, from half a pixel left of the strip on.

        The sums along a row have their rounding added. The taps make the centre's own of that.
        """
        bits, count = self._standard.tap_bits, len(self._standard.taps)
        weigh, columns, across, own = _FILTERS[count], range(GRAIN + 1), [], []
        for number, row in enumerate(self.i.p.rows):
            taps: Any = [[row[at + tap] for at in columns] for tap in range(count)]
            across.append(row_of(weigh(m, taps, True, f"across{number}")))
            own.append(delay(m, row_of(taps[count // 2]), SUMMED, f"own{number}"))
        # The rows that are level with the result are an apron back, and have waited for its sums.
        kept = 2 + self._standard.apron + 2 * SUMMED
        across, own = _history(m, across, kept, "sums"), _history(m, own, kept, "pixels")

        found: dict[str, list[Value]] = {"between": [], "level": []}
        for number in range(2):
            taps, name = slice(kept - 1 + number - count, kept - 1 + number), f"step{number}"
            centre = weigh(m, across[taps], False, f"{name}_centre")
            down = weigh(m, own[taps], True, f"{name}_down")
            centre = clipped(m, centre, 2 * bits, f"{name}_centre")
            found["between"].append(_in_turn(centre, clipped(m, down, bits, f"{name}_down")))
            left = clipped(m, across[number], bits, f"{name}_across")
            found["level"].append(_in_turn(left, register(m, own[number], f"{name}_pixels")))
        return found


def row_of(values: Sequence[Value]) -> Any:
    return ArrayLayout(values[0].shape(), len(values))(Cat(values))


def _in_turn(halves: Any, wholes: Any) -> Value:
    return Cat(Cat(pair) for pair in zip(halves, wholes, strict=True))


def _history(m: Module, pair: list[Any], count: int, name: str) -> list[Any]:
    """The latest rows, the oldest first, of those that come two on each clock."""
    rows = pair
    while len(rows) < count:
        rows = [
            register(m, row, f"{name}_q{len(rows) + 1 - at}") for at, row in enumerate(rows[:2])
        ] + rows
    return rows[-count:]


def six_taps(m: Module, rows: Sequence[Any], rounds: bool, name: str) -> list[Value]:
    """1, -5, 20, 20, -5, 1 with no multiplier: the outer pair, less five times middle - 4 inner.
    A carry into each pair adds 16, which is the rounding."""
    outer, middle, inner = _pairs(m, rows, rounds, name)
    # The taps' sizes add up to less than 64, and a sum of sums stays within five bits more.
    bits = len(rows[0][0]) + (5 if rows[0][0].shape().signed else 7)
    wide = differences(m, list(zip(middle, inner, strict=True)), f"{name}_fifths", shift=2)
    fifths: Any = [one[: bits - 2].as_signed() for one in wide]
    rests = register(m, row_of(outer), f"{name}_rests")
    once = differences(m, list(zip(rests, fifths, strict=True)), f"{name}_once")
    fifths = register(m, row_of(fifths), f"{name}_fifths")
    totals = differences(m, list(zip(once, fifths, strict=True)), f"{name}_sums", shift=2)
    return [total[:bits].as_signed() for total in totals]


def eight_taps(m: Module, rows: Sequence[Any], rounds: bool, name: str) -> list[Value]:
    """-1, 4, -11, 40, 40, -11, 4, -1 with no multiplier: 4 outer - far - middle, and ten times
    4 inner - middle. A carry into each pair adds 32, which is the rounding."""
    far, outer, middle, inner = _pairs(m, rows, rounds, name)
    bits = len(rows[0][0]) + (7 if rows[0][0].shape().signed else 8)
    rims, tenths = (
        differences(m, [(a.shift_left(2), b) for a, b in zip(*both, strict=True)], f"{name}_{part}")
        for part, both in (("rims", (outer, far)), ("tenths", (inner, middle)))
    )
    middle = register(m, row_of(middle), f"{name}_middles")
    rests = differences(m, list(zip(rims, middle, strict=True)), f"{name}_rests")
    halves = sums(m, list(zip(tenths, tenths, strict=True)), f"{name}_halves", shift=2)
    totals = sums(m, list(zip(rests, halves, strict=True)), f"{name}_sums", shift=1)
    return [total[:bits].as_signed() for total in totals]


_FILTERS = {6: six_taps, 8: eight_taps}


def _pairs(m: Module, rows: Sequence[Any], rounds: bool, name: str) -> list[list[Value]]:
    """After a clock, the sums of the rows that have the same tap, from the outermost in."""
    halves = range(len(rows) // 2)
    pairs = [pair for at in halves for pair in zip(rows[at], rows[-1 - at], strict=True)]
    added, count = sums(m, pairs, f"{name}_pairs", carry=int(rounds)), len(rows[0])
    return [added[at * count :][:count] for at in halves]


def clipped(m: Module, totals: Any, bits: int, name: str) -> list[Value]:
    samples = []
    for at, total in enumerate(totals):
        sample = Mux(total[bits + DEPTH : -1].any(), WHITE, total[bits : bits + DEPTH])
        samples.append(register(m, Mux(total[-1], 0, sample), f"{name}_sample{at}"))
    return samples
