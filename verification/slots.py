"""The bins of a core that has several slots: each does all that the first one does, and they get
in each other's way."""

from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from mvcore_model.config import Config
from mvcore_model.tiling import BLOCK
from verification.watch import Signals

TOGETHER = "every slot is searching"
FOLLOWS = "a slot's candidate comes between two of another's"
OVERTAKES = "a slot is done while the one before it searches"


def required(config: Config, states: Iterable[int]) -> Iterator[str]:
    if config.overlap == 1:
        return
    slots = range(config.overlap)
    yield TOGETHER
    yield from (f"state {state} in slot {slot}" for state, slot in product(states, slots))
    yield from (f"a batch that ends in slot {slot}" for slot in slots)
    if config.decision != "none":
        yield from (f"intra {flag} in slot {slot}" for flag, slot in product((0, 1), slots))
    if config.plan.engine != "full":  # which has one turn
        yield FOLLOWS
    if _ends_early(config):
        yield OVERTAKES


def _ends_early(config: Config) -> bool:
    """Whether one search can take fewer turns than another."""
    plan = config.plan
    early = (plan.chain(state)[-1] for states in (plan.turns or [])[:-1] for state in states)
    return plan.engine == "adaptive" or any(max(row.following) >= plan.done for row in early)


def hit(config: Config, seen: Signals) -> Iterator[str]:
    if config.overlap == 1:
        return
    states = np.array([seen[f"probe_state{slot or ''}"] for slot in range(config.overlap)])
    done = states == config.plan.done
    searching = (states > 0) & ~done
    for slot, own in enumerate(states):
        yield from (f"state {state} in slot {slot}" for state in np.unique(own))
    if searching.all(axis=0).any():
        yield TOGETHER
    if (done[1:] & searching[:-1]).any():
        yield OVERTAKES

    scoring = np.asarray(seen["probe_scoring"] == 1)
    batch, slot = np.cumsum(seen["probe_opens"])[scoring], seen["probe_job_part"][scoring] % 256
    if ((np.diff(slot) < 0) & (np.diff(batch) == 0)).any():
        yield FOLLOWS

    offered = seen["result_valid"] == 1
    slots = seen["result_x"][offered] // BLOCK % config.overlap
    yield from (f"a batch that ends in slot {n}" for n in slots[seen["result_last"][offered] == 1])
    if config.decision != "none":
        flags = seen["result_intra"][offered]
        yield from (f"intra {flag} in slot {n}" for flag, n in zip(flags, slots, strict=True))
