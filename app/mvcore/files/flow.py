"""Files of flow: fields written as Middlebury's `.flo`, and those or KITTI's PNG files read."""

import hashlib
import shutil
import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import av
import numpy as np
from numpy.typing import NDArray

from mvcore.runs.field import Field, Pair, Sink
from mvcore_model.errors import InputError
from mvcore_model.host import cache
from mvcore_model.host.files import make_folder, whole

Flow = NDArray[np.float32]  # by row, column and axis

_HEADER, _MAGIC = struct.Struct("<4sii"), b"PIEH"
# Where the truth is not known, a file has values above this.
_UNKNOWN = 1e9
# KITTI counts so many steps to a pixel, from the middle of 16 bits.
_STEPS, _MIDDLE = 64, 1 << 15


@contextmanager
def to_folder(folder: Path) -> Iterator[Sink]:
    """A file for each frame, named by its number. Together they replace those of an earlier run.

    The format has no room for a mark, and readers take every file of the folder for flow. So it is
    a list of checksums in the cache that tells mvcore's files from true flow.
    """
    record, earlier, lines = _record(folder), files_in(folder), {}
    for path in earlier:
        if not is_ours(path):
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
    shutil.rmtree(record, ignore_errors=True)
    cache.text(record, lambda: "\n".join(lines.values()))
    for path in earlier:
        if path not in lines:
            path.unlink()


def is_ours(path: Path) -> bool:
    """Whether mvcore wrote a file, as it is."""
    listed = cache.text(_record(path.parent), str).splitlines()
    return path.is_file() and _line(path.name, path.read_bytes()) in listed


def _record(folder: Path) -> Path:
    return cache.entry("flo", folder.resolve())


def files_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!.]*.[fF][lL][oO]"))


def _line(name: str, data: bytes) -> str:
    return f"{hashlib.sha256(data).hexdigest()}  {name}"


def read(path: Path, size: tuple[int, int]) -> Flow:
    """The flow of frames of a size, with NaN where it is not known."""
    try:
        flow = _kitti(path) if path.suffix.lower() == ".png" else _middlebury(path)
    except (OSError, av.FFmpegError) as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from error
    if flow.shape[1::-1] != size:
        height, width, _ = flow.shape
        raise InputError(f"{path}: it is {width}x{height}, but the frames are {size[0]}x{size[1]}")
    if np.isnan(flow).all():
        raise InputError(f"{path}: it knows the flow of no pixel")
    return flow


def _middlebury(path: Path) -> Flow:
    data = path.read_bytes()
    if len(data) < _HEADER.size or not data.startswith(_MAGIC):
        raise InputError(f"{path}: it is not a .flo file")
    _, width, height = _HEADER.unpack_from(data)
    if min(width, height) < 0 or len(data) != _HEADER.size + 8 * width * height:
        raise InputError(f"{path}: it is damaged: its length is not that of {width}x{height}")
    flow = np.frombuffer(data, "<f4", offset=_HEADER.size).reshape(height, width, 2)
    return np.where((abs(flow) <= _UNKNOWN).all(axis=2, keepdims=True), flow, np.nan)


def _kitti(path: Path) -> Flow:
    """Red and green are the vector, and blue says whether that is known."""
    frames = av.VideoCodecContext.create("png", "r").decode(av.Packet(path.read_bytes()))
    if [frame.format.name for frame in frames] != ["rgb48be"]:
        raise InputError(f"{path}: it is not KITTI's flow, which is RGB of 16 bits")
    samples = frames[0].to_ndarray().astype(np.float32)
    return np.where(samples[..., 2:], (samples[..., :2] - _MIDDLE) / _STEPS, np.nan)


def errors(field: Field, truth: Flow) -> NDArray[np.float32]:
    """Each pixel's end-point error, or NaN."""
    return np.linalg.norm(field.flow - truth, axis=2)
