"""The controls as AXI4-Stream: a word for each block."""

from mvcore_model.spec.control_word import FARTHEST, SLICE_BITS, VECTOR_BITS, VECTOR_FIELDS
from mvcore_model.spec.settings import MAX_LAMBDA, MAX_QP
from mvcore_rtl.axi.words import packed

__all__ = ["BITS", "FARTHEST", "WORD"]

# No field crosses 32 bits, so a word is a C struct of bit fields.
WORD = packed(
    ("hint_x", VECTOR_BITS, "a vector that the search tries first, in pixels; (0, 0) for none"),
    ("left", VECTOR_BITS, "the lowest mvx that the block and its parts may have, in pixels"),
    ("right", VECTOR_BITS, "the highest"),
    ("intra", 1, "1 if the block will be intra, so that it predicts no neighbour's vector"),
    ("spare_x", 4, "0"),
    ("hint_y", VECTOR_BITS, "the hint, downwards"),
    ("top", VECTOR_BITS, "the lowest mvy"),
    ("bottom", VECTOR_BITS, "the highest"),
    ("spare_y", 5, "0"),
    ("qp", MAX_QP.bit_length(), f"in place of the setting; a value above {MAX_QP} counts as that"),
    ("lambda_", MAX_LAMBDA.bit_length(), "in place of the setting"),
    ("slice_x", SLICE_BITS, "the column of the first block of the block's slice, in blocks"),
    ("slice_y", SLICE_BITS, "its row"),
    signed=VECTOR_FIELDS,
)
BITS = sum(field.width for field in WORD)
