"""The interpolator: the samples between pixels, as MPEG-2 defines them."""

from math import ceil, floor

from mvcore_model.reference import window
from mvcore_model.reference.blocks import Box, Samples, Vector


def candidate(planes: Samples, box: Box, vector: Vector) -> Samples:
    """The samples at a vector of whole or half pixels.

    Each is the rounded mean of the one, two or four pixels that lie nearest.
    """
    nearest = [
        window.read(planes, box, mvx, mvy)
        for mvy in {floor(vector.y), ceil(vector.y)}
        for mvx in {floor(vector.x), ceil(vector.x)}
    ]
    return (sum(nearest[1:], nearest[0]) + len(nearest) // 2) // len(nearest)
