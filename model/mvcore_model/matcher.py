"""The matcher's values: sums over a block's differences. Vectors are in half pixels."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mvcore_model.block import Block
from mvcore_model.config import BLOCK
from mvcore_model.jit import inline, inner
from mvcore_model.jobs import Kind
from mvcore_model.parts import FOLD
from mvcore_model.window import STRIDE


@intrinsic
def _column_sad(typing: Any, ours: Any, here: Any, theirs: Any, there: Any, w: Any, h: Any) -> Any:
    """The SAD of `h` rows of up to 16 bytes. It is portable vector IR, which LLVM turns into one
    instruction a row; from plain loops it makes code that is several times slower."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, (w, h) = ir.IntType(32), arguments[4:]
        narrow, wide = ir.VectorType(ir.IntType(8), BLOCK), ir.VectorType(word, BLOCK)
        width = builder.insert_element(wide(None), builder.trunc(w, word), word(0))
        widths = builder.shuffle_vector(width, width, wide(None))
        inside = builder.icmp_signed("<", wide(list(range(BLOCK))), widths)

        def load(index: int, row: Any) -> Any:
            array = context.make_array(signature.args[index])(context, builder, arguments[index])
            offset = builder.add(arguments[index + 1], builder.mul(row, row.type(STRIDE)))
            address = builder.bitcast(builder.gep(array.data, [offset]), narrow.as_pointer())
            samples = builder.select(inside, builder.load(address, align=1), narrow(None))
            return builder.zext(samples, wide)

        def call(name: str, result: Any, *values: Any) -> Any:
            shape = ir.FunctionType(result, [value.type for value in values])
            return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), values)

        totals = cgutils.alloca_once(builder, wide)
        builder.store(wide(None), totals)
        with cgutils.for_range(builder, h) as loop:
            differences = builder.sub(load(0, loop.index), load(2, loop.index))
            sizes = call("llvm.abs.v16i32", wide, differences, cgutils.false_bit)
            builder.store(builder.add(builder.load(totals), sizes), totals)
        total = call("llvm.vector.reduce.add.v16i32", word, builder.load(totals))
        return builder.zext(total, ir.IntType(64))

    whole = types.int64
    return whole(ours, whole, theirs, whole, whole, whole), generate


@inline
def displaced(block: Block, x: int, y: int) -> int:
    """Where a candidate starts in the reference, rounded down to a whole pixel."""
    return block.state.corner + (y >> 1) * block.pictures.stride + (x >> 1)


@inner
def measure(block: Block, jobs: np.ndarray) -> None:
    """Add the SAD of its beats to the cost of each job that matches."""
    at, pictures, work = block.state, block.pictures, 0
    corner = at.corner
    # By far the most common job has a call of its own, in which LLVM knows the sizes.
    plain = at.w == at.h == BLOCK and not block.config.wavelet
    whole = at.beats if plain else 0
    for job in jobs:
        if job.kind != Kind.MATCH.value:
            continue
        if job.end - job.first == whole and not (job.x | job.y) & 1:
            there = corner + (job.y >> 1) * STRIDE + (job.x >> 1)
            job.cost += _column_sad(
                pictures.current, corner, pictures.reference, there, BLOCK, BLOCK
            )
            work += BLOCK * BLOCK
        else:
            total, count = sad(block, job.x, job.y, job.first, job.end)
            job.cost += total
            work += count
    at.work += work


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
    elif (x | y) & 1:
        total = sums(block, x, y)[0]  # half pixels are always taken whole
    else:
        for column in range(0, w, BLOCK):
            start = top * stride + left + column
            total += _column_sad(ours, here + start, theirs, there + start, w - column, h)
    return total


@inner
def sums(block: Block, x: int, y: int) -> tuple[int, int, int]:
    """The sums of the differences' sizes, of the differences, and of their squares."""
    stride, reference = block.pictures.stride, block.pictures.reference
    sizes = total = squares = 0
    for row in range(block.state.h):
        ours = block.pictures.current[block.state.corner + row * stride :]
        # Counting a sample twice where the vector is whole gives MPEG-2's rounding in every case.
        upper = displaced(block, x, y) + row * stride
        lower = upper + (y & 1) * stride
        a, b = reference[upper:], reference[upper + (x & 1) :]
        c, d = reference[lower:], reference[lower + (x & 1) :]
        for i in range(block.state.w):
            difference = types.int64(ours[i]) - (types.int64(a[i] + b[i] + c[i] + d[i]) + 2 >> 2)
            sizes += abs(difference)
            total += difference
            squares += difference * difference
    return sizes, total, squares


@inline
def spread(total: int, squares: int) -> int:
    """256 times the variance."""
    return squares - total * total // (BLOCK * BLOCK)
