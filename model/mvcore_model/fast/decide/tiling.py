"""The cheapest tiling of each block. All of a frame's are weighed at once."""

from typing import Any, NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.fast.order import cost_of
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.spec.parts import cuts, depths
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.shares import CELLS
from mvcore_model.structs import Array


class Tilings(NamedTuple):
    costs: np.ndarray  # of each tree block, with the charges
    chosen: np.ndarray  # for each outcome, whether its part is in the tiling


def whole_or_split(outcomes: Array[Outcome], splits: Splits) -> tuple[Array[Outcome], np.ndarray]:
    """With shared partitions: each block, or its split's parts if those are cheaper. With them
    comes their number up to the end of each block."""
    pieces: Any = np.column_stack(
        [np.asarray(outcomes), np.asarray(splits.parts).reshape(-1, CELLS)]
    )
    costs: Any = cost_of(pieces["winner"]) * (pieces["w"] > 0)
    is_cut = costs[:, 1:].sum(axis=1) + splits.charges < costs[:, 0]
    chosen = (pieces["w"] > 0) & (is_cut[:, None] == np.arange(1 + CELLS).astype(bool))
    return pieces[chosen], np.cumsum(chosen.sum(axis=1))


def cheapest_tilings(config: Config, settings: Settings, outcomes: Array[Outcome]) -> Tilings:
    """The split cost is added for each cut, and for each split into quarters."""
    width, height = config.tiling.reported((settings.width, settings.height))
    fits = (outcomes["x"] + outcomes["w"] <= width) & (outcomes["y"] + outcomes["h"] <= height)
    winners: Any = outcomes["winner"]
    own, splits = len(cuts(config)), depths(config) - 1
    trees = np.reshape(cost_of(winners), (-1, _searches(own, splits)))
    costs, chosen = _unit(trees, fits.reshape(trees.shape), own, splits, settings.split_cost)
    return Tilings(costs, chosen.ravel())


def _searches(own: int, splits: int) -> int:
    """How many parts a unit has, with those of its quarters."""
    return own + 4 * _searches(own, splits - 1) if splits else 1


def _unit(costs: np.ndarray, fits: np.ndarray, own: int, splits: int, charge: int) -> Tilings:
    """Each row of `costs` is a unit that can be split so many times: first its `own` parts, which
    are the whole and the two of each cut, and then those of each quarter. A unit that does not
    fit the picture is its quarters, and the smallest is nothing."""
    if not splits:
        return Tilings(costs[:, 0] * fits[:, 0], fits)
    units = len(costs)
    inner_costs, inner_fits = (each[:, own:].reshape(4 * units, -1) for each in (costs, fits))
    quarters = _unit(inner_costs, inner_fits, own, splits - 1, charge)
    cut = costs[:, 1:own:2] + costs[:, 2:own:2] + charge
    split = quarters.costs.reshape(units, 4).sum(axis=1) + charge
    ways = np.column_stack([costs[:, 0], cut, split])
    ways[~fits[:, 0], :-1] = np.iinfo(ways.dtype).max
    best = ways.argmin(axis=1, keepdims=True)  # on a tie, the earliest
    way_of_part = (np.arange(own) + 1) // 2
    in_quarters = quarters.chosen.reshape(units, -1) & (best == ways.shape[1] - 1)
    return Tilings(ways.min(axis=1), np.hstack([best == way_of_part, in_quarters]))
