"""Functional coverage: the events that a core must show, and those that its signals did show.

A bin is a phrase. Each is counted on the ports and probes of a frame, and on what it was given.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from mvcore_cosim.lockstep import Pair
from mvcore_model.config import Config
from mvcore_model.search.fixed import AREA_CENTRES, Adaptive
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.order import order
from mvcore_model.spec.parts import Part, parts
from mvcore_model.spec.shares import SHARES, SPLITS, Share
from mvcore_model.tiling import BLOCK
from verification import (
    coarse,
    compensate,
    controls,
    edges,
    fetch,
    follow,
    fractional,
    output,
    quarter,
    skewed,
    slots,
)
from verification.scenes import limits
from verification.watch import Signals

SIDES = {-1: ("left", "top"), 0: ("", ""), 1: ("right", "bottom")}
TIES = ("a tie decided by length", "a tie decided by y", "a tie decided by x")
STREAMS = ("start", "read", "data", "result")
RESETS = {"reading": "data_valid", "matching": "probe_busy", "a result waits": "result_valid"}


def required(config: Config) -> set[str]:
    return {
        *of_searching(config),
        *(f"{stream} is held up" for stream in STREAMS),
        "a gap within a burst",
        *(f"a reset while {doing}" for doing in RESETS),
        *(f"{name} is {limit}" for name, both in limits(config).items() for limit in both),
        *(_shape(*part[:4]) for part in _results_of(config)),
        *(f"a deep search from {centre}" for centre in areas(config)),
        *edges.required(config),
        *compensate.required(config),
        *fetch.required(config),
        *follow.required(config),
        *skewed.required(config),
        *controls.required(config),
    }


def _results_of(config: Config) -> Sequence[Share | Part]:
    if config.smooth:
        return SPLITS[-1].parts
    return (*parts(config), *(SHARES if config.tiling.shared else ()))


def areas(config: Config) -> list[tuple[int, int]]:
    """The centres of `adaptive`, for the cores on which trying them all is quick."""
    quick = config.search == "adaptive" and config.domain == "pixel" and config.border == "edge"
    return list(product(AREA_CENTRES, AREA_CENTRES)) if quick else []


def of_searching(config: Config) -> set[str]:
    """The bins that depend on the video alone."""
    plan, phases = config.plan, range(1 << config.fraction)
    states = dict(enumerate((*plan.states, "done"), 1))
    if plan.engine == "full" and not config.hinted:
        del states[1]  # the hint
    return {
        *(f"state {number}" for number in states),
        *slots.required(config, states),
        *(f"mode {mode}" for mode in _modes(config)),
        *(_border(x, y) for x, y in product(SIDES, SIDES)),
        *(f"a candidate at the {side} of the range" for side in (*SIDES[-1], *SIDES[1])),
        *TIES,
        *coarse.required(config),
        *fractional.required(config),
        *quarter.required(config),
        *output.required(config),
        *(f"phase {x}, {y}" for x, y in product(phases, phases)),
        *(f"intra {flag}" for flag in (0, 1) if config.decision != "none"),
    }


def _modes(config: Config) -> Sequence[str]:
    """A table whose every end is an exit never gives its own name."""
    plan = config.plan
    unnamed = not plan.exits or any(plan.done in row.following for row in plan.rows if row.wait)
    return plan.modes[0 if unnamed else 1 : None if config.budgeted else -1]


def hit(config: Config, pairs: Sequence[Pair], frames: Sequence[Signals]) -> set[str]:
    bins = set(edges.hit(config, pairs, frames))
    for pair, seen in zip(pairs, frames, strict=True):
        bins |= searching(config, pair, seen) | {*_traffic(seen), *_areas(config, seen)}
        bins |= set(compensate.hit(config, seen))
        bins |= {
            *fetch.hit(config, pair, seen),
            *follow.hit(config, seen),
            *skewed.hit(config, seen),
        }
        bins |= set(controls.hit(config, seen))
        bins |= {f"{name} is {getattr(pair[2], name)}" for name in limits(config)}
    return bins


def searching(config: Config, pair: Pair, seen: Signals) -> set[str]:
    return {
        *(f"state {number}" for number in np.unique(seen["probe_state"])),
        *slots.hit(config, seen),
        *coarse.hit(config, seen),
        *fractional.hit(config, seen),
        *quarter.hit(config, pair, seen),
        *output.hit(config, seen),
        *_results(config, seen),
        *_borders(config, pair[0].shape, seen),
        *_ties(config, seen),
    }


def _shape(x: int, y: int, w: int, h: int) -> str:
    return f"a part of {w}x{h} at {x % max(w, h)}, {y % max(w, h)} of its unit"


def _border(x: int, y: int) -> str:
    sides = f"{SIDES[y][1]} {SIDES[x][0]}".strip()
    return f"a candidate on the {sides} border" if sides else "a candidate on no border"


def _traffic(seen: Signals) -> Iterator[str]:
    for stream in STREAMS:
        if (seen[f"{stream}_valid"] > seen[f"{stream}_ready"]).any():
            yield f"{stream} is held up"
    ends = np.cumsum(seen["read_beats"] * seen["read_valid"] * seen["read_ready"])
    taken = np.cumsum(seen["data_valid"] * seen["data_ready"])
    if not np.isin(taken[seen["data_valid"] == 0], ends).all():
        yield "a gap within a burst"
    if not all(seen[f"result_{name}"][-1] for name in ("valid", "ready", "last")):
        yield from (f"a reset while {doing}" for doing, name in RESETS.items() if seen[name][-1])


def _results(config: Config, seen: Signals) -> Iterator[str]:
    for clock in np.flatnonzero(seen["result_valid"]):
        result = {name[7:]: int(seen[name][clock]) for name in seen if name.startswith("result_")}
        unit = 1 << config.fraction
        yield f"mode {config.plan.modes[result['mode']]}"
        yield f"phase {result['mvx'] % unit}, {result['mvy'] % unit}"
        yield f"intra {result.get('intra')}"
        yield _shape(result["x"], result["y"], result.get("w", 16), result.get("h", 16))


def _areas(config: Config, seen: Signals) -> Iterator[str]:
    block = np.cumsum(seen["probe_opens"])
    for deep in np.unique(block[seen["probe_state"] == Adaptive.OTHERS]) if areas(config) else ():
        first = np.argmax((block == deep) & (seen["probe_scoring"] == 1))
        x, y = (int(seen[name][first]) for name in ("probe_job_x", "probe_job_y"))
        yield f"a deep search from {x, y}"


def _borders(config: Config, shape: tuple[int, ...], seen: Signals) -> Iterator[str]:
    """A candidate is on a border if it crosses it, or touches one that it may not cross."""
    scoring, touch = seen["probe_scoring"] == 1, config.border == "inside"
    batch, batches = (
        np.cumsum(seen["probe_opens"])[scoring] - 1,
        order(config, (shape[1], shape[0])),
    )
    corners = batches.x[batch], batches.y[batch]
    part, sides = seen["probe_job_part"][scoring], []
    for axis, name in enumerate(("probe_job_x", "probe_job_y")):
        vector = seen[name][scoring]
        first = corners[axis] + (part >> 8 * axis & 255) + vector
        end, size = first + (part >> 16 + 8 * axis & 255), shape[1 - axis]
        size += -size % config.block * touch
        sides.append(((end + touch > size) * 1 - (first < touch)).tolist())
        for sign in (-1, 1):
            if (vector == sign * config.reach[axis]).any():
                yield f"a candidate at the {SIDES[sign][axis]} of the range"
    yield from (_border(x, y) for x, y in set(zip(*sides, strict=True)))


def _ties(config: Config, seen: Signals) -> Iterator[str]:
    """A cost comes back that equals the lowest so far in its search."""
    costed = seen["probe_sum_valid"] == 1
    search = np.cumsum((seen["probe_job_valid"] == 1) & (seen["probe_job_kind"] == Kind.LOAD))
    if config.overlap > 1:  # a cost is of the slot whose beat went in a fixed time before
        slot = np.asarray(seen["probe_job_part"]) % 256 // BLOCK
        search = np.asarray(search) * config.overlap + np.roll(slot, Latency(config).cost)
    cost, x, y = (seen[f"probe_sum_{name}"][costed] for name in ("cost", "x", "y"))
    lowest: dict[int, list[int]] = {}
    for number, *key in np.column_stack([search[costed], cost, abs(x) + abs(y), y, x]).tolist():
        best = lowest.setdefault(number, key)
        if key != best and key[0] == best[0]:
            yield next(tie for at, tie in enumerate(TIES, 1) if key[at] != best[at])
        lowest[number] = min(best, key)
