"""The innermost loops, in LLVM's portable vector IR. A row's SAD becomes one instruction; from
plain loops Numba makes code that is several times slower.

A plane is a flattened picture, and a row is its 16 samples from some position on.
"""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from mvcore_model.fast.window import SAMPLE
from mvcore_model.spec.config import BLOCK

_WORD, _WHOLE = ir.IntType(32), types.int64
_ROW, _WIDE = ir.VectorType(ir.IntType(8 * SAMPLE.itemsize), BLOCK), ir.VectorType(_WORD, BLOCK)
_CORNERS, _SUMS = types.UniTuple(_WHOLE, 4), types.UniTuple(_WHOLE, 3)


class _Held(types.Type):
    """A block's rows, as values that can stay in registers."""


_HELD = _Held("held block")


@register_model(_Held)
class _HeldModel(models.PrimitiveModel):
    def __init__(self, manager: Any, held: _Held) -> None:
        super().__init__(manager, held, ir.ArrayType(_ROW, BLOCK))


class _Code:
    """Writes the body of an intrinsic. Its first argument is the planes' stride."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.builder, self.stride = builder, arguments[0]
        self.arguments = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args[1:], arguments[1:], strict=True)
        ]

    def address(self, plane: Any, start: Any, down: Any) -> Any:
        """Of the row that lies `down` below a position."""
        down = self.stride.type(down) if isinstance(down, int) else down
        row = self.builder.gep(
            self.builder.gep(plane, [start]), [self.builder.mul(down, self.stride)]
        )
        return self.builder.bitcast(row, _ROW.as_pointer())

    def row(self, plane: Any, start: Any, down: Any) -> Any:
        return self.builder.load(self.address(plane, start, down), align=1)

    def mean_row(self, plane: Any, corners: Any, down: Any) -> Any:
        """The rounded mean of four rows."""
        total = _WIDE([2] * BLOCK)
        for corner in cgutils.unpack_tuple(self.builder, corners):
            total = self.builder.add(total, self.builder.zext(self.row(plane, corner, down), _WIDE))
        return self.builder.trunc(self.builder.lshr(total, _WIDE([2] * BLOCK)), _ROW)

    def columns(self, w: Any) -> Any:
        """Which of a row's samples are among its first `w`."""
        width = self.builder.insert_element(_WIDE(None), self.builder.trunc(w, _WORD), _WORD(0))
        widths = self.builder.shuffle_vector(width, width, _WIDE(None))
        return self.builder.icmp_signed("<", _WIDE(list(range(BLOCK))), widths)

    def differences(self, ours: Any, theirs: Any, columns: Any = None) -> Any:
        """Of two rows; outside `columns`, 0."""
        if columns is not None:
            ours, theirs = (self.builder.select(columns, row, _ROW(None)) for row in (ours, theirs))
        return self.builder.sub(*(self.builder.zext(row, _WIDE) for row in (ours, theirs)))

    def sizes(self, differences: Any) -> Any:
        return self._call("abs", _WIDE, differences, cgutils.false_bit)

    def sum_rows(self, h: Any, count: int, terms: Callable[[Any], list[Any]]) -> list[Any]:
        """The sums, over `h` rows, of so many terms that each row gives."""
        totals = [cgutils.alloca_once(self.builder, _WIDE) for _ in range(count)]
        for total in totals:
            self.builder.store(_WIDE(None), total)
        with cgutils.for_range(self.builder, h) as loop:
            for total, term in zip(totals, terms(loop.index), strict=True):
                self.builder.store(self.builder.add(self.builder.load(total), term), total)
        return [self.total(self.builder.load(total)) for total in totals]

    def total(self, terms: Any) -> Any:
        return self.builder.sext(self._call("vector.reduce.add", _WORD, terms), ir.IntType(64))

    def _call(self, name: str, result: Any, *values: Any) -> Any:
        shape = ir.FunctionType(result, [value.type for value in values])
        function = cgutils.get_or_insert_function(self.builder.module, shape, f"llvm.{name}.v16i32")
        return self.builder.call(function, values)


def _kernel(result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make an intrinsic of a function that writes its code. Its callers give the stride in place
    of `code`."""

    def define(write: Callable[..., Any]) -> Any:
        def generate(*call: Any) -> Any:
            code = _Code(*call)
            return write(code, *code.arguments)

        def typed(typing: Any, *given: Any) -> Any:
            return result(_WHOLE, *arguments), generate

        names = "typing", *Signature.from_callable(write).parameters
        parameters = [Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in names]
        vars(typed)["__signature__"], typed.__name__ = Signature(parameters), write.__name__
        return intrinsic(typed)

    return define


_PLANE = types.Array(getattr(types, np.dtype(SAMPLE).name), 1, "C")


@_kernel(_HELD, _PLANE, _WHOLE)
def hold(code: _Code, ours: Any, here: Any) -> Any:
    """Load a 16x16 block, for `block_sad`."""
    return cgutils.pack_array(code.builder, [code.row(ours, here, down) for down in range(BLOCK)])


@_kernel(_WHOLE, _HELD, _PLANE, _WHOLE)
def block_sad(code: _Code, held: Any, theirs: Any, there: Any) -> Any:
    totals = _WIDE(None)
    for down, ours in enumerate(cgutils.unpack_tuple(code.builder, held, BLOCK)):
        differences = code.differences(ours, code.row(theirs, there, down))
        totals = code.builder.add(totals, code.sizes(differences))
    return code.total(totals)


@_kernel(_WHOLE, _PLANE, _WHOLE, _PLANE, _WHOLE, _WHOLE, _WHOLE)
def column_sad(code: _Code, ours: Any, here: Any, theirs: Any, there: Any, w: Any, h: Any) -> Any:
    """The SAD of `h` rows of `w` samples, or of 16 if that is less."""
    columns = code.columns(w)

    def terms(down: Any) -> list[Any]:
        rows = code.row(ours, here, down), code.row(theirs, there, down)
        return [code.sizes(code.differences(*rows, columns))]

    return code.sum_rows(h, 1, terms)[0]


@_kernel(_SUMS, _PLANE, _WHOLE, _PLANE, _CORNERS, _WHOLE, _WHOLE)
def column_sums(code: _Code, ours: Any, here: Any, theirs: Any, at: Any, w: Any, h: Any) -> Any:
    """Like `column_sad`, against the mean of four corners: the sums of the differences' sizes, of
    the differences, and of their squares."""
    columns = code.columns(w)

    def terms(down: Any) -> list[Any]:
        rows = code.row(ours, here, down), code.mean_row(theirs, at, down)
        differences = code.differences(*rows, columns)
        return [code.sizes(differences), differences, code.builder.mul(differences, differences)]

    return cgutils.pack_array(code.builder, code.sum_rows(h, 3, terms))


@_kernel(types.void, _PLANE, _WHOLE, _PLANE, _CORNERS, _WHOLE, _WHOLE)
def fill_column(code: _Code, ours: Any, here: Any, theirs: Any, at: Any, w: Any, h: Any) -> None:
    """Write the mean of four corners to `h` rows of `w` samples, or of 16 if that is less."""
    columns = code.columns(w)
    with cgutils.for_range(code.builder, h) as loop:
        rows = code.mean_row(theirs, at, loop.index), code.row(ours, here, loop.index)
        row = code.builder.select(columns, *rows)
        code.builder.store(row, code.address(ours, here, loop.index), align=1)
