"""A short run of `make fuzz`, and the files with which longer runs broke a parser."""

import io
import zipfile

import numpy as np
import pytest

from mvcore.files.vectors import COLUMNS
from verification.fuzz import parsers
from verification.fuzz.parsers import PARSERS, Runaway, fate, fuzz


@pytest.mark.parametrize("name", PARSERS)
def test_a_parser_reads_some_files_and_refuses_the_rest(name):
    assert set(fuzz(name, 120)) == {"read", "refused"}


def csv(cell):
    return f"frame,{','.join(COLUMNS)}\n{','.join([cell] * (1 + len(COLUMNS)))}\n".encode()


def npz(shape, descr):
    """An array's header, and none of its items."""
    header = {"descr": descr, "fortran_order": False, "shape": shape}
    with (
        zipfile.ZipFile(file := io.BytesIO(), "w") as zipped,
        zipped.open("format.npy", "w") as npy,
    ):
        np.lib.format.write_array_header_1_0(npy, header)
    return file.getvalue()


FOUND = {
    "long_number.toml": b"range = " + b"9" * 5000,
    "nested.toml": b"range = " + b"[" * 9000,
    "long_search.toml": b'search = "' + b"a" * 300 + b'.py"',
    "long_key.toml": b"a." * 6000 + b"a = 1",
    "infinite.csv": csv("inf"),
    "nested.json": b"[" * 9000,
    "promised.npz": npz((10**9,), "<i8"),
    "hollow.npz": npz((10**8,), "|V0"),
    "promised.y4m": b"YUV4MPEG2 W8192 H8192 C444p16\nFRAME\n",
}


@pytest.mark.parametrize("name", FOUND)
def test_a_file_that_once_broke_a_parser_is_refused(name, tmp_path):
    (path := tmp_path / name).write_bytes(FOUND[name])
    assert fate(PARSERS[path.suffix[1:]][0], path) == "refused"


def test_a_hang_and_a_large_allocation_are_noticed(monkeypatch, tmp_path):
    def endless(path):
        while True:
            pass

    with pytest.raises(Runaway, match="MB of memory"):
        fate(lambda path: bytes(10**8), tmp_path)
    monkeypatch.setattr(parsers, "SECONDS", 0.05)
    with pytest.raises(Runaway, match="processor time"):
        fate(endless, tmp_path)
