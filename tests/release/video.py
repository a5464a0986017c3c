"""Video made from a hash by integer arithmetic, so that it is the same everywhere and for ever."""

from hashlib import shake_128
from math import prod

import numpy as np

# The picture is a patchwork. A patch is no multiple of a block, so many blocks hold two motions.
PATCH = 27, 21
LATTICE = 64


def noise(name, *shape):
    """Numbers from 0 to 255."""
    data = shake_128(name.encode()).digest(prod(shape))
    return np.frombuffer(data, np.uint8).astype(np.int64).reshape(shape)


def clouds(x, y, period):
    """Values from -128 to 127, interpolated between points that lie `period` apart."""
    lattice = noise(f"clouds {period}", LATTICE, LATTICE) - 128
    (column, across), (row, down) = divmod(x, period), divmod(y, period)
    total = sum(
        lattice[(row + j) % LATTICE, (column + i) % LATTICE] * weight_x * weight_y
        for j, weight_y in enumerate((period - down, down))
        for i, weight_x in enumerate((period - across, across))
    )
    return total // period**2


def frames(name, size, count, speed):
    """Patches that move by up to `speed` pixels a frame, in half pixels. Most follow a pan, and
    some are still, flat, noisy or fading."""
    y, x = np.indices(size[::-1])
    patches = noise(name, 7, LATTICE, LATTICE)[:, y // PATCH[1], x // PATCH[0]]
    kind, own_x, own_y, contrast, grain, fade, grey = patches
    pan_x, pan_y = noise(f"{name} pan", 2)
    dx, dy = (
        (np.where(kind < 150, pan, own) % (4 * speed + 1) - 2 * speed) * (kind % 5 > 0)
        for pan, own in ((pan_x, own_x), (pan_y, own_y))
    )
    for time in range(count):
        at = 2 * x + time * dx + 7 * pan_x, 2 * y + time * dy + 7 * pan_y
        texture = (4 * clouds(*at, 37) + 3 * clouds(*at, 13) + clouds(*at, 4)) // 6
        picture = 112 + grey // 8 + texture * np.take([0, 1, 3, 8, 8, 12], contrast % 6) // 8
        picture += time * np.take([0, 0, 0, 0, 9, -14], fade % 6)
        speckle = noise(f"{name} {time}", *x.shape) - 128
        picture += speckle * np.take([0, 0, 0, 2, 6, 40], grain % 6) // 128
        yield picture.clip(0, 255).astype(np.uint8)


def write_y4m(path, size, count):
    header = "YUV4MPEG2 W{} H{} F25:1 Ip A1:1 Cmono XCOLORRANGE=FULL\n".format(*size)
    pictures = (b"FRAME\n" + frame.tobytes() for frame in frames("clip", size, count, speed=6))
    path.write_bytes(header.encode() + b"".join(pictures))
    return path
