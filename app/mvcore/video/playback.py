"""How a clip is meant to be shown: its frame rate and colour range. No guess at them is silent."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from mvcore.video.source import DEFAULT_RATE, Notify, Picture, Source

_LEVELS = np.arange(256)
_LIMITED_LUMA = np.rint(16 + _LEVELS * 219 / 255).astype(np.uint8)
_LIMITED_CHROMA = np.rint(128 + (_LEVELS - 128) * 224 / 255).astype(np.uint8)


class Playback:
    """A guess that changes the samples is said at once, together with all the others. One that
    matters only to a video that is written is said when it is first used."""

    def __init__(self, source: Source, grey: bool, notify: Notify) -> None:
        self._source, self._notify = source, notify
        self._unsaid = dict(source.guesses)
        # As FFmpeg does, and so as players show it.
        self._range = source.color_range or ("full" if grey else "limited")
        if source.rate is None:
            self._unsaid["--frame-rate"] = f"{DEFAULT_RATE} frames a second are assumed"
        if source.color_range is None:
            self._unsaid["--color-range"] = f"{self._range} range is assumed"
        if source.guesses:
            self._say(*self._unsaid)

    @cached_property
    def rate(self) -> Fraction:
        if mean := self._source.measure():
            text = f"{float(mean):.5g} frames a second are the mean by its time stamps"
            self._unsaid["--frame-rate"] = text
        self._say("--frame-rate")
        return mean or self._source.rate or DEFAULT_RATE

    def limited(self, picture: Picture) -> Picture:
        """The picture with black at 16 and white at 235."""
        self._say("--color-range")
        if self._range == "limited":
            return picture
        y, cb, cr = picture
        return Picture(_LIMITED_LUMA[y], _LIMITED_CHROMA[cb], _LIMITED_CHROMA[cr])

    def _say(self, *options: str) -> None:
        said = [f"{self._unsaid.pop(name)} ({name})" for name in options if name in self._unsaid]
        if said:
            self._notify(f"{'; '.join(said)}. The option in brackets overrides a guess")
