"""A block's shared split, for the stages that choose it."""

from typing import Any

from amaranth import Value

from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.shares import Share


def is_cut(outcome: Any) -> Value:
    """Whether the split is cheaper than the whole block, which wins a tie."""
    return outcome.split.cost < outcome.leaders.by_cost.cost


def in_grains(part: Share) -> dict[str, int]:
    return {side: pixels // GRAIN for side, pixels in part._asdict().items()}
