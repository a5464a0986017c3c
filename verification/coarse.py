"""The coverage bins of the coarse stage, and of tiles of several rows."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from mvcore_model.config import Config
from mvcore_model.spec.coarse import SHRINK, Scan
from mvcore_model.tiling import BLOCK
from verification.watch import Signals

_SIGNS = {-1: "below", 1: "above"}


def required(config: Config) -> Iterator[str]:
    if config.tile_rows > 1:
        yield from map(_last_tile, range(config.tile_rows))
    for axis, sign in product("xy", _SIGNS) if config.plan.seeds else ():
        yield _outermost(axis, sign)
        yield from (_signed(seed, axis, sign) for seed in config.plan.seeds)


def hit(config: Config, seen: Signals) -> Iterator[str]:
    last = (seen["result_valid"] == 1) & (seen["result_last"] == 1)
    yield from (_last_tile(y // BLOCK % config.tile_rows) for y in seen["result_y"][last])
    for seed, *vector in _seeds(config, seen) if config.plan.seeds else ():
        for axis, at, reach in zip("xy", vector, Scan(config).reach, strict=True):
            if at:
                yield _signed(seed, axis, np.sign(at))
            if abs(at) == reach * SHRINK:
                yield _outermost(axis, np.sign(at))


def _seeds(config: Config, seen: Signals) -> Iterator[tuple[str, int, int]]:
    """A table that starts from seeds scores the same offsets from each. So a seed shows in the
    first candidates of a search, unless a border or a limit has dropped one."""
    members = [
        (row.around, member)
        for row in config.plan.chain(1)
        for member in config.plan.patterns[row.pattern]
    ]
    begins = np.asarray((seen["probe_busy"] == 1) & (seen["probe_job_beat"] == 0))
    search = np.cumsum(seen["probe_opens"]) << 32 | np.asarray(seen["probe_job_part"])
    vectors = np.column_stack([seen["probe_job_x"], seen["probe_job_y"]])
    for one in np.unique(search[begins]):
        for (around, member), (x, y) in zip(
            members, vectors[begins & (search == one)], strict=False
        ):
            x, y = x - member.x, y - member.y
            if around == f"seed_{x % (2 * SHRINK)}_{y % (2 * SHRINK)}":
                yield around, x, y


def _last_tile(row: int) -> str:
    return f"a frame that ends in row {row} of a tile"


def _signed(seed: str, axis: str, sign: int) -> str:
    return f"{seed} with {axis} {_SIGNS[sign]} 0"


def _outermost(axis: str, sign: int) -> str:
    return f"a seed with the last {axis} {_SIGNS[sign]} 0"
