"""The sizes of the fields in a word of the controls."""

from mvcore_model.config import MAX_SIDE
from mvcore_model.tiling import BLOCK

# A hint or a limit counts whole pixels, with a sign.
VECTOR_FIELDS = ("hint_x", "hint_y", "left", "right", "top", "bottom")
VECTOR_BITS = 9
FARTHEST = (1 << VECTOR_BITS - 1) - 1

# A slice's first block is named by its column and its row.
SLICE_BITS = (MAX_SIDE // BLOCK - 1).bit_length()
