"""The innermost loops, in LLVM's portable vector IR. A row's SAD becomes one instruction; from
plain loops Numba makes code that is several times slower."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from mvcore_model.spec.config import BLOCK, CHOICES, MAX_RANGE

# The bytes from row to row of a window. It has room for any tile, so that these loops know it when
# they are compiled, and for the 16 columns that are loaded of a narrower part.
STRIDE = max(CHOICES["block"]) + 2 * MAX_RANGE + BLOCK

_WORD, _WHOLE = ir.IntType(32), types.int64
_ROW, _WIDE = ir.VectorType(ir.IntType(8), BLOCK), ir.VectorType(_WORD, BLOCK)


class _Held(types.Type):
    """A block's rows, as values that can stay in registers."""


_HELD = _Held("held block")


@register_model(_Held)
class _HeldModel(models.PrimitiveModel):
    def __init__(self, manager: Any, held: _Held) -> None:
        super().__init__(manager, held, ir.ArrayType(_ROW, BLOCK))


class _Code:
    """Writes the body of an intrinsic, in which a place in a window is an array and an offset."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.context, self.builder = context, builder
        self.types, self.arguments = signature.args, arguments

    def address(self, place: int) -> Any:
        make = self.context.make_array(self.types[place])
        array = make(self.context, self.builder, self.arguments[place])
        return self.builder.gep(array.data, [self.arguments[place + 1]])

    def row(self, place: int, number: Any) -> Any:
        start = self.builder.gep(
            self.address(place), [self.builder.mul(number, number.type(STRIDE))]
        )
        return self.builder.load(self.builder.bitcast(start, _ROW.as_pointer()), align=1)

    def differences(self, ours: Any, theirs: Any) -> Any:
        return self.builder.sub(*(self.builder.zext(row, _WIDE) for row in (ours, theirs)))

    def add_sizes(self, totals: Any, ours: Any, theirs: Any) -> Any:
        sizes = self._call("abs", _WIDE, self.differences(ours, theirs), cgutils.false_bit)
        return self.builder.add(totals, sizes)

    def total(self, totals: Any) -> Any:
        return self.builder.sext(self._call("vector.reduce.add", _WORD, totals), ir.IntType(64))

    def _call(self, name: str, result: Any, *values: Any) -> Any:
        shape = ir.FunctionType(result, [value.type for value in values])
        function = cgutils.get_or_insert_function(self.builder.module, shape, f"llvm.{name}.v16i32")
        return self.builder.call(function, values)


@intrinsic
def column_sad(typing: Any, ours: Any, here: Any, theirs: Any, there: Any, w: Any, h: Any) -> Any:
    """The SAD of `h` rows of `w` bytes, or of 16 if that is less."""

    def generate(*call: Any) -> Any:
        code = _Code(*call)
        builder, (w, h) = code.builder, code.arguments[4:]
        width = builder.insert_element(_WIDE(None), builder.trunc(w, _WORD), _WORD(0))
        widths = builder.shuffle_vector(width, width, _WIDE(None))
        inside = builder.icmp_signed("<", _WIDE(list(range(BLOCK))), widths)
        totals = cgutils.alloca_once(builder, _WIDE)
        builder.store(_WIDE(None), totals)
        with cgutils.for_range(builder, h) as loop:
            rows = (builder.select(inside, code.row(at, loop.index), _ROW(None)) for at in (0, 2))
            builder.store(code.add_sizes(builder.load(totals), *rows), totals)
        return code.total(builder.load(totals))

    return _WHOLE(ours, _WHOLE, theirs, _WHOLE, _WHOLE, _WHOLE), generate


@intrinsic
def hold(typing: Any, ours: Any, here: Any) -> Any:
    """Load a 16x16 block, for `block_sad`."""

    def generate(*call: Any) -> Any:
        code = _Code(*call)
        return cgutils.pack_array(code.builder, [code.row(0, _WORD(row)) for row in range(BLOCK)])

    return _HELD(ours, _WHOLE), generate


@intrinsic
def block_sad(typing: Any, held: Any, theirs: Any, there: Any) -> Any:
    def generate(*call: Any) -> Any:
        code, totals = _Code(*call), _WIDE(None)
        for row, ours in enumerate(cgutils.unpack_tuple(code.builder, code.arguments[0], BLOCK)):
            totals = code.add_sizes(totals, ours, code.row(1, _WORD(row)))
        return code.total(totals)

    return _WHOLE(_HELD, theirs, _WHOLE), generate


@intrinsic
def block_moments(typing: Any, ours: Any, here: Any, theirs: Any, there: Any) -> Any:
    """The sum of a 16x16 block's differences, and that of their squares."""

    def generate(*call: Any) -> Any:
        code, totals, squares = _Code(*call), _WIDE(None), _WIDE(None)
        for row in range(BLOCK):
            differences = code.differences(*(code.row(at, _WORD(row)) for at in (0, 2)))
            totals = code.builder.add(totals, differences)
            squares = code.builder.add(squares, code.builder.mul(differences, differences))
        return cgutils.pack_array(code.builder, [code.total(totals), code.total(squares)])

    return types.UniTuple(_WHOLE, 2)(ours, _WHOLE, theirs, _WHOLE), generate


@intrinsic
def copy(typing: Any, target: Any, to: Any, source: Any, start: Any, count: Any) -> Any:
    """Copy bytes, without the allocation that Numba makes to assign a slice."""

    def generate(*call: Any) -> None:
        code = _Code(*call)
        cgutils.raw_memcpy(code.builder, code.address(0), code.address(2), code.arguments[4], 1)

    return types.void(target, _WHOLE, source, _WHOLE, _WHOLE), generate
