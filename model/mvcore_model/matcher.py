"""The matcher's values: sums over a block's differences. Vectors are in half pixels."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mvcore_model.block import Block
from mvcore_model.config import BLOCK
from mvcore_model.jit import inline, inner


@intrinsic
def _row_sad(typing: Any, ours: Any, here: Any, theirs: Any, there: Any) -> Any:
    """The SAD of 16 bytes, in portable vector IR that LLVM turns into one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(32)
        narrow, wide = ir.VectorType(ir.IntType(8), BLOCK), ir.VectorType(word, BLOCK)

        def load(index: int) -> Any:
            array = context.make_array(signature.args[index])(context, builder, arguments[index])
            address = builder.gep(array.data, [arguments[index + 1]])
            row = builder.load(builder.bitcast(address, narrow.as_pointer()), align=1)
            return builder.zext(row, wide)

        def call(name: str, result: Any, *values: Any) -> Any:
            shape = ir.FunctionType(result, [value.type for value in values])
            return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), values)

        sizes = call("llvm.abs.v16i32", wide, builder.sub(load(0), load(2)), cgutils.false_bit)
        return builder.zext(call("llvm.vector.reduce.add.v16i32", word, sizes), ir.IntType(64))

    return types.int64(ours, types.int64, theirs, types.int64), generate


@inline
def displaced(block: Block, x: int, y: int) -> int:
    """Where a candidate starts in the reference, rounded down to a whole pixel."""
    return block.state.reference + (y >> 1) * block.pictures.stride + (x >> 1)


@inline
def sad(block: Block, x: int, y: int, top: int, bottom: int) -> int:
    """The sum of absolute differences over the rows from `top` up to `bottom`."""
    pictures, here, there = block.pictures, block.state.current, displaced(block, x, y)
    total = 0
    if block.config.wavelet:
        for offset in pictures.tile[BLOCK * top : BLOCK * bottom]:
            ours = pictures.current_bands[here + offset]
            total += abs(ours - pictures.reference_bands[there + offset])
    elif (x | y) & 1:
        total = sums(block, x, y)[0]  # half pixels are always taken whole
    else:
        for row in range(top, bottom):
            down = row * pictures.stride
            total += _row_sad(pictures.current, here + down, pictures.reference, there + down)
    return total


@inner
def sums(block: Block, x: int, y: int) -> tuple[int, int, int]:
    """The sums of the differences' sizes, of the differences, and of their squares."""
    stride = block.pictures.stride
    sizes = total = squares = 0
    for row in range(BLOCK):
        ours = block.pictures.current[block.state.current + row * stride :]
        # Counting a sample twice where the vector is whole gives MPEG-2's rounding in every case.
        start = displaced(block, x, y) + row * stride
        a, b = block.pictures.reference[start:], block.pictures.reference[start + (x & 1) :]
        start += (y & 1) * stride
        c, d = block.pictures.reference[start:], block.pictures.reference[start + (x & 1) :]
        for i in range(BLOCK):
            difference = types.int64(ours[i]) - (types.int64(a[i] + b[i] + c[i] + d[i]) + 2 >> 2)
            sizes += abs(difference)
            total += difference
            squares += difference * difference
    return sizes, total, squares


@inline
def spread(total: int, squares: int) -> int:
    """256 times the variance."""
    return squares - total * total // (BLOCK * BLOCK)
