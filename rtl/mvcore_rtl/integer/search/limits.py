"""The limits of a table's steps."""

from typing import Any

from amaranth import C, Module, Mux, Value

from mvcore_model.search.table import FACTOR_BITS, MAX_LIMIT, Limit
from mvcore_rtl.pipeline import register


def value_of(m: Module, limit: Limit, settings: Any, costs: Any, name: str) -> Value | int:
    """It stands seven clocks after the `costs` at the latest, well before any round's winner."""
    if limit.fixed is not None:
        return limit.fixed
    total = settings[limit.plus] if isinstance(limit.plus, str) else C(limit.plus)
    if limit.of:
        lowest = _lowest(m, [costs[neighbour] for neighbour in dict.fromkeys(limit.of)], name)
        # Shifts and adders, where a product would take a multiplier.
        bits = (bit for bit in range(limit.factor.bit_length()) if limit.factor >> bit & 1)
        product = Value.cast(sum(lowest.shift_left(bit) for bit in bits))[FACTOR_BITS:]
        product = register(m, Mux(lowest == MAX_LIMIT, 0, product), f"{name}_product")
        total = register(m, total + product, f"{name}_total")
    return register(m, Mux(total > limit.at_most, limit.at_most, total), name)


def _lowest(m: Module, costs: list[Value], name: str) -> Value:
    """Half as many are left on each clock."""
    while len(costs) > 1:
        lower = [Mux(a < b, a, b) for a, b in zip(costs[::2], costs[1::2], strict=False)]
        left = lower + costs[2 * len(lower) :]
        costs = [register(m, one, f"{name}_of{len(left)}_at{at}") for at, one in enumerate(left)]
    return costs[0]
