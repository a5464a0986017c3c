"""TIFF files of several pages, of which FFmpeg reads only the first."""

import struct
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image, TiffImagePlugin

from mvcore.video.layout import Layout, Stored
from mvcore.video.source import check_size
from mvcore_model.errors import InputError

_SUBFILE_TYPE, _THUMBNAIL = 254, 1
_DIM = 64
_DAMAGE = (OSError, ValueError, TypeError, EOFError, SyntaxError, KeyError, struct.error, Warning)


def is_stack(path: Path) -> bool:
    """Whether a file is a TIFF whose first page points to a second."""
    try:
        with _open(path) as image:
            return image.is_animated
    except _DAMAGE:
        return False


def pages(path: Path) -> Iterator[Stored]:
    """Every page but thumbnails."""
    with _open(path) as image:
        while True:
            try:
                if not image.tag_v2.get(_SUBFILE_TYPE, 0) & _THUMBNAIL:
                    yield _stored(image)
                if not _turn(image):
                    return
            except InputError:
                raise
            except _DAMAGE as error:
                raise InputError(f"{path.name} is damaged after {image.tell()} pages") from error


def _open(path: Path) -> TiffImagePlugin.TiffImageFile:
    with warnings.catch_warnings(action="error"):
        return TiffImagePlugin.TiffImageFile(path)


def _turn(image: Image.Image) -> bool:
    """Go to the next page, if there is one. Pillow only warns of one that is cut off."""
    try:
        with warnings.catch_warnings(action="error"):
            image.seek(image.tell() + 1)
    except EOFError:
        return False
    return True


def _stored(page: TiffImagePlugin.TiffImageFile) -> Stored:
    check_size(*page.size)
    depth = max(page.tag_v2.get(TiffImagePlugin.BITSPERSAMPLE, (1,)))
    if page.mode in ("I", "F"):
        raise InputError(f"its pages have signed, floating-point or 32-bit samples ({depth} bits)")
    if page.mode.startswith("I;16"):
        layout, samples = Layout(("y",), depth=depth, in_words=True), np.asarray(page).astype("<u2")
    elif depth > 8:  # of deep colour, Pillow gives only the top bytes
        tops = np.asarray(page.convert("RGB"))
        if not page.tell() and 0 < np.percentile(tops, 99) < _DIM:
            raise InputError(
                "its pages leave the top bits of their colours unused: save each as a file of its "
                "own, and give their depth with --pix-fmt"
            )
        layout, samples = Layout(("rgb",), depth=16, in_words=True), tops.astype("<u2") << 8
    elif page.mode == "L":
        layout, samples = Layout(("y",)), np.asarray(page)
    else:
        layout, samples = Layout(("rgb",)), np.asarray(page.convert("RGB"))
    return layout.unpack(samples.tobytes(), page.size)
