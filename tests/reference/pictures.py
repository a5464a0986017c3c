"""A pair of frames in either domain, and the differences between their blocks."""

from math import ceil, floor

import numpy as np

from mvcore_model.spec.bands import DROPPED

MARGIN = 64
WEIGHTS = (1, 1, 0, 2, 2, 1, 3, 3, 2, 3)


def rounded_up(frame, block):
    return np.pad(frame.astype(int), [(0, -side % block) for side in frame.shape], "edge")


class Pixels:
    def __init__(self, config, current, reference):
        self.current = rounded_up(current, config.block)
        self.reference = np.pad(rounded_up(reference, config.block), MARGIN, "edge")
        self.size = self.current.shape[::-1]

    def block(self, box):
        x, y, w, h = box
        return self.current[y : y + h, x : x + w]

    def difference(self, box, vector):
        x, y, w, h = box
        columns, rows = ({floor(part), ceil(part)} for part in vector)
        corners = [(MARGIN + y + down, MARGIN + x + across) for down in rows for across in columns]
        total = sum(self.reference[top : top + h, left : left + w] for top, left in corners)
        return self.block(box) - (total + len(corners) // 2) // len(corners)


def split(plane, stride):
    """The low and the high band along x."""

    def lifted(coefficient, values):
        before, after = np.roll(values, stride, 1), np.roll(values, -stride, 1)
        before[:, :stride], after[:, -stride:] = after[:, :stride], before[:, -stride:]
        return (coefficient * (before + after) + 2048) >> 12

    d = plane + lifted(-6497, plane)
    a = plane + lifted(-217, d)
    high = d + lifted(3616, a)
    return a + lifted(1817, high), high


def weighted_bands(frame, bits):
    low, bands = (rounded_up(frame, 16) - 128) << 2, []
    for stride in (1, 2, 4):
        (low, lh), (hl, hh) = (split(half.T, stride) for half in split(low, stride))
        low, bands = low.T, [*bands, hl.T, lh.T, hh.T]
    bands = np.array([*bands, low])
    if bits == 8:
        unit = 1 << np.reshape(DROPPED, (-1, 1, 1))
        bands = ((bands + unit // 2) // unit).clip(-128, 127) * unit
    return bands << np.reshape(WEIGHTS, (-1, 1, 1))


def band_of(x, y):
    for level, s in enumerate((1, 2, 4)):
        if (place := (x % (2 * s), y % (2 * s))) in (places := [(s, 0), (0, s), (s, s)]):
            return 3 * level + places.index(place)
    return 9


class Bands:
    TILE = np.array([[band_of(x, y) for x in range(16)] for y in range(16)])

    def __init__(self, config, current, reference):
        self.current = weighted_bands(current, config.band_bits)
        self.reference = weighted_bands(reference, config.band_bits)
        self.size = self.current.shape[:0:-1]

    def difference(self, box, vector):
        y, x = np.mgrid[box[1] : box[1] + 16, box[0] : box[0] + 16]
        there = (y + vector[1]).clip(0, self.size[1] - 1), (x + vector[0]).clip(0, self.size[0] - 1)
        return self.current[self.TILE, y, x] - self.reference[self.TILE, *there]
