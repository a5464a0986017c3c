"""A frame's pixels as the prediction port has them: block by block, in words."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mvcore_model.config import Config
from mvcore_model.spec.compensate import WORD_BITS, Compensation
from mvcore_model.spec.order import turns
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.results import Frame

Words = NDArray[np.unsignedinteger]

_WORD = np.dtype(f"<u{WORD_BITS // 8}")


class Pixels(NamedTuple):
    """Two pictures of whole blocks."""

    predicted: Frame
    current: Frame


def words_of(config: Config, pixels: Pixels) -> Words:
    """By block and by word, in the order of the port: the predicted word, and the block's own."""
    height, width = pixels.current.shape
    places = _places(config, (width, height))
    return np.stack([np.ascontiguousarray(one).view(_WORD)[places] for one in pixels], axis=-1)


def picture_of(config: Config, size: tuple[int, int], words: NDArray[np.integer]) -> Frame:
    """The whole blocks of a frame of this size, from one field of the port's words."""
    width, height = config.tiling.covered(size)
    picture, places = np.zeros((height, width // GRAIN), _WORD), _places(config, (width, height))
    picture[places] = words.reshape(places[0].shape)
    return picture.view(np.uint8)


def _places(config: Config, size: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    """By block and by word: its row of the picture, and its column of words."""
    sizes = Compensation(config)
    y, x = np.mgrid[0 : size[1] : config.block, 0 : size[0] : config.block].reshape(2, -1)
    in_turn = np.argsort(turns(config, x, y), kind="stable")[:, None]
    across, down = np.transpose([sizes.place(word) for word in range(sizes.words)])
    return y[in_turn] + down, (x[in_turn] + across) // GRAIN
