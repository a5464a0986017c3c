"""The result word."""

from itertools import chain

from mvcore_model.config import Config
from mvcore_model.spec.video import RESULT_BYTES
from mvcore_model.tiling import BLOCK
from mvcore_rtl.axi.words import Field, packed

# The `mode` of the word that closes the packet of an aborted frame.
ABORTED = 255

# Every field is a C integer at its own alignment, so a DMA fills an array of plain structs.
RESULT = packed(
    ("x", 16, "the block's left column, in pixels"),
    ("y", 16, "its top row"),
    ("mvx", 16, "the vector, to the right, in the core's unit: whole, half or quarter pixels"),
    ("mvy", 16, "the vector, downwards"),
    ("sad", 32, "the SAD at the vector, or its SATD or coded cost, without the rate"),
    ("w", 8, "the block's width"),
    ("h", 8, "its height"),
    ("mode", 8, f"how the search ended; {ABORTED} marks the word that closes an aborted frame"),
    ("intra", 8, "1 to code the block as intra; 0 in a core with no decision"),
    signed=("mvx", "mvy"),
)
# The fields that options add take the upper bits of `sad`. Each has the same place in every core.
SAD = next(field for field in RESULT if field.name == "sad")
SMOOTH_FIELDS = (
    Field("confidence", 84, 8, "how well the cells around agree, and are trusted, from 0 to 255"),
    Field("moving", 92, 1, "1 if the cell moves"),
)
CODED_FIELDS = (
    Field(
        "skip", 94, 1, "1 if the vector is the skip vector, and no luma residual is worth sending"
    ),
    Field("ends_block", 95, 1, "1 if this is the macroblock's last part"),
)
_SHARE = "the cell's share of its part's SAD or SATD, before smoothing"
RESULT_BITS = 8 * RESULT_BYTES

# The values of the fields that a core's `result` stream may lack.
IMPLIED = {"w": BLOCK, "h": BLOCK, "intra": 0, "spare": 0}


def divided_sad(*, smooth: bool, coded_cost: bool) -> tuple[Field, ...]:
    """The fields that lie in the bits of `sad`, from the lowest up."""
    added, top = SMOOTH_FIELDS * smooth + CODED_FIELDS * coded_cost, SAD.low + SAD.width
    starts = [field.low for field in added] + [top]
    divided = [SAD._replace(width=starts[0] - SAD.low, doc=_SHARE if smooth else SAD.doc)]
    for field, following in zip(added, starts[1:], strict=True):
        end = field.low + field.width
        divided += [field, Field("spare", end, following - end, "0")]
    return tuple(field for field in divided if field.width)


def result_word(config: Config) -> tuple[Field, ...]:
    sad = divided_sad(smooth=config.smooth, coded_cost=config.coded_cost)
    return tuple(chain.from_iterable(sad if one == SAD else (one,) for one in RESULT))
