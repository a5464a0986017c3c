"""Loads a vector file back."""

import csv
import itertools
import json
import math
import warnings
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mvcore.files.spreadsheets import from_text
from mvcore.files.vectors import FORMAT, GEOMETRY, STATISTICS, kind_of, row_of_file
from mvcore.files.vectors.checks import place, rows_of, statistics_of, tiled
from mvcore.runs.field import Field, cell_of
from mvcore_model.config import CHOICES, MAX_SIDE, check_whole
from mvcore_model.errors import InputError
from mvcore_model.host.files import encoding_of
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.results import Rows
from mvcore_model.tiling import Tiling
from mvcore_model.values import plain

# Lines of CSV that are held as text at one time.
_BATCH = 256

# What the readers of text, zip archives and arrays raise. RuntimeError is for nesting that is too
# deep, and for an archive that claims a password or an unknown compression.
_DAMAGE = (
    *(ValueError, TypeError, ArithmeticError, RuntimeError, EOFError, IndexError, AttributeError),
    *(csv.Error, zipfile.BadZipFile, zlib.error),
)


@dataclass(frozen=True)
class VectorFile:
    """`config` and `settings` are the keys of a configuration file. CSV has neither, nor PSNR, nor
    statistics."""

    fields: list[Field]
    config: dict[str, Any]
    settings: dict[str, Any]


def load_vectors(path: str | Path) -> VectorFile:
    """Read a `.csv`, `.json` or `.npz` file that `mvcore estimate` wrote."""
    read = {"csv": _csv, "json": _json, "npz": _npz}[kind_of(Path(path))]
    try:
        with np.errstate(over="raise", invalid="raise"):
            return read(Path(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from error
    except KeyError as error:
        raise InputError(f"{path}: it is not a vector file: {error} is missing") from error
    except _DAMAGE as error:
        raise InputError(f"{path}: it is damaged, or not a vector file: {error}") from error


def _csv(path: Path) -> VectorFile:
    modes: dict[str, int] = {}
    stated: dict[str, set[float]] = defaultdict(set)
    pieces = defaultdict(list)
    for texts in _batches(path):
        numeric = (name for name in ("frame", *(row_of_file(texts).names or ())) if name != "mode")
        columns = {name: _numbers(texts, name) for name in numeric}
        columns["mode"] = [modes.setdefault(mode.strip(), len(modes)) for mode in texts["mode"]]
        for number, rows in _split(columns["frame"], rows_of(columns, len(modes))):
            pieces[number].append(rows)
        for name in texts.keys() & GEOMETRY:
            stated[name].update(_numbers(texts, name))
    if not pieces:
        raise ValueError("it has no rows")
    frames = {number: np.concatenate(pieces.pop(number)) for number in sorted(pieces)}
    geometry = _reached(frames.values()) | {name: _one(name, stated[name]) for name in stated}
    width, height, cell = (geometry[name] for name in GEOMETRY)
    if cell % GRAIN:
        raise ValueError(f"a cell cannot have a side of {cell}")
    names = tuple(map(from_text, modes))
    fields = [_field(n, (width, height), math.nan, frames.pop(n), names, cell) for n in [*frames]]
    if "height" not in stated and len(fields) == 1 and not fields[0].rows["y"].any():
        doubt = f"it states no size, and is one row of blocks, {width}x{height}: it may be cut off"
        warnings.warn(f"{path}: {doubt}", stacklevel=3)
    return VectorFile(fields, {}, {})


def _reached(frames: Collection[Rows]) -> dict[str, int]:
    """For a file that does not state its geometry: as far as the blocks reach, and their grid."""
    width, height = (
        max(int((rows[start] + rows[side]).max()) for rows in frames)
        for start, side in ("xw", "yh")
    )
    sides = (np.gcd.reduce(rows[name]) for rows in frames for name in "xywh")
    return {"width": width, "height": height, "cell": math.lcm(math.gcd(*sides), GRAIN)}


def _one(name: str, values: set[float]) -> int:
    value, *others = sorted(values)
    if others:
        raise InputError(f"its rows differ in {name}: {value:g} and {others[0]:g}")
    if not (value.is_integer() and 1 <= value <= MAX_SIDE):
        raise InputError(f"{name} cannot be {value:g}")
    return int(value)


def _batches(path: Path) -> Iterator[dict[str, tuple[str, ...]]]:
    """The columns of some lines at a time, under their headings in lower case."""
    with path.open("rb") as file:
        encoding = encoding_of(file.read(4))
    with path.open(encoding=encoding, errors="replace", newline="") as file:
        heading = next((line for line in file if "mvx" in line.lower()), None)
        if heading is None:
            raise KeyError("mvx")
        delimiter = csv.Sniffer().sniff(heading, ",;\t|").delimiter
        table = csv.reader(itertools.chain([heading], file), delimiter=delimiter)
        names = [name.strip().lower() for name in next(table)]
        lines: Iterator[list[str]] = (line for line in table if "".join(line).strip())
        if heading.isupper():  # and so are the modes
            lines = ([cell.lower() for cell in line] for line in lines)
        while batch := list(itertools.islice(lines, _BATCH)):
            if short := [line for line in batch if len(line) != len(names)]:
                start = delimiter.join(short[0][:3])
                raise ValueError(f"the row that starts {start!r} does not have {len(names)} values")
            yield dict(zip(names, zip(*batch, strict=True), strict=True))


def _numbers(texts: dict[str, tuple[str, ...]], name: str) -> list[Any]:
    numbers = []
    for at, text in enumerate(texts[name]):
        try:
            numbers.append(float(text.replace(",", ".")))
        except ValueError:
            raise InputError(f"{place(texts, at)}: {name} cannot be {text!r}") from None
    return numbers


def _json(path: Path) -> VectorFile:
    document = json.loads(path.read_bytes(), parse_float=_whole_if_so, object_hook=_compact)
    size, modes = _header(document)
    cell, fields = _cell(document["config"]), []
    for record in document["fields"]:
        columns = dict(zip(document["columns"], record.pop("rows"), strict=True))
        columns["frame"] = np.full(len(columns["mode"]), record["frame"])
        if unknown := set(columns["mode"].tolist()) - set(modes):
            raise InputError(f"frame {record['frame']}: mode cannot be {unknown.pop()!r}")
        columns["mode"] = list(map(modes.index, columns["mode"]))
        rows = rows_of(columns, len(modes))
        field = _field(record["frame"], size, record["psnr"], rows, modes, cell)
        fields.append(_with_statistics(field, record.get("statistics")))
    return VectorFile(fields, document["config"], document["settings"])


def _whole_if_so(text: str) -> float:
    """Many programs write 16 as 16.0."""
    number = float(text)
    return int(number) if number.is_integer() else number


def _compact(table: dict[str, Any]) -> dict[str, Any]:
    """A frame's rows become columns as soon as they are read: lists take far more memory."""
    if "rows" in table:
        table["rows"] = [np.array(column) for column in zip(*table["rows"], strict=True)]
    return table


def _npz(path: Path) -> VectorFile:
    with zipfile.ZipFile(path) as zipped:
        for member in zipped.infolist():
            _check_length(zipped, member)
    with path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
        size, modes = _header(archive)
        parts = _split(archive["frame"], rows_of(archive, len(modes)))
        frames = zip(parts, archive["psnr"].tolist(), strict=True)
        config, settings = (json.loads(str(archive[table])) for table in ("config", "settings"))
        arrays = {name: f"statistics_{name}" for name in STATISTICS}
        sums = {name: archive[key].tolist() for name, key in arrays.items() if key in archive}
    fields = [_field(n, size, psnr, rows, modes, _cell(config)) for (n, rows), psnr in frames]
    if config.get("statistics"):
        records = (dict(zip(sums, one, strict=True)) for one in zip(*sums.values(), strict=True))
        fields = [_with_statistics(*both) for both in zip(fields, records, strict=True)]
    return VectorFile(fields, config, settings)


def _check_length(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """NumPy takes the memory that an array's header asks for before it reads any of it."""
    with archive.open(member) as file:
        np.lib.format.read_magic(file)
        shape, _, kind = np.lib.format.read_array_header_1_0(file)
    if math.prod(shape) * max(kind.itemsize, 1) > member.file_size:
        raise ValueError(f"{member.filename} is shorter than its header says")


def _cell(config: dict[str, Any]) -> int:
    if config["block"] not in CHOICES["block"]:
        raise ValueError(f"a block cannot have a side of {config['block']!r}")
    return cell_of(Tiling(int(config["block"]), config["partitions"], bool(config.get("smooth"))))


def _header(file: Mapping[str, Any]) -> tuple[tuple[int, int], tuple[str, ...]]:
    if file["format"] != FORMAT:
        raise InputError(
            f"it has format {plain(file['format'])!r}, and this mvcore reads format {FORMAT}"
        )
    width, height = int(file["width"]), int(file["height"])
    for side in (width, height):
        check_whole("each side of a frame", side, 1, MAX_SIDE)
    return (width, height), tuple(map(str, file["modes"]))


def _field(
    frame: int, size: tuple[int, int], psnr: float, rows: Rows, modes: tuple[str, ...], cell: int
) -> Field:
    return Field(int(frame), size, float(psnr), tiled(frame, rows, size, cell), modes, cell)


def _with_statistics(field: Field, values: Mapping[str, Any] | None) -> Field:
    return replace(field, statistics=statistics_of(field.frame, values)) if values else field


def _split(frames: Any, rows: Rows) -> Iterator[tuple[int, Rows]]:
    """The rows of each frame, by rising number."""
    order = np.argsort(frames, kind="stable")
    numbers, starts = np.unique(np.asarray(frames, int)[order], return_index=True)
    for number, chosen in zip(numbers.tolist(), np.split(order, starts[1:]), strict=True):
        yield number, rows[chosen]
