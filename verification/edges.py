"""Every threshold at its exact edge: one-block frames that put a cost there, and the bins that
say whether the RTL met it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from mvcore_cosim.lockstep import Pair
from mvcore_model.config import INTER_FLOOR, Config
from mvcore_model.search.fixed import Adaptive
from mvcore_model.search.table import FACTOR_BITS, Limit
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import MAX_THRESHOLD, Settings
from verification.scenes import pixels
from verification.watch import Signals

# How a block's threshold comes about: the first one, a final cost, and what that must make of it.
HISTORIES = {
    "lowered": (1000, 1999, 900),
    "kept at l3": (1000, 2000, 1000),
    "kept at l4": (1000, 3000, 1000),
    "raised": (1000, 3001, 1100),
    "at its floor": (99, 1999, 0),
    "at its ceiling": (3901, 3001, MAX_THRESHOLD),
}


def stepped(cost: int, gap: int = 0) -> tuple[Frame, Frame]:
    """One block, where a vector costs `gap` more within two pixels of (0, 0) than at (5, 0)."""
    current, reference = np.zeros((2, 16, 16), np.uint8)
    current[:, 12:] = ((cost + np.arange(64)) // 64).reshape(16, 4)
    reference[2:14, 2:5] = ((gap + np.arange(36)) // 36).reshape(12, 3)
    return current, reference


def variance(values: np.ndarray) -> int:
    return int((values.astype(int) ** 2).sum() - int(values.sum()) ** 2 // 256)


def brightened() -> tuple[Frame, Frame]:
    """One block of a still slope under more light, which the SAD takes for motion."""
    slope, rough = 10 * np.indices((16, 16))[1], np.random.default_rng(0).integers(0, 3, (16, 16))
    return pixels(slope + 40 + rough), pixels(slope)


def against_flat(*differences: tuple[int, int]) -> tuple[Frame, Frame]:
    """One block with so many pixels of each difference from a flat reference."""
    counts, values = zip(*differences, strict=True)
    return pixels(100 + np.repeat(values, counts).reshape(16, 16)), pixels(np.full((16, 16), 100))


# For each decision and edge: a block, the bias, and whether that is intra.
DECISIONS = {
    "tm5": {
        "an error at the floor": (against_flat((256, 3)), 0, True),
        "an error under the floor": (against_flat((254, 3), (1, 4), (1, 1)), 0, False),
        "an error at the variance": (against_flat((128, 4), (128, -4)), 0, False),
        "an error over the variance": (against_flat((130, 4), (126, -4)), 0, True),
    },
    "variance": {
        "an error at the floor": (against_flat((128, 3), (128, -3)), 1, True),
        "an error under the floor": (against_flat((127, 3), (127, -3), (1, 4), (1, -1)), 1, False),
        "an error at the variance": (against_flat((128, 4), (128, -4)), 0, False),
        "an error over the variance": (against_flat((128, 4), (128, -4)), 1, True),
    },
    "none": {},
}


def _limits(config: Config) -> list[int]:
    return sorted({limit.fixed for limit in config.plan.limits if limit.fixed is not None})


def _following(config: Config) -> list[Limit]:
    """The limits that follow the cost of the same block in the frame before."""
    return [limit for limit in config.plan.limits if "same" in limit.of]


def _value(limit: Limit, before: int) -> int:
    return min((before * limit.factor >> FACTOR_BITS) + int(limit.plus), limit.at_most)


def _plain(config: Config) -> bool:
    """Whether the `sad` of a result is the cost that `adaptive` compared."""
    return config == Config(lanes=config.lanes)


def required(config: Config) -> Iterator[str]:
    for limit, more in product(_limits(config), (0, 1)):
        yield f"a cost {more} over the limit {limit}"
    for follower, more in product(_following(config), (0, 1)):
        yield f"a cost {more} over {follower}"
    if config.metric == "variance":
        yield from (f"a variance {more} over its threshold" for more in (0, 1))
    yield from (f"{edge}: {case[2]}" for edge, case in DECISIONS[config.decision].items())
    if _plain(config):
        for setting, less in product(("l1", "l2"), (0, 1)):
            yield f"a first cost {less} under {setting}"
        for history, more in product(HISTORIES, (0, 1)):
            yield f"a gap {more} over a threshold {history}"


def pairs(config: Config, settings: Settings) -> Iterator[Pair]:
    fresh = replace(settings, new_sequence=1, lambda_=0)
    for limit, more in product(_limits(config), (0, 1)):
        current, reference = (np.pad(one, (0, config.block - 16)) for one in stepped(limit + more))
        yield current, reference, fresh
    # The costs before leave each fraction to be rounded off.
    befores = range(1000, 1000 + 2**FACTOR_BITS)
    for follower, before, more in product(_following(config), befores, (0, 1)):
        yield *stepped(before), fresh
        yield *stepped(_value(follower, before) + more), replace(fresh, new_sequence=0)
    if config.metric == "variance":
        current, reference = brightened()
        for more in (0, 1):
            threshold = variance(current - reference) - more
            yield current, reference, replace(fresh, spread_threshold=threshold)
    for frames, bias, _ in DECISIONS[config.decision].values():
        yield *frames, replace(fresh, intra_bias=bias)
    if _plain(config):
        for limit, less in product((fresh.l1, fresh.l2), (0, 1)):
            yield *stepped(limit - less), fresh
        for (first, final, threshold), more in product(HISTORIES.values(), (0, 1)):
            yield *stepped(final), replace(fresh, first_threshold=first)
            yield *stepped(2500, threshold + more), settings


def _up_to_last_result(seen: Signals) -> Signals:
    """A frame's pixels may go on after that."""
    ends = np.flatnonzero(seen["result_valid"] & seen["result_ready"] & seen["result_last"])
    return {name: values[: ends[0] + 1] for name, values in seen.items()} if len(ends) else seen


def hit(config: Config, given: Sequence[Pair], frames: Sequence[Signals]) -> Iterator[str]:
    history = before = None
    for pair, seen in zip(given, map(_up_to_last_result, frames), strict=True):
        if pair[0].shape != (config.block, config.block) or not seen["result_valid"][-1]:
            history = before = None
            continue
        settings = pair[2]
        for state, row in enumerate(config.plan.rows, 1):
            if row.limit and (limit := row.limit.fixed) is not None:
                costs = _winners(seen, state, 0)
                yield from (f"a cost {cost - limit} over the limit {limit}" for cost in costs)
            elif row.limit in _following(config) and before and not settings.new_sequence:
                costs, limit = _winners(seen, state, 0), _value(row.limit, before)
                yield from (f"a cost {cost - limit} over {row.limit}" for cost in costs)
        before = int(seen["result_sad"][-1])
        if config.metric == "variance":
            clocks = np.flatnonzero(seen["probe_sum_valid"]) + Latency(config).variance
            more = seen["probe_sum_variance"][clocks].min() - settings.spread_threshold
            yield f"a variance {more} over its threshold"
        if config.decision != "none" and np.ptp(pair[1]) == 0:
            yield from _decided(config, pair, bool(seen["result_intra"][-1]))
        if _plain(config):
            yield from _adapted(settings, seen, history)
            history = (settings.first_threshold, seen["result_sad"][-1]) * settings.new_sequence


def _winners(seen: Signals, state: int, tag: int) -> list[int]:
    """The cost that the search had before it, each time that it left a state."""
    within = seen["probe_state"] == state
    leaving = within & ~np.roll(within, -1) & (seen[f"probe_settled{tag}"] == 1)
    return seen[f"probe_winner{tag}_cost"][leaving].tolist()


def _decided(config: Config, pair: Pair, intra: bool) -> Iterator[str]:
    current, reference, settings = pair[:3]
    difference = current.astype(int) - reference
    error = variance(difference) if config.decision == "variance" else int((difference**2).sum())
    over = error + settings.intra_bias - variance(current)
    edges = {
        "at the floor": over > 0 and error == INTER_FLOOR,
        "under the floor": over > 0 and error == INTER_FLOOR - 1,
        "at the variance": over == 0 and error > INTER_FLOOR,
        "over the variance": over == 1 and error > INTER_FLOOR,
    }
    yield from (f"an error {edge}: {intra}" for edge, met in edges.items() if met)


def _adapted(settings: Settings, seen: Signals, history: tuple[int, ...] | None) -> Iterator[str]:
    for first in _winners(seen, Adaptive.CENTRE, 0):
        yield f"a first cost {settings.l1 - first} under l1"
        yield f"a first cost {settings.l2 - first} under l2"
    costs = [cost for tag in (0, 1) for cost in _winners(seen, Adaptive.OTHERS, tag)]
    for name, (*before, threshold) in HISTORIES.items():
        if costs and history == tuple(before) and not settings.new_sequence:
            yield f"a gap {abs(costs[0] - costs[1]) - threshold} over a threshold {name}"
