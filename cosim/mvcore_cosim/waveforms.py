"""Waveforms that a run leaves behind. They have fixed names, which a user's own may have too."""

import shutil
from itertools import chain, count
from pathlib import Path

from mvcore_model.host.files import whole

_MARK = b"$comment Written by mvcore, which may replace this file. $end\n"


def keep(source: Path, folder: Path) -> Path:
    """Copy a VCD file into a folder. Where its name is another's file, it gets a number."""
    names = chain([source.name], (f"{source.stem}-{number}.vcd" for number in count(2)))
    path = next(folder / name for name in names if _is_free(folder / name))
    with whole(path) as partial, partial.open("wb") as copy, source.open("rb") as original:
        copy.write(_MARK)
        shutil.copyfileobj(original, copy)
    return path


def _is_free(path: Path) -> bool:
    if not path.is_file():
        return not path.exists()
    with path.open("rb") as file:
        return file.read(len(_MARK)) == _MARK
