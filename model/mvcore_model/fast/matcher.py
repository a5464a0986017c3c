"""The matcher's values: sums over a block's differences. Its vectors are places."""

import numpy as np
from numba import types

from mvcore_model.fast.block import Block
from mvcore_model.fast.interpolator import FRACTION, interpolate, is_whole
from mvcore_model.fast.simd import STRIDE, block_moments, block_sad, column_sad, hold
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.config import BLOCK
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.parts import FOLD


@inline
def displaced(block: Block, x: int, y: int) -> int:
    """Where a candidate starts in the reference, rounded down to a whole pixel."""
    return block.state.corner + (y >> FRACTION) * block.pictures.stride + (x >> FRACTION)


@inner
def measure(block: Block, jobs: np.ndarray) -> None:
    """Add the SAD of its beats to the cost of each job that matches."""
    at, pictures, done = block.state, block.pictures, 0
    if at.w == at.h == BLOCK and not block.config.wavelet:
        # By far the most common jobs, whole blocks at whole pixels, go first and fast.
        ours, corner, beats, matched = hold(pictures.current, at.corner), at.corner, at.beats, 0
        for job in jobs:
            if job.kind == Kind.MATCH.value:
                if job.end - job.first != beats or not is_whole(job.x | job.y):
                    break
                there = corner + (job.y >> FRACTION) * STRIDE + (job.x >> FRACTION)
                job.cost += block_sad(ours, pictures.reference, there)
                matched += 1
            done += 1
        at.work += matched * BLOCK * BLOCK
    for job in jobs[done:]:
        if job.kind == Kind.MATCH.value:
            total, count = sad(block, job.x, job.y, job.first, job.end)
            job.cost += total
            at.work += count


@inner
def sad(block: Block, x: int, y: int, first: int, end: int) -> tuple[int, int]:
    """The sum of absolute differences over some beats of the part, and how many there were."""
    at, lanes = block.state, block.config.lanes
    if end - first == at.beats:
        return _rectangle(block, x, y, 0, 0, at.w, at.h), at.w * at.h
    total = count = 0
    for beat in range(first, end):
        left, top = beat // at.per_group * BLOCK, beat % at.per_group * lanes
        w, h = min(at.w - left, BLOCK), min(at.rows - top, lanes)
        for half in range(2 if at.w <= FOLD else 1):
            total += _rectangle(block, x, y, left, top + half * at.rows, w, h)
            count += w * h
    return total, count


@inner
def _rectangle(block: Block, x: int, y: int, left: int, top: int, w: int, h: int) -> int:
    pictures, stride = block.pictures, block.pictures.stride
    here, there = block.state.corner, displaced(block, x, y)
    ours, theirs, total = pictures.current, pictures.reference, 0
    if block.config.wavelet:
        for offset in pictures.tile[BLOCK * top : BLOCK * (top + h)]:
            sample = pictures.current_bands[here + offset]
            total += abs(sample - pictures.reference_bands[there + offset])
    elif not is_whole(x | y):
        total = _sums(block, x, y)[0]  # the finer step is not eliminated
    else:
        for column in range(0, w, BLOCK):
            start = top * stride + left + column
            total += column_sad(ours, here + start, theirs, there + start, w - column, h)
    return total


@inner
def moments(block: Block, x: int, y: int) -> tuple[int, int]:
    """The sums of a 16x16 block's differences, and of their squares."""
    pictures, here = block.pictures, block.state.corner
    if is_whole(x | y):
        return block_moments(pictures.current, here, pictures.reference, displaced(block, x, y))
    return _sums(block, x, y)[1:]


@inner
def _sums(block: Block, x: int, y: int) -> tuple[int, int, int]:
    """The sums of the differences' sizes, of the differences, and of their squares."""
    pictures, sizes, total, squares = block.pictures, 0, 0, 0
    theirs = pictures.row[: block.state.w]
    for row in range(block.state.h):
        start = block.state.corner + row * pictures.stride
        ours = pictures.current[start:]
        interpolate(pictures.reference, pictures.stride, start, x, y, theirs)
        for i in range(block.state.w):
            difference = types.int64(ours[i]) - types.int64(theirs[i])
            sizes += abs(difference)
            total += difference
            squares += difference * difference
    return sizes, total, squares


@inline
def spread(total: int, squares: int) -> int:
    """256 times the variance."""
    return squares - total * total // (BLOCK * BLOCK)
