"""The compensation stage: the picture that the results predict, before any smoothing."""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.reference.decide import Result
from mvcore_model.reference.interpolator import predicted
from mvcore_model.spec.results import Frame
from mvcore_model.spec.standards import standard_of


def prediction(config: Config, reference: Frame, results: list[Result]) -> Frame:
    """In whole blocks. An intra block is predicted by its vector too."""
    width, height = config.tiling.covered((reference.shape[1], reference.shape[0]))
    pixels = reference.astype(np.int64)[np.newaxis]
    picture = np.zeros((height, width), np.uint8)
    for result in results:
        x, y, w, h = result.box
        picture[y : y + h, x : x + w] = predicted(
            standard_of(config), pixels, result.box, result.vector
        )
    return picture
