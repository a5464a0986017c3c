"""HEVC's prediction: a filter whose taps follow the phase of the vector."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Value

from mvcore_model.spec.hevc import LUMA_TAPS, TAP_BITS
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.chains import differences, sums
from mvcore_rtl.fractional.quarter.filter import clipped, row_of
from mvcore_rtl.pipeline import delay, halve, look_up, register

# Each tap's value at each phase. None changes its sign.
_TAPS = tuple(zip(*LUMA_TAPS, strict=True))
_WEIGHED = 6  # clocks of `_weighed`


def filtered(m: Module, pixels: Any, phase: Any) -> Value:
    """Along a row, and then down the sums of the latest rows. It is rounded once, at the end."""
    columns = [[pixels[at + tap] for at in range(GRAIN)] for tap in range(len(_TAPS))]
    across = [row_of(_weighed(m, columns, phase.x, "across"))]
    for age in range(1, len(_TAPS)):
        across.insert(0, register(m, across[0], f"sums_q{age}"))
    totals = _weighed(m, across, delay(m, phase.y, _WEIGHED, "phase_y"), "down")
    halves = row_of([total.shift_right(2 * TAP_BITS - 1) + 1 for total in totals])
    return Cat(clipped(m, register(m, halves, "rounded"), 1, "predicted"))


def _weighed(m: Module, rows: Sequence[Any], phase: Value, name: str) -> list[Value]:
    """The rows of the positive taps, less those of the negative ones."""
    sides: dict[str, list[Any]] = {"plus": [], "minus": []}
    for number, (row, tap) in enumerate(zip(rows, _TAPS, strict=True)):
        products = _times(m, row, [abs(one) for one in tap], phase, f"{name}_tap{number}")
        sides["plus" if max(tap) > 0 else "minus"].append(products)
    totals = []
    for side, (first, second, third, fourth) in sides.items():
        left = sums(m, list(zip(first, second, strict=True)), f"{name}_{side}_left")
        right = sums(m, list(zip(third, fourth, strict=True)), f"{name}_{side}_right")
        totals.append(sums(m, list(zip(left, right, strict=True)), f"{name}_{side}"))
    bits = len(rows[0][0]) + (7 if rows[0][0].shape().signed else 8)
    wide = differences(m, list(zip(*totals, strict=True)), f"{name}_sums")
    return [total[:bits].as_signed() for total in wide]


def _times(m: Module, row: Any, sizes: list[int], phase: Value, name: str) -> Any:
    """After three clocks. The outer taps are powers of two, and need no multiplier."""
    row = register(m, row_of(list(row)), f"{name}_samples")
    if all(size.bit_count() <= 1 for size in sizes):
        phase = register(m, phase, f"{name}_phase")
        shifts = [size.bit_length() - 1 for size in sizes]
        products = [
            halve(phase, [one.shift_left(n) if n >= 0 else 0 for n in shifts]) for one in row
        ]
    else:
        size = look_up(m, phase, sizes, range(max(sizes) + 1), f"{name}_next_size")
        size = register(m, size, f"{name}_size")
        products = [one * size for one in row]
    return delay(m, row_of(products), 2, f"{name}_products")
