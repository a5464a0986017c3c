"""Writes bits, the most significant first: headers from Python, and slices from compiled code."""

import numpy as np
from numpy.typing import NDArray

from mvcore_model.host.jit import inner

Bytes = NDArray[np.uint8]
Codes = NDArray[np.int64]  # the last axis is (bits, length), and a length of 0 means no code
Field = tuple[int, int]  # a value and its width


def spelled(*fields: Field) -> str:
    """Fields as zeros and ones, with any higher bits dropped."""
    return "".join(f"{value % (1 << width):0{width}b}" for value, width in fields)


def packed(bits: str) -> bytes:
    """Zeros and ones as bytes. Zeros fill the last one."""
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8)


def code_row(text: str) -> Codes:
    """Codes that are spelled as in the standards, with spaces between them."""
    return np.array([(int(code, 2), len(code)) for code in text.split()], np.int64)


def code_rows(text: str) -> Codes:
    """Rows of codes, with semicolons between them."""
    rows = [code_row(part) for part in text.split(";")]
    longest = max(map(len, rows))
    return np.stack([np.pad(row, ((0, longest - len(row)), (0, 0))) for row in rows])


@inner
def put(out: Bytes, at: int, bits: int, length: int) -> int:
    """Write the low `length` bits, at most 24, over zeros at a bit position. Give the next one."""
    word = (bits & ((1 << length) - 1)) << (32 - at % 8 - length)
    for byte in range(4):
        out[at // 8 + byte] |= (word >> (24 - 8 * byte)) & 0xFF
    return at + length


@inner
def put_code(out: Bytes, at: int, table: Codes, index: int) -> int:
    return put(out, at, table[index, 0], table[index, 1])
