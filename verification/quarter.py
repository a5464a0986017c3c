"""The coverage bins of the quarter-pixel stage, and the frames that are aimed at some of them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress, product
from math import prod
from typing import NamedTuple

import numpy as np

from mvcore_cosim.lockstep import Pair
from mvcore_model.config import QUARTERS, SKEW, Config
from mvcore_model.reference import cells, coded, interpolator, window
from mvcore_model.reference.blocks import ZERO, Box, Vector
from mvcore_model.spec.coded import LARGEST
from mvcore_model.spec.merges import UNITS
from mvcore_model.spec.order import turns as turns_of
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import MIDDLE, SIDE, SKIP_PIECE, SQUARE, passes_of
from mvcore_model.spec.settings import MAX_QP, Settings
from mvcore_model.spec.shares import SPLITS, Split
from mvcore_model.spec.standards import standard_of
from mvcore_model.tiling import BLOCK
from verification import scenes
from verification.watch import Signals

_GOES_ON = "the array goes on while the filter fills"
_WAITS = "the copier waits for the predictor"
_BEYOND = "a coefficient of the largest size"
_ILLEGAL, _MOVES = "a skip vector that is illegal", "a skip vector between pixels"
_FORCED = ("a skip vector forced to zero by an edge", "one forced by a still neighbour")
_MERGES = (
    *("a second merge pass away from (0, 0)", "two merge passes at (0, 0)"),
    *("a block skipped at its first merge pass", "one at its second"),
    *("a split that is forced by the right edge", "one by the bottom edge"),
)


class Squares(NamedTuple):
    """What the judge weighed, by outcome, pass, candidate and cell. Vectors count quarter pixels.
    Only where it is `valid` do the others mean anything."""

    valid: np.ndarray
    piece: np.ndarray
    x: np.ndarray
    y: np.ndarray
    cost: np.ndarray


def squares(config: Config, seen: Signals) -> Squares:
    passes = passes_of(config)
    shape = passes.count, len(SQUARE), passes.cells
    before = np.arange(1 - prod(shape), 1).reshape(shape)
    clocks = np.add.outer(np.flatnonzero(seen["probe_fine_done"]), before)
    return Squares(*(np.asarray(seen[f"probe_fine_{name}"])[clocks] for name in Squares._fields))


def blocks(seen: Signals) -> list[dict[Box, Vector]]:
    """The results of each block, in the order in which they were given."""
    given = seen["result_valid"] == 1
    fields = (
        seen[name][given].tolist() if name in seen else [BLOCK] * given.sum()
        for name in (f"result_{name}" for name in ("x", "y", "w", "h", "mvx", "mvy"))
    )
    found: dict[tuple[int, int], dict[Box, Vector]] = {}
    for x, y, w, h, mvx, mvy in zip(*fields, strict=True):
        within = product(range(-(-w // BLOCK)), range(-(-h // BLOCK)))  # a joined unit has several
        for right, down in within:
            box = Box(x + BLOCK * right, y + BLOCK * down, min(w, BLOCK), min(h, BLOCK))
            parts = found.setdefault((box.x // BLOCK, box.y // BLOCK), {})
            parts[box] = Vector(mvx / QUARTERS, mvy / QUARTERS)
    return list(found.values())


def in_turn(config: Config, seen: Signals) -> list[dict[Box, Vector]]:
    """The same in the order in which the blocks were searched, which upright halves do not keep."""
    each = blocks(seen)
    x, y = np.reshape([next(iter(parts))[:2] for parts in each], (-1, 2)).T
    return [each[at] for at in np.argsort(turns_of(config, x, y), kind="stable")]


def required(config: Config) -> Iterator[str]:
    """The bins that depend on the video alone. Smoothing hides the stage's results."""
    if config.subpel != "quarter":
        return
    yield _GOES_ON
    yield from (_at_limit(axis, sign) for axis, sign in product("xy", (-1, 1)))
    if config.tiling.shared and not config.smooth:
        yield from map(_overturns, SPLITS)
    if config.coded_cost:
        yield from (_BEYOND, _MOVES)
        yield from _MERGES if config.merges else (_WAITS, *_FORCED * (not config.smooth))
        yield from [_ILLEGAL] * (config.border == "inside")


def hit(config: Config, pair: Pair, seen: Signals) -> Iterator[str]:
    if config.subpel != "quarter" or not np.any(seen["probe_fine_done"]):
        return
    weighed = squares(config, seen)
    if max(turns(seen)) > SIDE * config.block // GRAIN:  # the tallest strip
        yield _GOES_ON
    for (axis, far), sign in product(zip("xy", config.reach, strict=True), (-1, 1)):
        if np.any(getattr(weighed, axis)[:, 0, MIDDLE] == sign * far * QUARTERS):
            yield _at_limit(axis, sign)
    if config.tiling.shared and not config.smooth:
        yield from _splits(config, weighed, seen)
    if config.coded_cost:
        yield from _skips(config, weighed, seen)
        yield from [_WAITS] * _second_block_waits(config, seen)
        yield from _merges(config, pair, weighed, seen) if config.merges else ()
        yield from [_BEYOND] * (_largest_size(config, pair, weighed) == LARGEST)


def turns(seen: Signals) -> list[int]:
    """For how many clocks the array works, each time that it starts."""
    changes = np.flatnonzero(np.diff(np.r_[0, seen["probe_fine_scanning"], 0]))
    return (changes[1::2] - changes[::2]).tolist()


def narrow_pairs(config: Config, settings: Settings) -> Iterator[Pair]:
    """More than a tile down, and so narrow that a block's neighbours are the latest blocks. With
    the coded cost, each width is there at both ends of the QP too."""
    if config.subpel != "quarter" or not passes_of(config).predicts:
        return
    random, height = np.random.default_rng(0), BLOCK * (config.tile_rows + 1)
    qps = [settings.qp, *(0, MAX_QP) * config.coded_cost]
    for across, qp in product(range(1, SKEW + 2), qps):
        frames = scenes.patchwork(random, (BLOCK * across, height), config.range, BLOCK // 2)
        yield *frames, replace(settings, qp=qp)


def panned_pairs(config: Config, settings: Settings) -> Iterator[Pair]:
    """Several CTUs that move as one, so that blocks are joined, with a speck here and there. The
    last unit of 32 just fits in the first frame, and not in the second. Then the same for 64."""
    random = np.random.default_rng(0)
    for size in ((217, 153), (216, 152), (185, 121), (184, 120)) * config.merges:
        reference = scenes.texture(random, size, 3)
        current = scenes.moved(reference, 1, 0).copy()
        for x, y in ((50, 50), (88, 20), (140, 90), (30, 100)):
            current[y : y + 6, x : x + 6] ^= 128
        yield current, reference, settings
    # Bands that move apart by a pixel, and so are joined in halves of both kinds and sizes.
    for side, axis in product(UNITS * config.joins, range(2)):
        reference = scenes.texture(random, (3 * side, 3 * side), 3)
        is_odd = np.indices(reference.shape)[axis] // (side // 2) % 2
        moved = (scenes.moved(reference, *by) for by in ((0, 0), (1 - axis, axis)))
        yield np.choose(is_odd, list(moved)), reference, settings


def _at_limit(axis: str, sign: int) -> str:
    return f"a centre at the {'lowest' if sign < 0 else 'highest'} {axis} of the range"


def _overturns(split: Split) -> str:
    return "parts of {2}x{3} win where the integer stage chose others".format(*split.parts[0])


def _splits(config: Config, weighed: Squares, seen: Signals) -> Iterator[str]:
    """The pieces of the second pass are the parts of the integer stage's split."""
    for pieces, parts in zip(weighed.piece[:, 1, MIDDLE], in_turn(config, seen), strict=False):
        theirs = np.flatnonzero(pieces == pieces[0]).tolist()
        for split in SPLITS:
            if next(iter(parts))[2:] == split.parts[0][2:] and split.parts[0].cells != theirs:
                yield _overturns(split)


def _skips(config: Config, weighed: Squares, seen: Signals) -> Iterator[str]:
    legal, x, y = (
        one[:, passes_of(config).pass_of(SKIP_PIECE), MIDDLE, 0]
        for one in (weighed.valid, weighed.x, weighed.y)
    )
    yield from [_ILLEGAL] * (not legal.all())
    yield from [_MOVES] * bool(np.any(legal * ((x | y) % QUARTERS)))
    done: cells.Cells = {}
    for is_zero, parts in zip(legal * ((x | y) == 0), in_turn(config, seen), strict=False):
        block = next(iter(parts))._replace(w=BLOCK, h=BLOCK)
        if is_zero and not config.smooth and cells.h264_predictor(done, block) != ZERO:
            yield _FORCED[block.x > 0 and block.y > 0]
        for box, vector in parts.items():
            done |= cells.cells_of(box, vector)


def _merges(config: Config, pair: Pair, weighed: Squares, seen: Signals) -> Iterator[str]:
    legal, x, y = (one[:, -2:, MIDDLE, 0] for one in (weighed.valid, weighed.x, weighed.y))
    moves, still = (legal == 1) & ((x | y) != 0), (legal == 1) & ((x | y) == 0)
    skips = (seen["result_valid"] & seen["result_skip"]) == 1
    skipped = set(
        zip(seen["result_x"][skips].tolist(), seen["result_y"][skips].tolist(), strict=True)
    )
    chosen = set()
    for parts, centres in zip(in_turn(config, seen), np.stack([x, y], -1) / QUARTERS, strict=False):
        box, vector = next(iter(parts.items()))
        if box[:2] in skipped:
            chosen.add(centres.tolist().index(list(vector)))
    height, width = pair[0].shape
    crosses = (0 < side % BLOCK <= BLOCK // 2 for side in (width, height))
    events = moves[:, 1].any(), still.all(axis=1).any(), 0 in chosen, 1 in chosen, *crosses
    yield from compress(_MERGES, events)


def _second_block_waits(config: Config, seen: Signals) -> bool:
    """It needs the first one's vectors, which are not known when its other patches are copied."""
    passes, opens = passes_of(config), np.flatnonzero(seen["probe_fine_opens"])
    boxes = [piece.box for piece in passes.searched[-1]]
    beats = passes.block_beats(boxes[0]) + sum(map(passes.patch_beats, boxes))
    return len(opens) > 1 and bool(opens[1] + beats < np.argmax(seen["probe_fine_done"]))


def _largest_size(config: Config, pair: Pair, weighed: Squares) -> int:
    """Among the first block's coefficients at its centre."""
    current, reference = (window.planes(config, frame) for frame in pair[:2])
    centre = Vector(*(one[0, 0, MIDDLE, 0] / QUARTERS for one in (weighed.x, weighed.y)))
    box = Box(0, 0, BLOCK, BLOCK)
    theirs = interpolator.searched(standard_of(config), reference, box, centre)
    difference = window.read(current, box) - theirs
    return int(coded.sizes(difference, pair[2].qp).max())
