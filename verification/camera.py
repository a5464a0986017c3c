"""Scenes whose true motion is known, as a camera sees them."""

import numpy as np
from numpy.random import Generator
from PIL import Image

from mvcore_model.spec.results import Frame
from verification.scenes import pixels


def noisy(random: Generator, picture: np.ndarray, sigma: float = 3) -> Frame:
    return pixels(np.rint(picture + random.normal(0, sigma, picture.shape)))


def exposed(picture: np.ndarray, gain: float, more: int = 0) -> Frame:
    return pixels(np.rint(picture * float(gain) + more))


def shifted(picture: Frame, x: float, y: float) -> np.ndarray:
    """The picture whose true vector is (x, y), by cubic interpolation."""
    margin = int(max(abs(x), abs(y))) + 3
    wider = Image.fromarray(np.pad(picture, margin, "reflect").astype(np.float32))
    matrix = (1, 0, margin + x, 0, 1, margin + y)
    size, kind = picture.shape[::-1], Image.Transform.AFFINE
    return np.asarray(wider.transform(size, kind, matrix, Image.Resampling.BICUBIC))


def covered(scene: np.ndarray, thing: np.ndarray, x: int, y: int) -> np.ndarray:
    """The scene, with a thing in front of it."""
    both = scene.copy()
    both[y : y + thing.shape[0], x : x + thing.shape[1]] = thing
    return both
