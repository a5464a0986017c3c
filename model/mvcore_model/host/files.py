"""Output files are written whole or not at all, and text is read as it was saved."""

import errno
import json
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mvcore_model.errors import InputError, ToolError

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

_unfinished: set[Path] = set()


def encoding_of(data: bytes) -> str:
    """UTF-8 or UTF-16, with or without a byte-order mark, by a text's first four bytes."""
    return json.detect_encoding(data)


@contextmanager
def whole(path: str | Path) -> Iterator[Path]:
    """Yield an empty file with the same suffix, which takes the place of `path` on success.

    A path that cannot be written is refused on entry, before any work is done.
    """
    path = Path(path)
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    # A pipe or a device is filled, never replaced; a link keeps pointing at its file.
    special = path.exists() and not path.is_file()
    target = path if special else Path(os.path.realpath(path))
    folder = Path(tempfile.gettempdir()) if special else target.parent
    partial = folder / f".partial-{secrets.token_hex(4)}{path.suffix}"
    _unfinished.add(partial)
    try:
        _create(partial, path)
        yield partial
        _deliver(partial, target, special)
    except OSError as error:
        if error.errno in _FULL:
            raise _refusal(path, error) from error
        raise
    finally:
        _remove(partial)


def abandon() -> None:
    """Remove every file that `whole` has open, for a process that may get no further."""
    for partial in list(_unfinished):
        _remove(partial)


def make_folder(folder: str | Path) -> None:
    """Make a folder for output, and those above it, unless they are there."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error


def _create(partial: Path, path: Path) -> None:
    try:
        partial.touch(exist_ok=False)
    except OSError as error:
        raise _refusal(path, error) from error


def _remove(partial: Path) -> None:
    with suppress(OSError):
        partial.unlink()
    _unfinished.discard(partial)


def _deliver(partial: Path, target: Path, special: bool) -> None:
    if special:
        with partial.open("rb") as source, target.open("wb") as sink:
            shutil.copyfileobj(source, sink)
        return
    if target.exists():
        shutil.copymode(target, partial)
    partial.replace(target)


def _refusal(path: Path, error: OSError) -> Exception:
    if error.errno == errno.ENOENT:
        return InputError(f"cannot write {path}: there is no folder {path.parent}")
    kind = ToolError if error.errno in _FULL else InputError
    return kind(f"cannot write {path}: {error.strerror}")
