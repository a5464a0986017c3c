"""What HEVC fixes about motion: its units and parts, its filters, and how it predicts a vector.

This is for P slices with one reference picture and no temporal candidate. Clauses are those of
ITU-T H.265. The functions take only numbers and tuples, so compiled code can use them as they are.
"""

TREE = 64  # the side of a CTU
GRAIN = 4  # every part begins and ends at a multiple of this

# How a unit is cut: its parts as (x, y, width, height), in quarters of its side. These are
# PART_2Nx2N, 2NxN, Nx2N, 2NxnU, 2NxnD, nLx2N and nRx2N. A unit of 8x8 has only the first three.
SHAPES = (
    ((0, 0, 4, 4),),
    ((0, 0, 4, 2), (0, 2, 4, 2)),
    ((0, 0, 2, 4), (2, 0, 2, 4)),
    ((0, 0, 4, 1), (0, 1, 4, 3)),
    ((0, 0, 4, 3), (0, 3, 4, 1)),
    ((0, 0, 1, 4), (1, 0, 3, 4)),
    ((0, 0, 3, 4), (3, 0, 1, 4)),
)
WHOLE, TOP_BOTTOM, LEFT_RIGHT, THIN_TOP, THIN_BOTTOM, THIN_LEFT, THIN_RIGHT = range(len(SHAPES))

# The filters (8.5.3.3.3), by the quarter of a luma sample and by the eighth of a chroma sample.
# Rows are filtered first, and their sums are kept whole. The sum down a column of those is shifted
# down by `TAP_BITS`, and then rounded and shifted by as much again.
LUMA_TAPS = (
    (0, 0, 0, 64, 0, 0, 0, 0),
    (-1, 4, -10, 58, 17, -5, 1, 0),
    (-1, 4, -11, 40, 40, -11, 4, -1),
    (0, 1, -5, 17, 58, -10, 4, -1),
)
CHROMA_TAPS = (
    (0, 64, 0, 0),
    (-2, 58, 10, -2),
    (-4, 54, 16, -2),
    (-6, 46, 28, -4),
    (-4, 36, 36, -4),
    (-4, 28, 46, -6),
    (-2, 16, 54, -4),
    (-2, 10, 58, -2),
)
TAP_BITS = 6

Vector = tuple[int, int]  # in quarter pixels
Pixel = tuple[int, int]

# Of a neighbour that is intra, lies outside the picture or the slice, or is coded later.
NO_VECTOR = (1 << 15, 1 << 15)

# The vectors of a part's neighbours A1, B1, B0, A0 and B2: left, above, above right, below left
# and above left.
Around = tuple[Vector, Vector, Vector, Vector, Vector]

MERGE_CANDIDATES = 5
_FROM_NEIGHBOURS = 4  # of those, at most


def neighbours(x: int, y: int, w: int, h: int) -> tuple[Pixel, Pixel, Pixel, Pixel, Pixel]:
    """The pixels whose vectors are `Around` a part."""
    return (x - 1, y + h - 1), (x + w - 1, y - 1), (x + w, y - 1), (x - 1, y + h), (x - 1, y - 1)


def merge_candidate(around: Around, shape: int, part: int, index: int) -> Vector:
    """The vector that a `merge_idx` stands for (8.5.3.2.2 to 8.5.3.2.5).

    A unit's second part cannot merge with its first. A neighbour is compared with only some of
    those before it, so a vector may come twice. Zeros fill the list.
    """
    a1, b1, b0, a0, b2 = around
    if part and shape in (LEFT_RIGHT, THIN_LEFT, THIN_RIGHT):
        a1 = NO_VECTOR
    elif part:
        b1 = NO_VECTOR
    offers = ((a1, True), (b1, b1 != a1), (b0, b0 != b1), (a0, a0 != a1), (b2, a1 != b2 != b1))
    listed = 0
    for vector, is_new in offers:
        if vector != NO_VECTOR and is_new and listed < _FROM_NEIGHBOURS:
            if listed == index:
                return vector
            listed += 1
    return 0, 0


def predictors(around: Around) -> tuple[Vector, Vector]:
    """AMVP's two, by `mvp_l0_flag` (8.5.3.2.6): one from the left and another from above."""
    a1, b1, b0, a0, b2 = around
    left = a0 if a0 != NO_VECTOR else a1
    above = b0 if b0 != NO_VECTOR else b1 if b1 != NO_VECTOR else b2
    if left == NO_VECTOR:
        return (0, 0) if above == NO_VECTOR else above, (0, 0)
    return left, (0, 0) if above in (NO_VECTOR, left) else above


def difference_bins(difference: int) -> int:
    """The bins of one axis of a vector's difference from its predictor (7.3.8.9)."""
    bins, rest = 1, abs(difference)
    while rest:
        bins, rest = bins + 2, rest >> 1
    return bins
