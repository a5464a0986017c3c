"""Changes of light: a fade to black, and a flash."""

import numpy as np

from mvcore.video.source import Planes

FADE_FRAMES = 15
FLASH_LUMA = 48

_BLACK = (16, 128, 128)
_LEVELS = np.arange(256)


def faded(planes: Planes, step: int, length: int) -> Planes:
    """Luma becomes 16 + (y - 16) × (length - step) / length, to the nearest; colour fades too."""
    left = max(length - step, 0)
    return tuple(
        (black + (2 * (_LEVELS - black) * left + length) // (2 * length)).astype(np.uint8)[plane]
        for plane, black in zip(planes, _BLACK, strict=False)
    )


def flashed(planes: Planes) -> Planes:
    luma, *chroma = planes
    return (np.minimum(_LEVELS + FLASH_LUMA, 255).astype(np.uint8)[luma], *chroma)
