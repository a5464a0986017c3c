"""The SAD array's values: sums over the differences between a block and its candidates."""

from typing import NamedTuple

import numpy as np

from mvcore_model.fast.integer.block import Shape
from mvcore_model.fast.simd import block_sad, column_sums, hold
from mvcore_model.fast.window import Window, displacement
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.parts import FOLD
from mvcore_model.structs import Array
from mvcore_model.tiling import BLOCK
from mvcore_model.timing.record import Job


class SadArray(NamedTuple):
    """The array, with a block loaded."""

    window: Window
    lanes: int
    corner: int  # the block's position in the window
    shape: Shape


@inline
def match(array: SadArray, jobs: Array[Job]) -> tuple[int, int]:
    """Add the SAD of its beats to the cost of each job that matches. Gives the number of
    differences, and of beats, that this took."""
    window, shape, matched, done = array.window, array.shape, 0, 0
    if shape.w == shape.h == BLOCK:
        if len(window.current_pairs):
            matched, done = _match_whole(array, window.current_pairs, window.reference_pairs, jobs)
        elif len(window.current):
            matched, done = _match_whole(array, window.current, window.reference, jobs)
    work, busy = matched * BLOCK * BLOCK, matched * shape.beats
    for job in jobs[done:]:
        if job.kind == Kind.MATCH.value:
            work, busy = work + _match_beats(array, job), busy + job.beats
    return work, busy


@inline
def _match_whole(
    array: SadArray, ours: np.ndarray, theirs: np.ndarray, jobs: Array[Job]
) -> tuple[int, int]:
    """A fast way for by far the most common jobs, whole blocks. Gives how many
    it matched, and how many jobs it passed before it met another kind."""
    stride, corner, beats = array.window.stride, array.corner, array.shape.beats
    matched = done = 0
    held = hold(stride, ours, corner)
    for job in jobs:
        if job.kind == Kind.MATCH.value:
            if job.beats != beats:
                break
            job.cost += block_sad(stride, held, theirs, corner + displacement(stride, job.x, job.y))
            matched += 1
        done += 1
    return matched, done


@inner
def _match_beats(array: SadArray, job: Job) -> int:
    shape, work = array.shape, 0
    if job.end - job.first == shape.beats:
        for left in range(0, shape.w, BLOCK):
            job.cost += _column(array, job, left, 0, shape.h)
        return shape.w * shape.h
    for beat in range(job.first, job.end):
        left, top = beat // shape.per_group * BLOCK, beat % shape.per_group * array.lanes
        h = min(shape.rows - top, array.lanes)
        for half in range(2 if shape.w <= FOLD else 1):
            job.cost += _column(array, job, left, top + half * shape.rows, h)
            work += min(shape.w - left, BLOCK) * h
    return work


@inline
def _column(array: SadArray, job: Job, left: int, top: int, h: int) -> int:
    """The SAD of some rows of the group of 16 columns that starts at `left`."""
    window, stride, w = array.window, array.window.stride, array.shape.w - left
    moved = displacement(stride, job.x, job.y)
    if len(window.band_offsets):
        return _bands_sad(window, array.corner, moved, top, h)
    here = array.corner + top * stride + left
    return column_sums(stride, window.current, here, window.reference, (here + moved,), w, h)[0]


@inner
def _bands_sad(window: Window, corner: int, moved: int, top: int, h: int) -> int:
    """In the wavelet domain, where each sample comes from its own band."""
    ours, theirs, total = window.current_bands[corner:], window.reference_bands[corner + moved :], 0
    for offset in window.band_offsets[BLOCK * top : BLOCK * (top + h)]:
        total += abs(ours[offset] - theirs[offset])
    return total
