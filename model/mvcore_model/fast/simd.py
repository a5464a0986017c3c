"""The innermost loops, in LLVM's portable vector IR. A row's SAD becomes one instruction; from
plain loops Numba makes code that is several times slower.

Pictures are flattened and share a stride, and a row is the 16 samples from some position on. In a
reference, a row is the rounded mean of those at one position or at two: its `sources`.
"""

from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from mvcore_model.fast.interpolator import SAMPLE
from mvcore_model.spec.coded import LARGEST, SCALE_BITS, TRANSFORM
from mvcore_model.spec.fractional import HADAMARD
from mvcore_model.tiling import BLOCK

_WHOLE, _WORD, _SAMPLE = types.int64, ir.IntType(32), ir.IntType(8 * SAMPLE.itemsize)
_ROW, _WIDE = ir.VectorType(_SAMPLE, BLOCK), ir.VectorType(_WORD, BLOCK)
_COEFFICIENTS = ir.VectorType(ir.IntType(2 * _SAMPLE.width), BLOCK)


class _Held(types.Type):
    """A block, as vectors that can stay in registers. Each has `rows` of its rows."""

    def __init__(self, rows: int) -> None:
        self.rows = rows
        super().__init__(f"block held in rows of {rows}")


@register_model(_Held)
class _HeldModel(models.PrimitiveModel):
    def __init__(self, manager: Any, held: _Held) -> None:
        vector = ir.VectorType(_SAMPLE, BLOCK * held.rows)
        super().__init__(manager, held, ir.ArrayType(vector, BLOCK // held.rows))


class _Code:
    """Writes the body of an intrinsic whose first argument is the stride."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.builder = builder
        self.stride, *self.arguments = (
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, arguments, strict=True)
        )

    def address(self, picture: Any, start: Any, down: Any, vector: Any = _ROW) -> Any:
        """Of the row that lies `down` below a position."""
        builder = self.builder
        row = builder.gep(builder.gep(picture, [start]), [builder.mul(down, self.stride)])
        return builder.bitcast(row, vector.as_pointer())

    def row(self, picture: Any, start: Any, down: Any, vector: Any = _ROW) -> Any:
        return self.builder.load(self.address(picture, start, down, vector), align=1)

    def block(self, picture: Any, start: Any, rows: int) -> list[Any]:
        """A 16x16 block of a picture that has so many rows' samples at each position."""
        vector, downs = ir.VectorType(_SAMPLE, BLOCK * rows), range(0, BLOCK, rows)
        return [self.row(picture, start, self.stride.type(down), vector) for down in downs]

    def mean(self, picture: Any, sources: Any, down: Any) -> Any:
        starts = cgutils.unpack_tuple(self.builder, sources)
        total = _WIDE([len(starts) // 2] * BLOCK)
        for start in starts:
            total = self.builder.add(total, self.widen(self.row(picture, start, down)))
        return self.builder.trunc(self.builder.udiv(total, _WIDE([len(starts)] * BLOCK)), _ROW)

    def columns(self, w: Any) -> Any:
        """Which of a row's samples are among its first `w`, which is at most 64."""
        width = self.builder.insert_element(_ROW(None), self.builder.trunc(w, _SAMPLE), _WORD(0))
        widths = self.builder.shuffle_vector(width, width, _WIDE(None))
        return self.builder.icmp_unsigned("<", _ROW(list(range(BLOCK))), widths)

    def widen(self, samples: Any) -> Any:
        return self.builder.zext(samples, ir.VectorType(_WORD, samples.type.count))

    def differences(self, ours: Any, theirs: Any) -> Any:
        return self.builder.sub(self.widen(ours), self.widen(theirs))

    def sizes(self, differences: Any) -> Any:
        return self._call("abs", differences.type, differences, cgutils.false_bit)

    def butterflies(self, row: Any, distance: int) -> Any:
        """One layer of the Hadamard transform along a row: sums, and differences in their place."""
        builder, places = self.builder, range(BLOCK)
        partners = builder.shuffle_vector(row, row, _WIDE([at ^ distance for at in places]))
        signs = row.type([-1 if at & distance else 1 for at in places])
        return builder.add(partners, builder.mul(row, signs))

    def weighted(self, weights: Any, rows: Any) -> Any:
        """The sum of some rows, each times a number for each of its places."""
        terms = (self.builder.mul(row, row.type(by)) for by, row in zip(weights, rows, strict=True))
        return reduce(self.builder.add, terms)

    def transformed(self, row: Any) -> Any:
        """H.264's transform of each four samples of a row."""
        side, places = len(TRANSFORM), range(BLOCK)
        spread = (_WIDE([at - at % side + source for at in places]) for source in range(side))
        weights = ([TRANSFORM[at % side][source] for at in places] for source in range(side))
        return self.weighted(weights, [self.builder.shuffle_vector(row, row, at) for at in spread])

    def total(self, terms: Any) -> Any:
        return self.builder.sext(self._call("vector.reduce.add", _WORD, terms), self.stride.type)

    def _call(self, name: str, result: Any, *values: Any) -> Any:
        shape = ir.FunctionType(result, [value.type for value in values])
        name = f"llvm.{name}.v{values[0].type.count}i32"
        function = cgutils.get_or_insert_function(self.builder.module, shape, name)
        return self.builder.call(function, values)


@intrinsic
def hold(typing: Any, stride: Any, ours: Any, here: Any) -> Any:
    """Load a 16x16 block, for `block_sad`. The pictures of both may be plain or paired."""
    held = _Held(ours.dtype.bitwidth // _SAMPLE.width)

    def generate(*call: Any) -> Any:
        code = _Code(*call)
        ours, here = code.arguments
        return cgutils.pack_array(code.builder, code.block(ours, here, held.rows))

    return held(_WHOLE, ours, _WHOLE), generate


@intrinsic
def block_sad(typing: Any, stride: Any, held: Any, theirs: Any, there: Any) -> Any:
    def generate(*call: Any) -> Any:
        code = _Code(*call)
        builder, (ours, theirs, there) = code.builder, code.arguments
        blocks = cgutils.unpack_tuple(builder, ours), code.block(theirs, there, held.rows)
        sizes = (code.sizes(code.differences(*rows)) for rows in zip(*blocks, strict=True))
        return code.total(reduce(builder.add, sizes))

    return _WHOLE(_WHOLE, held, theirs, _WHOLE), generate


@intrinsic
def column_sums(
    typing: Any, stride: Any, ours: Any, here: Any, theirs: Any, sources: Any, w: Any, h: Any
) -> Any:
    """Over `h` rows of `w` differences, or of 16 if that is less: the sum of their sizes, their
    sum, and the sum of their squares. A sum that the caller does not read is not computed."""

    def generate(*call: Any) -> Any:
        code = _Code(*call)
        builder, (ours, here, theirs, sources, w, h) = code.builder, code.arguments
        columns, sums = code.columns(w), [cgutils.alloca_once(builder, _WIDE) for _ in range(3)]
        for totals in sums:
            builder.store(_WIDE(None), totals)
        with cgutils.for_range(builder, h) as loop:
            row, other = code.row(ours, here, loop.index), code.mean(theirs, sources, loop.index)
            each = code.differences(row, builder.select(columns, other, row))
            terms = code.sizes(each), each, builder.mul(each, each)
            for totals, term in zip(sums, terms, strict=True):
                builder.store(builder.add(builder.load(totals), term), totals)
        return cgutils.pack_array(builder, [code.total(builder.load(totals)) for totals in sums])

    result = types.UniTuple(_WHOLE, 3)
    return result(_WHOLE, ours, _WHOLE, theirs, sources, _WHOLE, _WHOLE), generate


@intrinsic
def column_satd(
    typing: Any, stride: Any, ours: Any, here: Any, theirs: Any, sources: Any, w: Any, h: Any
) -> Any:
    """Of the same differences as `column_sums`. Both sides are multiples of four."""

    def generate(*call: Any) -> Any:
        code = _Code(*call)
        builder, (ours, here, theirs, sources, w, h) = code.builder, code.arguments
        columns, total = code.columns(w), cgutils.alloca_once_value(builder, _WIDE(None))
        with cgutils.for_range_slice(builder, h.type(0), h, h.type(HADAMARD)) as (top, _):
            rows = []
            for down in (builder.add(top, h.type(row)) for row in range(HADAMARD)):
                row, other = code.row(ours, here, down), code.mean(theirs, sources, down)
                each = code.differences(row, builder.select(columns, other, row))
                rows.append(builder.trunc(each, _COEFFICIENTS))
            for distance in (1, 2):
                rows = [code.butterflies(row, distance) for row in rows]
                rows = [
                    op(*pair) for op in (builder.add, builder.sub) for pair in (rows[:2], rows[2:])
                ]
            sizes = (code.sizes(builder.sext(row, _WIDE)) for row in rows)
            builder.store(reduce(builder.add, sizes, builder.load(total)), total)
        return builder.lshr(code.total(builder.load(total)), h.type(1))

    return _WHOLE(_WHOLE, ours, _WHOLE, theirs, sources, _WHOLE, _WHOLE), generate


@intrinsic
def band_coefficients(
    typing: Any, stride: Any, ours: Any, here: Any, theirs: Any, sources: Any, scales: Any, out: Any
) -> Any:
    """Of four rows of the same differences: write their coefficients, row by row, scaled and
    limited as `spec.coded` has it. `scales` are those of an even row, and then of an odd one."""

    def generate(*call: Any) -> None:
        code = _Code(*call)
        builder, (ours, here, theirs, sources, scales, out) = code.builder, code.arguments
        rows = []
        for down in map(code.stride.type, range(len(TRANSFORM))):
            each = code.differences(code.row(ours, here, down), code.mean(theirs, sources, down))
            rows.append(builder.trunc(each, _COEFFICIENTS))
        scales, out = (builder.bitcast(array, _WIDE.as_pointer()) for array in (scales, out))
        shift, *limits = (_WIDE([n] * BLOCK) for n in (SCALE_BITS, ~LARGEST, LARGEST))
        for number, weights in enumerate(TRANSFORM):
            row = code.transformed(code.weighted([[by] * BLOCK for by in weights], rows))
            scale = builder.load(builder.gep(scales, [_WORD(number % 2)]), align=1)
            scaled = builder.ashr(builder.mul(builder.sext(row, _WIDE), scale), shift)
            for within, limit in zip("><", limits, strict=True):
                scaled = builder.select(builder.icmp_signed(within, scaled, limit), scaled, limit)
            builder.store(scaled, builder.gep(out, [_WORD(number)]), align=1)

    return types.void(_WHOLE, ours, _WHOLE, theirs, sources, scales, out), generate


@intrinsic
def fill_column(
    typing: Any, stride: Any, ours: Any, here: Any, theirs: Any, sources: Any, w: Any, h: Any
) -> Any:
    """Write `h` rows of `w` samples from a reference, or of 16 if that is less."""

    def generate(*call: Any) -> None:
        code = _Code(*call)
        builder, (ours, here, theirs, sources, w, h) = code.builder, code.arguments
        columns = code.columns(w)
        with cgutils.for_range(builder, h) as loop:
            rows = code.mean(theirs, sources, loop.index), code.row(ours, here, loop.index)
            address = code.address(ours, here, loop.index)
            builder.store(builder.select(columns, *rows), address, align=1)

    return types.void(_WHOLE, ours, _WHOLE, theirs, sources, _WHOLE, _WHOLE), generate


@intrinsic
def assign(typing: Any, target: Any, source: Any) -> Any:
    """Copy a struct at once. Numba's own assignment goes byte by byte."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        cgutils.raw_memcpy(builder, *arguments, _WORD(source.size), 1)

    return types.void(source, source), generate
