"""What a core takes: pairs of luma frames of one size."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from mvcore_model.config import check_whole
from mvcore_model.errors import InputError
from mvcore_model.spec.results import Frame
from mvcore_model.spec.samples import BYTES, SampleFormat
from mvcore_model.values import plain

MAX_DISTANCE = 64


def pairs(
    frames: Iterable[Frame],
    start: int = 0,
    distance: int = 1,
    forward: bool = False,
    stored: SampleFormat = BYTES,
) -> Iterator[tuple[int, Frame, Frame]]:
    """Each frame's number, the frame, and the one `distance` before it or, `forward`, after it."""
    check_whole("distance", distance, 1, MAX_DISTANCE)
    distance = plain(distance)
    held: deque[Frame] = deque(maxlen=distance + 1)
    for number, frame in enumerate(frames, start):
        held.append(luma(frame, stored).copy())  # a camera may fill the same array again
        if len(held) > distance:
            yield (number - distance, held[0], held[-1]) if forward else (number, held[-1], held[0])
    check_count(len(held), distance)


def check_count(count: int, distance: int) -> None:
    if count <= distance:
        needed = "two" if distance == 1 else f"{distance + 1}"
        found = {0: "is none", 1: "is only one"}.get(count, f"are only {count}")
        raise InputError(f"motion needs {needed} frames, and there {found}")


def check_sizes(number: int, current: Frame, reference: Frame) -> None:
    (height, width), other = current.shape, reference.shape
    if current.shape != other:
        raise InputError(
            f"frame {number} is {width}x{height}, but its reference is {other[1]}x{other[0]}"
        )


def luma(frame: Frame, stored: SampleFormat = BYTES) -> Frame:
    """The frame as an array that compiled code can take."""
    array, types = np.asarray(frame), stored.types
    if array.ndim != 2 or array.dtype not in types:
        raise InputError(
            f"a frame must be luma, as a {' or '.join(types)} array of shape (height, width), "
            f"not {array.dtype} of shape {array.shape}"
        )
    return np.require(array, requirements=("C", "W"))
