"""The light filter, as running sums like the hardware's."""

import numpy as np
from numba import types

from mvcore_model.config import WHITE
from mvcore_model.host.jit import compiled
from mvcore_model.spec.light import BOX, BOX_SHIFT, GREY, LEAD, ROW_SHIFT


def without_light(plane: np.ndarray) -> np.ndarray:
    """Of a plane whose top and left edges repeat."""
    samples = np.empty_like(plane)
    _filter(np.pad(plane, ((LEAD, 0), (LEAD, 0)), "edge"), samples)
    return samples


@compiled
def _filter(pixels: np.ndarray, samples: np.ndarray) -> None:
    width = samples.shape[1]
    rows, totals = np.zeros((BOX, width), np.int16), np.zeros(width, np.int16)
    for y in range(len(pixels)):
        line, oldest, found = pixels[y], rows[y % BOX], samples[max(y - LEAD, 0)]
        for x in range(width):
            across = 0
            for tap in range(BOX):
                across += types.int16(line[x + tap])
            totals[x] += (across >> ROW_SHIFT) - oldest[x]
            oldest[x] = across >> ROW_SHIFT
        for x in range(width):
            sample = GREY + 2 * types.int16(line[x + LEAD]) - (totals[x] >> BOX_SHIFT)
            found[x] = min(max(sample, 0), WHITE)
