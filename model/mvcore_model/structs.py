"""NumPy records that are declared as classes, so that mypy sees their fields.

Compiled code passes a record by address, and may change it.
"""

from collections.abc import Iterator
from typing import (
    Annotated,
    Any,
    ClassVar,
    Protocol,
    Self,
    TypeVar,
    cast,
    dataclass_transform,
    get_args,
    overload,
)

import numpy as np

Int8 = Annotated[int, np.int8]
Int16 = Annotated[int, np.int16]
Int32 = Annotated[int, np.int32]

Item = TypeVar("Item", covariant=True)


class Array(Protocol[Item]):
    """A NumPy array of structs. A field's name gives that field of all of them."""

    @overload
    def __getitem__(self, at: int) -> Item: ...
    @overload
    def __getitem__(self, at: str) -> np.ndarray: ...
    @overload
    def __getitem__(self, at: slice | np.ndarray) -> "Array[Item]": ...
    def __iter__(self) -> Iterator[Item]: ...
    def __len__(self) -> int: ...


@dataclass_transform(kw_only_default=True)
class Struct:
    """Calling a subclass gives one record. Fields have 64 bits unless their type says less."""

    dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        if hidden := [name for name in cls.__annotations__ if hasattr(np.record, name)]:
            raise TypeError(f"in plain Python, NumPy's own attributes would hide {hidden}")
        kinds = {name: (kind, *get_args(kind))[-1] for name, kind in cls.__annotations__.items()}
        cls.dtype = np.dtype((np.record, np.dtype(list(kinds.items()), align=True)))

    def __new__(cls, **fields: Any) -> Self:
        values = {**vars(cls), **fields}
        record = tuple(values[name] for name in cls.dtype.names or ())
        return cast(Self, np.array([record], cls.dtype)[0])

    @classmethod
    def zeros(cls, count: int) -> Array[Self]:
        return cast(Array[Self], np.zeros(count, cls.dtype))
