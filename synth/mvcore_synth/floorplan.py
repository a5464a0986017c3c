"""Chooses the sites of block RAMs and multipliers, for a design that takes most of them.

nextpnr leaves such blocks in no order along their rows, and the buses between them then need more
wires than a row has. Here those that feed the same logic get sites next to each other.
"""

from typing import Any

import numpy as np
from scipy import sparse

from mvcore_synth.devices import Site

Cell = dict[str, Any]

CROWDED = 0.75  # the share of one kind of site from which nextpnr needs this help

_WIDEST = 64  # a net with more pins, such as a clock, goes everywhere anyway
_SHARED = 0.05  # the weight of a net that several blocks have: it passes them in any order
_WALK = 400
_SWEEPS = 400


def is_crowded(cells: list[Cell], sites: tuple[Site, ...]) -> bool:
    needed, present = [cell["type"] for cell in cells], [site.cell for site in sites]
    shares = [needed.count(kind) / present.count(kind) for kind in set(present)]
    return CROWDED < max(shares, default=0) <= 1


def pin(cells: list[Cell], sites: tuple[Site, ...]) -> None:
    """Give a site to each of the `cells` of Yosys's netlist that needs one."""
    kinds = np.array([site.cell for site in sites])
    free = {kind: list(np.flatnonzero(kinds == kind)) for kind in set(kinds)}
    blocks = [cell for cell in cells if cell["type"] in free]
    first = [free[block["type"]].pop() for block in blocks]
    ties = np.zeros((len(sites), len(sites)))
    ties[np.ix_(first, first)] = _ties(blocks, [one for one in cells if one["type"] not in free])
    places = np.array([(site.x, site.y) for site in sites])
    moved = _anneal(ties, abs(places[:, None] - places).sum(2), kinds)
    for block, at in zip(blocks, moved[first], strict=True):
        block["attributes"]["BEL"] = sites[at].name


def _ties(blocks: list[Cell], logic: list[Cell]) -> np.ndarray:
    """For each two blocks: how many random walks through the logic lead from one to the other."""
    cells, count = blocks + logic, len(blocks)
    pins = {
        (number, bit)
        for number, cell in enumerate(cells)
        for bits in cell["connections"].values()
        for bit in bits
        if isinstance(bit, int)
    }
    nets = sparse.csr_array((np.ones(len(pins), np.float32), np.array(sorted(pins)).T))
    nets = nets[:, (nets.sum(0) > 1) & (nets.sum(0) <= _WIDEST)]
    weighed = nets * np.where(nets[:count].sum(0) > 1, _SHARED, 1).astype(np.float32)
    ways = weighed.sum(1)[:, None]
    to_cells, to_nets = (nets / nets.sum(0)).T.tocsr(), (weighed / ways.clip(_SHARED)).tocsr()
    ends = np.zeros((len(ways), count), np.float32)
    for _ in range(_WALK):
        ends[:count] = np.eye(count)
        ends = to_nets @ (to_cells @ ends)
    walks = (ends * ways)[:count] * (1 - np.eye(count))
    return walks + walks.T


def _anneal(ties: np.ndarray, distances: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Where to move what is on each site, so that the sum of tie × distance is small."""
    random, count = np.random.default_rng(1), len(ties)
    at, every = np.arange(count), np.arange(count)
    costs = ties @ distances  # of each block on each site, while the others stay
    hot = ties.sum() / count * distances.mean() / 3
    for heat in hot * np.geomspace(1, 1e-3, _SWEEPS * count):
        one, now = random.integers(count), costs[every, at]
        rises = costs[one, at] + costs[:, at[one]] - now[one] - now
        rises += 2 * ties[one] * distances[at[one], at] - heat * random.gumbel(size=count)
        other = np.where(kinds == kinds[one], rises, np.inf).argmin()
        if other != one:
            costs += np.outer(ties[one] - ties[other], distances[at[other]] - distances[at[one]])
            at[[one, other]] = at[[other, one]]
    return at
