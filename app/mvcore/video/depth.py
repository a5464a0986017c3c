"""Brings samples of any depth to 8 bits. A wrong depth would make them all black or all white."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mvcore.video.layout import Layout, Stored
from mvcore.video.source import Notify, Planes
from mvcore_model.errors import InputError

_WORD = 16
# The depths of cameras whose samples are saved in the low bits of words.
_CAMERAS = (8, 10, 12, 14)
# A clip may begin in the dark, so it has this long to use the top bits of its words.
_FRAMES_AHEAD, _BYTES_AHEAD = 25, 1 << 28


def reduced(frames: Iterator[Stored], given: Layout | None, notify: Notify) -> Iterator[Planes]:
    """`given` is the user's format. In video that states 16 bits, it says which are used."""
    for frame in frames if given else _filling_their_words(frames):
        if given and frame.layout.depth == _WORD:
            layout = replace(frame.layout, depth=given.depth, high_bits=given.high_bits)
            frame = frame._replace(layout=layout)
        elif given and given.depth != frame.layout.depth:
            notify(f"it states a depth of {frame.layout.depth} bits, so --pix-fmt is not used")
        if frame.layout.in_words:
            _check(frame, bool(given), notify)
        yield frame.components()


def _check(frame: Stored, given: bool, notify: Notify) -> None:
    depth, words = frame.layout.depth, frame.words()
    if not frame.layout.high_bits and not _within(words, depth):
        raise InputError(
            f"its samples exceed the depth of {depth} bits, so its format is another, "
            "such as yuv420p, p010le or gray16le (--pix-fmt)"
        )
    spare = (1 << _WORD - depth) - 1
    if frame.layout.high_bits and _within(words, depth) and not _within(words & spare, 0):
        raise InputError(
            f"its samples lie in the low {depth} bits of their words, and not in the "
            f"high ones, so its format is another, such as yuv420p{depth}le (--pix-fmt)"
        )
    if depth > 8:
        notify(f"its samples have {depth} bits, of which the top 8 are used")
    if given and depth == _WORD and words.any() and _within(words, 12):
        notify("a frame uses at most 12 of its 16 bits, so the top 8 are nearly black")


def _filling_their_words(frames: Iterator[Stored]) -> Iterator[Stored]:
    """Frames of 16 bits are held back until one shows that it uses the top ones."""
    held: list[Stored] = []
    for frame in frames:
        if frame.layout.depth != _WORD and held:
            break
        if frame.layout.depth != _WORD or not (held or frame.words().any()):
            yield frame  # black is black at any depth
            continue
        if not _within(frame.words(), _CAMERAS[-1]):
            yield from (*held, frame)
            yield from frames
            return
        held.append(frame)
        if len(held) >= min(_FRAMES_AHEAD, _BYTES_AHEAD / frame.layout.frame_bytes(frame.size)):
            break
    if held:
        depth = next(bits for bits in _CAMERAS if all(_within(f.words(), bits) for f in held))
        raise InputError(
            f"its samples use only the low {depth} of their 16 bits: give their depth, as in "
            f"--pix-fmt {held[0].layout.name_at(depth)}, or {held[0].layout.name_at(_WORD)} "
            "if the pictures are that dark"
        )


def _within(words: np.ndarray, bits: int) -> bool:
    """Whether so many bits hold all but a few of the samples, such as a sensor's hot pixels."""
    return bool(np.count_nonzero(words >= 1 << bits) <= min(3 + words.size // 200, words.size // 4))
