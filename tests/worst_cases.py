"""The black-and-white frames that drive each lifting step furthest, found with plain floats."""

import numpy as np

from mvcore_model.spec.lifting import COEFFICIENTS, HIGH, LOW

SIDE = 64


def responses():
    """By level and step: row i holds the weights that position i gives to a line's pixels."""
    newer, at = np.eye(SIDE), np.arange(SIDE)
    levels = []
    for stride in (1, 2, 4):
        before = np.where(at < stride, at + stride, at - stride)
        after = np.where(at + stride < SIDE, at + stride, at - stride)
        older, steps = newer, []
        for coefficient in COEFFICIENTS:
            older, newer = newer, older + coefficient / 4096 * (newer[before] + newer[after])
            steps.append(newer)
        levels.append(steps)
    return levels


def worst_frames():
    """For each of the 36 steps: its level, split and index, and its two opposite worst frames."""
    incoming = np.eye(SIDE)
    for level, steps in enumerate(responses()):
        for step, own in enumerate(steps):
            yield level, "along_x", step, _frames(own, incoming)
            yield level, "low_along_y", step, _frames(steps[LOW], own)
            yield level, "high_along_y", step, _frames(steps[HIGH], own)
        incoming = steps[LOW]


def _frames(along_x, along_y):
    x, y = (weights[abs(weights).sum(axis=1).argmax()] for weights in (along_x, along_y))
    frame = np.where(np.outer(y, x) > 0, 255, 0).astype(np.uint8)
    return frame, 255 - frame
