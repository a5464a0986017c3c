"""A generated scene with known motion: a card that crosses a panning background.

The light is steady up to `FLASH`, which is a flash, and fades from `FADE` on. After `FRAMES` frames
the light starts over, and the motion goes on.
"""

import itertools
from functools import cache

import numpy as np
from numpy.typing import NDArray

from mvcore.video.layout import grey
from mvcore.video.lighting import FADE_FRAMES, faded, flashed
from mvcore.video.source import DEFAULT_RATE, Size, Source, check_size
from mvcore_model.config import check_whole
from mvcore_model.spec.results import Frame

SIZE = (352, 288)
FRAMES, FLASH, FADE = 24, 16, 18

# The true vectors: the background moves 3 right and 2 up, the card 5 left and 1 down.
BACKGROUND = (-3, 2)
CARD = (5, -1)

# The card then moves almost as far as any core can follow.
MAX_SPEED = 25

_TILE = 512


def generate(size: Size, speed: int = 1) -> Source:
    """Frames without end, whose motion is `speed` times as large."""
    check_size(*size)
    check_whole("speed", speed, 1, MAX_SPEED)
    background, card = _texture(1, 30, 170), _texture(2, 110, 235)
    frames = (
        _light(_frame(background, card, size, n * speed), n % FRAMES) for n in itertools.count()
    )
    return Source(map(grey, frames), rate=DEFAULT_RATE, color_range="limited")


def _frame(background: Frame, card: Frame, size: Size, number: int) -> Frame:
    width, height = size
    columns, rows = np.arange(width), np.arange(height)
    frame = background[
        np.ix_((rows + number * BACKGROUND[1]) % _TILE, (columns + number * BACKGROUND[0]) % _TILE)
    ]
    across = (columns[: width // 3] + width // 2 - number * CARD[0]) % width
    down = (rows[: height // 3] + height // 4 - number * CARD[1]) % height
    frame[np.ix_(down, across)] = card[
        np.ix_(rows[: len(down)] % _TILE, columns[: len(across)] % _TILE)
    ]
    return frame


def _light(frame: Frame, number: int) -> Frame:
    if number == FLASH:
        return flashed((frame,))[0]
    return faded((frame,), max(number - FADE, 0), FADE_FRAMES)[0]


@cache
def _texture(seed: int, darkest: int, brightest: int) -> Frame:
    """Noise at three scales, so that a descent finds a slope and the best match is sharp.

    It wraps round, and is made in whole numbers, so that it is the same on every machine.
    """
    noise = np.random.RandomState(seed).randint(0, 256, (3, _TILE, _TILE)).astype(np.int64) << 8
    mixed = 12 * _blur(noise[0], 8) + 3 * _blur(noise[1], 3) + _blur(noise[2], 1) // 2
    mixed -= mixed.min()
    return (darkest + mixed * (brightest - darkest) // mixed.max()).astype(np.uint8)


def _blur(values: NDArray[np.int64], reach: int) -> NDArray[np.int64]:
    for axis in (0, 1, 0, 1):
        shifted = [np.roll(values, shift, axis) for shift in range(-reach, reach + 1)]
        values = sum(shifted[1:], shifted[0]) // len(shifted)
    return values
