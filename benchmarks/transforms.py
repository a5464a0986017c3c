"""The floating-point transforms that `wavelet.py` holds against the core's integer lifting."""

from collections.abc import Callable
from dataclasses import dataclass

import numba
import numpy as np
import pywt

from mvcore_model.fast.lifting import TILE, displace, neighbours, whole_blocks
from mvcore_model.spec.bands import BANDS, LEVELS, WEIGHTS
from mvcore_model.spec.results import ROW, Frame
from mvcore_model.tiling import BLOCK

WAVELET = pywt.Wavelet("bior4.4")
MARGIN = WAVELET.dec_len

# From Daubechies and Sweldens, "Factoring Wavelet Transforms into Lifting Steps".
FACTORS = (-1.586134342, -0.05298011854, 0.8829110762, 0.4435068522)

Pair = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Transform:
    """`split` keeps every sample along axis 0. `merge` takes low and high samples in turn."""

    split: Callable[[np.ndarray], Pair]
    merge: Callable[[np.ndarray], np.ndarray]
    weights: tuple[int, ...]
    shifted: bool = True

    def predict(self, current: Frame, reference: Frame, reach: int) -> Frame:
        """The prediction from a full search."""
        ours, theirs = self.planes(current), self.planes(reference)
        if not self.shifted:
            theirs = _unshifted(theirs)
        scales = np.exp2(self.weights, dtype=np.float32)[:, None, None]
        found = _search(ours * scales, theirs * scales, TILE, reach)
        rows = np.zeros(len(found), ROW)
        rows["x"], rows["y"], rows["mvx"], rows["mvy"] = np.transpose(found)
        plane = displace(theirs, rows)
        for level in reversed(range(LEVELS)):
            lattice = plane[:: 1 << level, :: 1 << level]
            lattice[:] = self.merge(self.merge(lattice).T).T
        height, width = current.shape
        return plane[:height, :width].round().clip(0, 255).astype(np.uint8)

    def planes(self, frame: Frame) -> np.ndarray:
        low, planes = whole_blocks(frame).astype(np.float32), []
        for level in range(LEVELS):
            left, right = self._strided(low.T, 1 << level)
            low, lh = self._strided(left.T, 1 << level)
            hl, hh = self._strided(right.T, 1 << level)
            planes += [hl, lh, hh]
        return np.array([*planes, low])

    def _strided(self, plane: np.ndarray, stride: int) -> Pair:
        low, high = self.split(plane.reshape(len(plane) // stride, -1))
        return low.reshape(plane.shape), high.reshape(plane.shape)


def _mirrored(lines: np.ndarray) -> np.ndarray:
    return np.pad(lines, [(MARGIN, MARGIN), (0, 0)], mode="reflect")


def _convolve(lines: np.ndarray) -> Pair:
    ((low, high),) = pywt.swt(_mirrored(lines), WAVELET, 1, axis=0)
    # PyWavelets puts a high sample one place before its centre.
    return low[MARGIN:-MARGIN], high[MARGIN - 1 : -MARGIN - 1]


def _deconvolve(lines: np.ndarray) -> np.ndarray:
    both = _mirrored(lines)
    return pywt.idwt(both[::2], both[1::2], WAVELET, "periodization", axis=0)[MARGIN:-MARGIN]


def _lift(lines: np.ndarray) -> Pair:
    older = newer = lines
    for factor in FACTORS:
        older, newer = newer, older + factor * neighbours(newer, 1, 0)
    return newer, older


def _unlift(lines: np.ndarray) -> np.ndarray:
    lines = lines.copy()
    for step, factor in reversed(list(enumerate(FACTORS))):
        changed = slice(1 - step % 2, None, 2)
        lines[changed] -= factor * neighbours(lines, 1, 0)[changed]
    return lines


# Convolution includes the scaling that the weights stand in for.
CONVOLUTION = Transform(_convolve, _deconvolve, (0,) * len(BANDS))
LIFTING = Transform(_lift, _unlift, WEIGHTS)
ORDINARY = Transform(_lift, _unlift, WEIGHTS, shifted=False)


def _unshifted(planes: np.ndarray) -> np.ndarray:
    """Planes in which every position holds the nearest coefficient of the ordinary transform."""
    coarse = []
    for band, plane in zip(BANDS, planes, strict=True):
        stride = 1 << int(band[2]) - 1
        for axis, letter in ((1, band[0]), (0, band[1])):
            kept = np.arange(stride if letter == "H" else 0, plane.shape[axis], 2 * stride)
            nearest = (np.arange(plane.shape[axis]) - kept[0] + stride) // (2 * stride)
            plane = plane.take(kept.take(nearest, mode="clip"), axis)
        coarse.append(plane)
    return np.array(coarse)


@numba.njit
def _search(
    current: np.ndarray, reference: np.ndarray, tile: np.ndarray, reach: int
) -> list[tuple[int, int, int, int]]:
    """Each block's position and its best vector, under the core's order."""
    _, height, width = current.shape
    found = []
    for top in range(0, height, BLOCK):
        for left in range(0, width, BLOCK):
            best = (np.inf, 0, 0, 0)
            for mvy in range(-reach, reach + 1):
                for mvx in range(-reach, reach + 1):
                    cost = 0.0
                    for y in range(top, top + BLOCK):
                        row = min(max(y + mvy, 0), height - 1)
                        for x in range(left, left + BLOCK):
                            band, column = tile[y - top, x - left], min(max(x + mvx, 0), width - 1)
                            cost += abs(current[band, y, x] - reference[band, row, column])
                        if cost > best[0]:
                            break
                    key = (cost, abs(mvx) + abs(mvy), mvy, mvx)
                    if key < best:
                        best = key
            found.append((left, top, best[3], best[2]))
    return found
