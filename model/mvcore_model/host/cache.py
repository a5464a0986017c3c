"""Where mvcore keeps what it can make again: compiled code, Verilog, simulators, Verilator.

One rule covers it all. An entry is a folder whose seal, written last, gives the size and checksum
of each file in it. An entry that differs from its seal counts as absent, and is made again.
"""

import hashlib
import json
import os
import shutil
import stat
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs
from filelock import FileLock

from mvcore_model.errors import ToolError

SEAL = "seal.json"


def cache_dir() -> Path:
    """The folder that `MVCORE_CACHE` names, or else the user's cache."""
    try:
        named = os.environ.get("MVCORE_CACHE") or platformdirs.user_cache_dir("mvcore")
        return Path(named).expanduser().absolute()
    except RuntimeError:
        raise ToolError("there is no home folder for the cache: set MVCORE_CACHE") from None


def entry(kind: str, *inputs: object) -> Path:
    """The folder for what is made from `inputs`."""
    return cache_dir() / kind / hashlib.sha256(repr(inputs).encode()).hexdigest()[:24]


def once(folder: Path, fill: Callable[[Path], object]) -> Path:
    """Have `fill` fill `folder`, unless it is intact. A second process waits for the first.

    The folder is filled in place, because a conda prefix cannot be moved.
    """
    if intact(folder):
        return folder
    check_writable(folder)
    with _writing(), FileLock(f"{folder}.lock"):
        if not intact(folder):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(exist_ok=True)
            fill(folder)
            seal(folder)
    return folder


def text(folder: Path, make: Callable[[], str]) -> str:
    """An entry that is one text."""
    once(folder, lambda _: (folder / "text").write_bytes(make().encode()))
    return (folder / "text").read_bytes().decode()


def seal(folder: Path) -> None:
    """Declare that a folder is as it should be."""
    files = (path for path in folder.rglob("*") if path.is_file() and path != folder / SEAL)
    listed = {str(path.relative_to(folder)): [*_outside(path), _checksum(path)] for path in files}
    (folder / SEAL).write_text(json.dumps(listed))


def intact(folder: Path, *, quick: bool = False) -> bool:
    """Whether a folder is as it was sealed. A `quick` look leaves out the checksums."""
    try:
        return all(
            _outside(folder / name) == outside and (quick or _checksum(folder / name) == checksum)
            for name, (*outside, checksum) in json.loads((folder / SEAL).read_bytes()).items()
        )
    except (OSError, ValueError, TypeError, AttributeError):
        return False


def check_writable(folder: Path) -> None:
    """Refuse, before the work, an entry that could not be kept."""
    with _writing():
        folder.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder.parent).close()


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ToolError(
            f"cannot write to the cache {cache_dir()}: {error.strerror}; "
            "set MVCORE_CACHE to another folder"
        ) from error


def _outside(file: Path) -> list[int]:
    """A file's size, and whether it can be run."""
    status = file.stat()
    return [status.st_size, status.st_mode & stat.S_IXUSR]


def _checksum(file: Path) -> int:
    checksum = 0
    with file.open("rb") as opened:
        while piece := opened.read(1 << 20):
            checksum = zlib.crc32(piece, checksum)
    return checksum
