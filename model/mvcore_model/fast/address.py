"""Lets compiled functions pass a named tuple by address. By value, each array in it becomes seven
arguments at every call, which is slow to run and far slower to compile."""

from typing import TYPE_CHECKING, Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Fields = TypeVar("Fields", bound=tuple)


class _Address(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"address of {target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Address)
class _AddressModel(models.PrimitiveModel):
    def __init__(self, manager: Any, address: _Address) -> None:
        pointer = manager.lookup(address.target).get_value_type().as_pointer()
        super().__init__(manager, address, pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Address

    def generic_resolve(self, address: _Address, name: str) -> Any:
        field = dict(zip(address.target.fields, address.target.types, strict=True)).get(name)
        return _Address(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(_Address)
def _load_field(context: Any, builder: Any, address: _Address, pointer: Any, name: str) -> Any:
    index = address.target.fields.index(name)
    kind, field = address.target.types[index], cgutils.gep_inbounds(builder, pointer, 0, index)
    if isinstance(kind, types.BaseNamedTuple):
        return field
    return impl_ret_borrowed(context, builder, kind, builder.load(field))


def address_of(value: Fields) -> Fields:
    """Stands in for a named tuple until the calling function returns. The named tuples among its
    fields are given by address too."""
    return value


def _address_of(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Address(value)(value), generate


if not TYPE_CHECKING:
    address_of = intrinsic(_address_of)
