"""Seeded video and settings that reach the corners which real clips rarely do."""

from collections.abc import Callable
from dataclasses import fields

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter

from mvcore_model.config import Config
from mvcore_model.spec.coarse import SHRINK
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import MAX_QP, Settings, widths

Size = tuple[int, int]
Scene = Callable[[Generator, Size, int], tuple[Frame, Frame]]

# The benches choose these.
PLACED = ("width", "height", "current_", "reference_", "result_", "band_stride", "video_", "ring_")


def texture(random: Generator, size: Size, grain: float = 3) -> Frame:
    """Hills about `grain` pixels wide, down which a search can walk."""
    hills = gaussian_filter(random.normal(size=size[::-1]), grain, mode="wrap")
    return pixels(128 + 160 * max(grain, 0.3) * hills)


def pixels(values: np.ndarray) -> Frame:
    return values.clip(0, 255).astype(np.uint8)


def moved(reference: Frame, mvx: np.ndarray | int, mvy: np.ndarray | int) -> Frame:
    """The frame that a vector, or one for each pixel, predicts exactly."""
    (height, width), (y, x) = reference.shape, np.indices(reference.shape)
    return reference[(y + mvy).clip(0, height - 1), (x + mvx).clip(0, width - 1)]


def patchwork(random: Generator, size: Size, reach: int, side: int = 0) -> tuple[Frame, Frame]:
    """Squares that each have their own motion, noise and change of light."""
    reference = texture(random, size, random.choice([1.5, 3, 6]))
    side = side or random.choice([4, 8, 16, 16, 32])
    y, x = np.indices(reference.shape) // side
    squares = (y.max() + 1, x.max() + 1)
    far = random.choice([min(2, reach), reach], squares)
    mvx, mvy = (random.integers(-far, far + 1)[y, x] for _ in "xy")
    grain = random.choice([0, 0, 2, 6, 20], squares)[y, x] * random.normal(size=x.shape)
    light = random.choice([0, 0, 0, 0, -12, 40], squares)[y, x]
    return pixels(moved(reference, mvx, mvy) + grain + light), reference


def pan(random: Generator, size: Size, reach: int) -> tuple[Frame, Frame]:
    """One motion, which neighbours pass on to each other."""
    reference = texture(random, size, max(3, reach / 2))
    return moved(reference, *random.integers(-reach, reach + 1, 2)), reference


def noise(random: Generator, size: Size, reach: int) -> tuple[Frame, Frame]:
    current, reference = random.integers(0, 256, (2, *size[::-1]), np.uint8)
    return current, reference


def extremes(random: Generator, size: Size, reach: int) -> tuple[Frame, Frame]:
    """Black and white, up to all of one against all of the other: the largest sums."""
    share = random.choice([0, 0.02, 0.5, 1])
    current, reference = (random.random(size[::-1]) < white for white in (share, 1 - share))
    return pixels(255 * current), pixels(255 * reference)


def repeating(random: Generator, size: Size, reach: int) -> tuple[Frame, Frame]:
    """A tiny motif, so that many candidates tie."""
    motif = random.integers(0, 3, random.integers(1, 5, 2)) * random.choice([1, 9, 120])
    y, x = np.indices(size[::-1])
    down, across = motif.shape
    shifts = (random.integers(0, 4, 2), (0, 0))
    current, reference = (pixels(motif[(y + dy) % down, (x + dx) % across]) for dx, dy in shifts)
    return current, reference


def faint(random: Generator, size: Size, reach: int) -> tuple[Frame, Frame]:
    """Motion in a picture of a few levels, where many costs are a unit apart, or equal."""
    current, reference = patchwork(random, size, reach)
    return current // 64, reference // 64


def mosaic(random: Generator, size: Size, reach: int) -> tuple[Frame, Frame]:
    """Noise that outlasts shrinking, so that any vector of the coarse stage may just win."""
    y, x = np.indices(size[::-1]) // SHRINK
    means = random.normal(128, random.choice([8, 25, 60]), (2, y.max() + 1, x.max() + 1))
    return pixels(means[0, y, x]), pixels(means[1, y, x])


SCENES: tuple[Scene, ...] = (patchwork, patchwork, patchwork, pan, noise, extremes, repeating)


def any_pair(random: Generator, size: Size, reach: int) -> tuple[Frame, Frame]:
    """A current frame and its reference."""
    return SCENES[random.integers(len(SCENES))](random, size, reach)


def any_clip(random: Generator, size: Size, reach: int, count: int) -> list[Frame]:
    """Each frame is the one before with motion and noise, or else a cut."""
    frames = [texture(random, size)]
    while len(frames) < count:
        noisy = moved(frames[-1], *random.integers(-reach, reach + 1, 2)) + random.normal(
            size=size[::-1]
        )
        frames.append(pixels(noisy) if random.random() < 0.7 else any_pair(random, size, reach)[0])
    return frames


def limits(config: Config) -> dict[str, tuple[int, int]]:
    """The lowest and highest value of each setting that a user of this core chooses."""
    return {
        setting.name: (setting.metadata["lowest"], setting.metadata["highest"])
        for setting in fields(Settings)
        if setting.name in widths(config) and not setting.name.startswith(PLACED)
    }


def any_settings(random: Generator, config: Config) -> Settings:
    """Each setting is at its default, at a limit, or of any magnitude between. The QP is a
    logarithm already, so it is at a limit half of the time, and else anywhere."""
    chosen = {}
    for name, (lowest, highest) in limits(config).items():
        default, between = getattr(Settings, name), highest ** random.random(3)
        chosen[name] = int(random.choice([lowest, highest, default, default, default, *between]))
    if "qp" in chosen:
        chosen["qp"] = int(random.choice([0, MAX_QP, *random.integers(MAX_QP, size=2)]))
    return Settings(**{**chosen, "new_sequence": int(random.random() < 0.15)})
