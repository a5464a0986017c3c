"""No output may take the place of an input, or of another output."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from mvcore.video.folder import images_in
from mvcore_model.errors import InputError


def protect(inputs: Iterable[str | Path | None], outputs: Iterable[Path | None]) -> None:
    """Refuse an output file that is an input under any name, is asked for twice, or is `-`."""
    paths = [path for path in outputs if path]
    read = [status for source in inputs if source for status in _statuses(source)]
    for index, path in enumerate(paths):
        if str(path) == "-":
            raise InputError("only the CSV of -o can go to standard output: name a file, not -")
        if path.is_file() and any(os.path.samestat(path.stat(), status) for status in read):
            raise InputError(f"cannot write {path}: it is an input of this run")
        if os.path.realpath(path) in map(os.path.realpath, paths[:index]):
            raise InputError(f"cannot write {path}: it is named for two outputs")


def _statuses(source: str | Path) -> list[os.stat_result]:
    if str(source) == "-":
        return [os.fstat(sys.stdin.fileno())]
    path = Path(source)
    return [each.stat() for each in (images_in(path) if path.is_dir() else [path]) if each.exists()]
