"""Users' values, as the plain Python ones that the rest of mvcore relies on."""

import os
from typing import Any


def plain(value: Any) -> Any:
    """NumPy's numbers become Python's, a path becomes text, and a list or an array a tuple."""
    if type(value) is int:  # each frame's settings are checked, so this is the usual case
        return value
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, tuple | list):
        return tuple(map(plain, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def make_plain(record: object) -> None:
    """Do so to every field of a frozen dataclass."""
    vars(record).update({name: plain(value) for name, value in vars(record).items()})
