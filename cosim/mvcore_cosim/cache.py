"""Folders in the user's cache that are either finished or treated as absent."""

import hashlib
import shutil
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock

from mvcore_model.errors import ToolError

_MARK = "finished"


def key(*parts: object) -> str:
    """A folder name that changes with any of `parts`."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def finished(folder: Path) -> bool:
    """Whether `folder` was filled to the end."""
    return (folder / _MARK).exists()


def once(folder: Path, fill: Callable[[Path], None]) -> Path:
    """Have `fill` fill `folder`, unless that has been done. A second process waits for the first.

    The folder is filled in place and marked last, because a conda prefix cannot be moved.
    """
    if finished(folder):
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{folder}.lock"):
            if not finished(folder):
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                fill(folder)
                (folder / _MARK).touch()
    except OSError as error:
        raise ToolError(f"cannot fill {folder}: {error}") from error
    return folder
