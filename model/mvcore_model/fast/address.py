"""Lets compiled functions pass a named tuple by address. By value, a tuple of many arrays becomes
a hundred arguments at every call, which is slow to run and far slower to compile."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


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
        return dict(zip(address.target.fields, address.target.types, strict=True)).get(name)


@lower_getattr_generic(_Address)
def _load_field(context: Any, builder: Any, address: _Address, pointer: Any, name: str) -> Any:
    index = address.target.fields.index(name)
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
    return impl_ret_borrowed(context, builder, address.target.types[index], field)


@intrinsic
def address_of(typing: Any, value: Any) -> Any:
    """Stands in for a named tuple until the calling function returns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Address(value)(value), generate
