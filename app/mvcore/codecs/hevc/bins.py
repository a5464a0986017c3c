"""Bins, as the syntax lists them for CABAC: each with its context, and the codes made of them."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.hevc import TREE
from mvcore_model.structs import Struct

INITIAL: list[tuple[int, int]] = []  # each context's initValue, in an I and in a P slice (9.3.2.2)


def _contexts(in_p_slices: str, in_i_slices: str | None = None) -> int:
    """Add those of a syntax element, and give the number of the first."""
    first, values = len(INITIAL), (in_i_slices or in_p_slices).split()
    INITIAL.extend(zip(map(int, values), map(int, in_p_slices.split()), strict=True))
    return first


_LAST = (
    "125 110 94 110 95 79 125 111 110 78 110 111 111 95 94 108 123 108",
    "110 110 124 125 140 153 125 127 140 109 111 143 127 111 79 108 123 63",
)

SPLIT_CU = _contexts("107 139 126", "139 141 157")
CU_SKIP = _contexts("197 185 201")
PRED_MODE = _contexts("149")
PART_MODE = _contexts("154 139 154 154", "184 154 154 154")
PREV_INTRA_LUMA_PRED = _contexts("154", "184")
INTRA_CHROMA_PRED_MODE = _contexts("152", "63")
MERGE = _contexts("110")
MERGE_IDX = _contexts("122")
MVD_GREATER0 = _contexts("140")
MVD_GREATER1 = _contexts("198")
MVP = _contexts("168")
RQT_ROOT_CBF = _contexts("79")
CBF_LUMA = _contexts("153 111", "111 141")
CBF_CHROMA = _contexts("149 107", "94 138")
LAST_X, LAST_Y = _contexts(*_LAST), _contexts(*_LAST)
CODED_SUB_BLOCK = _contexts("121 140 61 154", "91 171 134 141")
SIG_LUMA = _contexts(
    "155 154 139 153 139 123 123 63 153" + " 166 183 140 136 153 154" * 3,
    "111 111 125 110 110 94 124 108 124" + " 107 125 141 179 153 125" * 3,
)
SIG_CHROMA = _contexts(
    "170 153 123 123 107 121 107 121 167 151 183 140 151 183 140",
    "140 139 182 182 152 136 152 136 153 136 139 111 136 139 111",
)
GREATER1 = _contexts(
    "154 196 196 167 154 152 167 182 182 134 149 136 153 121 136 137 "
    "169 194 166 167 154 167 137 182",
    "140 92 137 138 140 152 138 139 153 74 149 92 139 107 122 152 140 179 166 182 140 227 122 197",
)
GREATER2 = _contexts("107 167 91 122 107 167", "138 153 136 167 152 152")

CONTEXTS = len(INITIAL)

# These stand in for a context: for a bin with even odds, for one that may end the arithmetic code,
# and for a bit of PCM after such an end.
BYPASS, TERMINATE, RAW = range(CONTEXTS, CONTEXTS + 3)

_MOST = 40 * TREE * TREE * 3 // 2  # in a unit: a level of 16 bits has fewer than 40


class Bins(Struct):
    count: int
    contexts: Annotated[NDArray[np.uint8], (np.uint8, _MOST)]
    values: Annotated[NDArray[np.uint8], (np.uint8, _MOST)]


@inline
def add(bins: Bins, context: int, value: int) -> None:
    bins.contexts[bins.count], bins.values[bins.count] = context, value
    bins.count += 1


@inner
def add_bits(bins: Bins, context: int, value: int, length: int) -> None:
    """The low bits of a value, the most significant first."""
    for bit in range(length - 1, -1, -1):
        add(bins, context, value >> bit & 1)


@inner
def add_exp_golomb(bins: Bins, value: int, order: int) -> None:
    """9.3.3.5."""
    while value >> order:
        add(bins, BYPASS, 1)
        value, order = value - (1 << order), order + 1
    add_bits(bins, BYPASS, value, order + 1)
