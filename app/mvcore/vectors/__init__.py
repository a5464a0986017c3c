"""Vector files: CSV, JSON and NPZ, with the same columns in each."""

from pathlib import Path

from mvcore_model.errors import InputError
from mvcore_model.spec.results import ROW

FORMAT = 1
COLUMNS: tuple[str, ...] = ROW.names or ()


def kind_of(path: Path) -> str:
    kind = path.suffix[1:].lower()
    if kind not in ("csv", "json", "npz"):
        raise InputError(f"{path}: a vector file's name must end in .csv, .json or .npz")
    return kind
