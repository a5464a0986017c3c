"""Loads a vector file back."""

import csv
import json
import math
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mvcore.field import Field, cell_of
from mvcore.vectors import COLUMNS, FORMAT, kind_of
from mvcore_model.errors import InputError
from mvcore_model.spec.results import ROW, Rows

# What the readers of text, zip archives and arrays raise. RuntimeError is for nesting that is too
# deep, and for an archive that claims a password or an unknown compression.
_DAMAGE = (
    *(ValueError, TypeError, ArithmeticError, RuntimeError, EOFError),
    *(csv.Error, zipfile.BadZipFile, zlib.error),
)


@dataclass(frozen=True)
class VectorFile:
    """`config` and `settings` are the keys of a configuration file. CSV has neither, nor PSNR, and
    gives the size as far as the blocks reach."""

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
    with path.open(encoding="utf-8-sig", newline="") as file:
        names, *lines = filter(None, csv.reader(file))
    columns = _columns(names, lines)
    modes = tuple(dict.fromkeys(columns["mode"]))
    rows = _rows(columns, modes)
    size = int((rows["x"] + rows["w"]).max()), int((rows["y"] + rows["h"]).max())
    frames = _split(np.array(columns["frame"], int), rows)
    cell = int(np.gcd.reduce(np.concatenate([rows[name] for name in "xywh"])))
    return VectorFile([Field(n, size, math.nan, part, modes, cell) for n, part in frames], {}, {})


def _json(path: Path) -> VectorFile:
    document = json.loads(path.read_bytes())
    size, modes = _header(document)
    cell, fields = _cell(document["config"]), []
    for record in document["fields"]:
        rows = _rows(_columns(document["columns"], record["rows"]), modes)
        fields.append(Field(record["frame"], size, record["psnr"], rows, modes, cell))
    return VectorFile(fields, document["config"], document["settings"])


def _npz(path: Path) -> VectorFile:
    with zipfile.ZipFile(path) as zipped:
        for member in zipped.infolist():
            _check_length(zipped, member)
    with path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
        arrays = dict(archive)
    size, modes = _header(arrays)
    rows = np.zeros(len(arrays["frame"]), ROW)
    for name in COLUMNS:
        rows[name] = arrays[name]
    frames = zip(_split(arrays["frame"], rows), arrays["psnr"].tolist(), strict=True)
    config, settings = (json.loads(str(arrays[table])) for table in ("config", "settings"))
    fields = [
        Field(number, size, psnr, part, modes, _cell(config)) for (number, part), psnr in frames
    ]
    return VectorFile(fields, config, settings)


def _check_length(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """NumPy takes the memory that an array's header asks for before it reads any of it."""
    with archive.open(member) as file:
        np.lib.format.read_magic(file)
        shape, _, kind = np.lib.format.read_array_header_1_0(file)
    if math.prod(shape) * max(kind.itemsize, 1) > member.file_size:
        raise ValueError(f"{member.filename} is shorter than its header says")


def _cell(config: dict[str, Any]) -> int:
    return cell_of(config["block"], config["partitions"])


def _header(file: Mapping[str, Any]) -> tuple[tuple[int, int], tuple[str, ...]]:
    if file["format"] != FORMAT:
        raise InputError(f"it has format {file['format']}, and this mvcore reads format {FORMAT}")
    return (int(file["width"]), int(file["height"])), tuple(map(str, file["modes"]))


def _columns(names: list[str], lines: list[list[Any]]) -> dict[str, Sequence[Any]]:
    if not lines or any(len(line) != len(names) for line in lines):
        raise ValueError(f"it needs rows of {len(names)} values each")
    return dict(zip(names, zip(*lines, strict=True), strict=True))


def _rows(columns: dict[str, Sequence[Any]], modes: tuple[str, ...]) -> Rows:
    rows = np.zeros(len(columns["mode"]), ROW)
    for name in COLUMNS:
        values = columns[name]
        rows[name] = list(map(modes.index if name == "mode" else float, values))
    return rows


def _split(numbers: np.ndarray, rows: Rows) -> list[tuple[int, Rows]]:
    order = np.argsort(numbers, kind="stable")
    frames, starts = np.unique(numbers[order], return_index=True)
    return list(zip(frames.tolist(), np.split(rows[order], starts[1:]), strict=True))
