"""The matcher's values: sums over a block's differences. Vectors are in half pixels."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mvcore_model.block import Block
from mvcore_model.config import BLOCK
from mvcore_model.jit import inline, inner
from mvcore_model.parts import FOLD


@intrinsic
def _row_sad(typing: Any, ours: Any, here: Any, theirs: Any, there: Any, width: Any) -> Any:
    """The SAD of up to 16 bytes, in portable vector IR that LLVM turns into one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(32)
        narrow, wide = ir.VectorType(ir.IntType(8), BLOCK), ir.VectorType(word, BLOCK)

        width = builder.insert_element(wide(None), builder.trunc(arguments[4], word), word(0))
        widths = builder.shuffle_vector(width, width, wide(None))
        inside = builder.icmp_signed("<", wide(list(range(BLOCK))), widths)

        def load(index: int) -> Any:
            array = context.make_array(signature.args[index])(context, builder, arguments[index])
            address = builder.gep(array.data, [arguments[index + 1]])
            row = builder.load(builder.bitcast(address, narrow.as_pointer()), align=1)
            return builder.zext(builder.select(inside, row, narrow(None)), wide)

        def call(name: str, result: Any, *values: Any) -> Any:
            shape = ir.FunctionType(result, [value.type for value in values])
            return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), values)

        sizes = call("llvm.abs.v16i32", wide, builder.sub(load(0), load(2)), cgutils.false_bit)
        return builder.zext(call("llvm.vector.reduce.add.v16i32", word, sizes), ir.IntType(64))

    return types.int64(ours, types.int64, theirs, types.int64, types.int64), generate


@inline
def displaced(block: Block, x: int, y: int) -> int:
    """Where a candidate starts in the reference, rounded down to a whole pixel."""
    return block.state.corner + (y >> 1) * block.pictures.stride + (x >> 1)


@inline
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


@inline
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
    elif w == h == BLOCK and left == top == 0:  # the same as below, but unrolled
        for row in range(BLOCK):
            total += _row_sad(ours, here + row * stride, theirs, there + row * stride, BLOCK)
    else:
        for column in range(0, w, BLOCK):
            for row in range(top, top + h):
                offset = row * stride + left + column
                total += _row_sad(ours, here + offset, theirs, there + offset, w - column)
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
