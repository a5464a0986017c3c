"""The fractional stages' measures, from their definitions."""

import numpy as np
from scipy.linalg import hadamard


def squares(difference):
    height, width = difference.shape
    return difference.reshape(height // 4, 4, width // 4, 4).swapaxes(1, 2)


def sad(difference):
    return abs(difference).sum()


def satd(difference):
    return abs(hadamard(4) @ squares(difference) @ hadamard(4)).sum() // 2


def levels(difference, qp):
    """The sizes of H.264's coefficients, with an orthonormal basis, in steps of the quantiser."""
    basis = np.array([[1, 1, 1, 1], [2, 1, -1, -2], [1, -1, -1, 1], [1, -2, 2, -1]])
    basis = basis / np.linalg.norm(basis, axis=1, keepdims=True)
    return abs(basis @ squares(difference) @ basis.T) / 2 ** ((qp - 4) / 6)


def of_rows(measure, difference, rows):
    return [measure(difference[y : y + h, x : x + w]) for x, y, w, h in rows[[*"xywh"]].tolist()]
