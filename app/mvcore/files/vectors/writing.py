"""Writes vector files a frame at a time, so that a long clip takes no more memory."""

import csv
import json
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.lib import format as npy

from mvcore.files.spreadsheets import as_text
from mvcore.files.vectors import FORMAT, GEOMETRY, STATISTICS, kind_of
from mvcore.runs.design import Design
from mvcore.runs.field import Field, Pair, Sink
from mvcore_model.config import Config
from mvcore_model.host.files import whole
from mvcore_model.spec.results import row_of


@contextmanager
def to_file(path: Path, design: Design, size: tuple[int, int]) -> Iterator[Sink]:
    """The suffix chooses the format."""
    header = {
        "format": FORMAT,
        "width": size[0],
        "height": size[1],
        **design.tables(),
        "modes": design.config.plan.modes,
    }
    writer = {"csv": _csv, "json": _json, "npz": _npz}[kind_of(path)]
    with whole(path) as partial, writer(partial, design.config, header) as sink:
        yield sink


def to_text(file: TextIO, config: Config) -> Sink:
    """CSV on an open file."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(("frame", *(row_of(config).names or ()), *GEOMETRY))

    def write(pair: Pair) -> None:
        field = replace(pair.field, modes=tuple(map(as_text, pair.field.modes)))
        writer.writerows((field.frame, *row, *field.size, field.cell) for row in _plain(field))

    return write


def _plain(field: Field) -> Iterator[tuple[Any, ...]]:
    """The rows as text shows them: whole vectors with no fraction, and modes by name."""
    columns = {name: field.rows[name].tolist() for name in field.rows.dtype.names or ()}
    for axis in ("mvx", "mvy"):
        columns[axis] = [int(v) if v.is_integer() else v for v in columns[axis]]
    columns["mode"] = [field.modes[mode] for mode in columns["mode"]]
    for flag in [name for name in columns if field.rows.dtype[name] == np.bool_]:
        columns[flag] = map(int, columns[flag])
    return zip(*columns.values(), strict=True)


@contextmanager
def _csv(path: Path, config: Config, _: dict[str, Any]) -> Iterator[Sink]:
    with path.open("w", encoding="utf-8", newline="") as file:
        yield to_text(file, config)


@contextmanager
def _json(path: Path, config: Config, header: dict[str, Any]) -> Iterator[Sink]:
    with path.open("w", encoding="utf-8") as file:
        head = json.dumps(header | {"columns": row_of(config).names})
        file.write(head.removesuffix("}") + ', "fields": [')
        separator = "\n"

        def write(pair: Pair) -> None:
            nonlocal separator
            field = pair.field
            record = {"frame": field.frame, "psnr": field.psnr, "rows": list(_plain(field))}
            record |= {"statistics": field.statistics._asdict()} if field.statistics else {}
            file.write(separator + json.dumps(record, separators=(",", ":")))
            separator = ",\n"

        yield write
        file.write("\n]}\n")


@contextmanager
def _npz(path: Path, config: Config, header: dict[str, Any]) -> Iterator[Sink]:
    """A zip takes its members one after another, so each column waits in a file of its own."""
    types: dict[str, np.dtype] = {"frame": np.dtype(np.int32), "psnr": np.dtype(np.float64)}
    types |= {name: row_of(config)[name] for name in row_of(config).names or ()}
    sums = {f"statistics_{name}": np.dtype(kind) for name, kind in STATISTICS.items()}
    types |= sums if config.statistics else {}
    with ExitStack() as stack:
        spools = {
            name: stack.enter_context(tempfile.TemporaryFile(dir=path.parent)) for name in types
        }

        def write(pair: Pair) -> None:
            field = pair.field
            values = {"frame": np.full(len(field.rows), field.frame), "psnr": [field.psnr]}
            values |= dict(zip(sums, field.statistics or (), strict=False))
            for name, spool in spools.items():
                column = values[name] if name in values else field.rows[name]
                spool.write(np.asarray(column, types[name]).tobytes())

        yield write
        # Tables become JSON text, so that NumPy loads the file without pickles.
        header |= {key: json.dumps(each) for key, each in header.items() if isinstance(each, dict)}
        np.savez(archive := stack.enter_context(path.open("w+b")), **header)
        with zipfile.ZipFile(archive, "a", zipfile.ZIP_DEFLATED) as zipped:
            for name, spool in spools.items():
                shape = (spool.tell() // types[name].itemsize,)
                about = {"descr": types[name].str, "fortran_order": False, "shape": shape}
                spool.seek(0)
                with zipped.open(f"{name}.npy", "w", force_zip64=True) as member:
                    npy.write_array_header_1_0(member, about)
                    shutil.copyfileobj(spool, member)
