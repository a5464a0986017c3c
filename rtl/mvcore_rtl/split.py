"""A block's shared split, for the stages that choose it."""

from collections.abc import Mapping, Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Value

from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.shares import CELLS, SPLITS, Share, Split
from mvcore_rtl.pipeline import register, select


def is_cut(outcome: Any) -> Value:
    """Whether the split is cheaper than the whole block, which wins a tie."""
    return outcome.split.cost < outcome.leaders.by_cost.cost


def in_grains(part: Share) -> dict[str, int]:
    return {side: pixels // GRAIN for side, pixels in part._asdict().items()}


def cheapest_split(
    m: Module,
    costs: Mapping[Share, Value],
    weight: Any,
    split_cost: Any,
    splits: Sequence[Split] = SPLITS,
    only_quarters: Any = 0,
) -> tuple[Value, Value, list[Value]]:
    """After three clocks: the kind of the cheapest split, its cost, and each split's charge.
    With `only_quarters` the kind is that, and the cost means nothing."""
    charges = [
        register(m, one.charge(weight, split_cost), f"charge{at}") for at, one in enumerate(splits)
    ]
    pairs = [[costs[part] for part in split.parts] for split in SPLITS]
    level, upright, upper = (
        register(m, parts[0] + parts[1] + charge, f"pair{at}")
        for at, (parts, charge) in enumerate(zip(pairs, charges, strict=True))
    )
    quarters = register(m, upper + register(m, pairs[2][2] + pairs[2][3], "pair3"), "quarters")
    is_upright = register(m, upright < level, "is_upright")
    halves = register(m, Mux(upright < level, upright, level), "halves")
    kind = register(m, Mux((quarters < halves) | only_quarters, 2, is_upright), "kind")
    return kind, register(m, Mux(quarters < halves, quarters, halves), "lowest"), charges


def parts_of(m: Module, kind: Value, winners: Mapping[Share, Any]) -> Value:
    """The winners of a split's parts. One of two leaves the last two places to the one of four."""
    parts = []
    for at in range(CELLS):
        sources = [
            winners[(one if at < len(one.parts) else SPLITS[-1]).parts[at]] for one in SPLITS
        ]
        parts.append(select(m, kind, sources, sources[0].shape(), f"part{at}"))
    return Cat(parts)
