"""Middlebury's `.flo` files: fields written as such, and the true flow of a clip read from them."""

import hashlib
import re
import shutil
import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mvcore.runs.field import Field, Pair, Sink
from mvcore.video.folder import images_in
from mvcore_model.errors import InputError
from mvcore_model.host import cache
from mvcore_model.host.files import make_folder, whole

Flow = NDArray[np.float32]  # by row, column and axis

_HEADER, _MAGIC = struct.Struct("<4sii"), b"PIEH"
# Where the truth is not known, a file has values above this.
_UNKNOWN = 1e9


@contextmanager
def to_folder(folder: Path) -> Iterator[Sink]:
    """A file for each frame, named by its number. Together they replace those of an earlier run.

    The format has no room for a mark, and readers take every file of the folder for flow. So it is
    a list of checksums in the cache that tells mvcore's files from true flow.
    """
    record, earlier, lines = cache.entry("flo", folder.resolve()), _files_in(folder), {}
    listed = cache.text(record, str).splitlines()
    for path in earlier:
        if not path.is_file() or _line(path.name, path.read_bytes()) not in listed:
            raise InputError(
                f"cannot write flow into {folder}: it holds {path.name}, which may be true flow; "
                "name another folder"
            )
    make_folder(folder)
    with ExitStack() as all_or_none:

        def write(pair: Pair) -> None:
            field = pair.field
            path = folder / f"{field.frame:06}.flo"
            data = _HEADER.pack(_MAGIC, *field.size) + field.flow.astype("<f4").tobytes()
            all_or_none.enter_context(whole(path)).write_bytes(data)
            lines[path] = _line(path.name, data)

        yield write
    shutil.rmtree(record)
    cache.text(record, lambda: "\n".join(lines.values()))
    for path in earlier:
        if path not in lines:
            path.unlink()


def _files_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!.]*.[fF][lL][oO]"))


def _line(name: str, data: bytes) -> str:
    return f"{hashlib.sha256(data).hexdigest()}  {name}"


def read(path: Path, size: tuple[int, int]) -> Flow:
    """The flow of frames of a size, with NaN where it is not known."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from error
    if len(data) < _HEADER.size or not data.startswith(_MAGIC):
        raise InputError(f"{path}: it is not a .flo file")
    _, width, height = _HEADER.unpack_from(data)
    if (width, height) != size:
        raise InputError(f"{path}: it is {width}x{height}, but the frames are {size[0]}x{size[1]}")
    if len(data) != _HEADER.size + 8 * width * height:
        raise InputError(f"{path}: it is damaged: its length is not that of {width}x{height}")
    flow = np.frombuffer(data, "<f4", offset=_HEADER.size).reshape(height, width, 2)
    known = (abs(flow) <= _UNKNOWN).all(axis=2, keepdims=True)
    if not known.any():
        raise InputError(f"{path}: it knows the flow of no pixel")
    return np.where(known, flow, np.nan)


def errors(field: Field, truth: Flow) -> NDArray[np.float32]:
    """Each pixel's end-point error, or NaN."""
    return np.linalg.norm(field.flow - truth, axis=2)


def truth_of(clip: Path) -> dict[int, Path]:
    """A clip's `.flo` files, by the frame that each starts from.

    They lie among a folder's images, and end in the same number as their image. Those of a video
    lie in a folder of its name, and end in the frame's number.
    """
    folder = clip if clip.is_dir() else clip.with_suffix("")
    files: dict[int | None, Path] = {}
    for path in _files_in(folder):
        if (other := files.setdefault(_number(path), path)) != path:
            raise InputError(f"{folder}: {other.name} and {path.name} are of the same frame")
    found = {number: path for number, path in files.items() if number is not None}
    if clip.is_dir() and (images := images_in(clip)):
        numbers = enumerate(map(_number, images))
        found = {frame: found[number] for frame, number in numbers if number in found}
    if not found:
        raise InputError(f"{clip}: --truth finds no .flo file with a frame's number in {folder}")
    return found


def _number(path: Path) -> int | None:
    digits = re.findall("[0-9]+", path.stem)
    return int(digits[-1]) if digits else None


class Scorer:
    """A sink that measures each field that has a truth."""

    def __init__(self, clip: Path) -> None:
        self._clip, self._files = clip, truth_of(clip)
        self._means: list[float] = []

    def __call__(self, pair: Pair) -> None:
        field = pair.field
        if path := self._files.get(field.frame):
            self._means.append(float(np.nanmean(errors(field, read(path, field.size)))))

    @property
    def error(self) -> float:
        """The mean end-point error, in pixels. Each frame weighs the same."""
        if not self._means:
            raise InputError(f"{self._clip}: none of the frames that were run has a .flo file")
        return float(np.mean(self._means))
