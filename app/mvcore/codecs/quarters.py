"""What H.264 and HEVC ask of a core: vectors in quarter pixels, at the lambda of their QP."""

import numpy as np
from numpy.typing import NDArray

from mvcore_model.config import QUARTERS
from mvcore_model.errors import InputError
from mvcore_model.spec.results import Rows

DEFAULT_QP = 27
MAX_RANGE = 2047  # in pixels: H.264's across, at every level


def lambda_for(qp: int) -> int:
    """The weight of a bit against the SAD or the SATD. It doubles with the quantiser's step."""
    return max(1, round(2 ** ((qp - 12) / 6)))


def vectors_of(rows: Rows, range_y: int = MAX_RANGE) -> NDArray[np.int32]:
    """Each row's x and y, in quarter pixels."""
    vectors = np.stack([rows["mvx"], rows["mvy"]], axis=-1)
    if not (np.abs(vectors) <= (MAX_RANGE, range_y)).all():
        raise InputError(f"a vector is longer than {MAX_RANGE} pixels across or {range_y} down")
    if (vectors * QUARTERS % 1).any():
        raise InputError("a stream has no vector finer than a quarter of a pixel")
    return (vectors * QUARTERS).astype(np.int32)
