"""Pixel formats, by FFmpeg's names: where the samples lie, and how they become 8-bit planes."""

import re
from dataclasses import dataclass

import numpy as np

from mvcore.video.source import Notify, Planes, Size
from mvcore_model.errors import InputError
from mvcore_model.spec.results import Frame

# How many luma samples share one of chroma, across and down.
SUBSAMPLING = {
    "444": (1, 1),
    "440": (1, 2),
    "422": (2, 1),
    "420": (2, 2),
    "411": (4, 1),
    "410": (4, 4),
}


@dataclass(frozen=True)
class Layout:
    """`planes` has a word for each plane in memory, which spells the samples that repeat in it."""

    planes: tuple[str, ...]
    subsampling: tuple[int, int] = (1, 1)
    depth: int = 8
    high_bits: bool = False
    big_endian: bool = False

    @property
    def is_rgb(self) -> bool:
        return "r" in "".join(self.planes)

    def shapes(self, size: Size) -> list[tuple[int, int]]:
        """The rows of each plane, and the bytes in a row."""
        width, height = size
        across, down = self.subsampling
        sample_bytes = -(-self.depth // 8)
        shapes = []
        for samples in self.planes:
            subsampled = "u" in samples or "v" in samples
            columns = -(-width // across) if subsampled else width
            rows = -(-height // down) if subsampled else height
            shapes.append((rows, columns * len(samples) * sample_bytes))
        return shapes

    def frame_bytes(self, size: Size) -> int:
        return sum(rows * length for rows, length in self.shapes(size))

    def unpack(self, data: bytes, size: Size, notify: Notify) -> Planes:
        """Read a frame whose rows and planes follow each other with no gap."""
        shapes = self.shapes(size)
        ends = np.cumsum([rows * length for rows, length in shapes])
        pieces = np.split(np.frombuffer(data, np.uint8), ends[:-1])
        stored = [piece.reshape(shape) for piece, shape in zip(pieces, shapes, strict=True)]
        return self.separate(stored, size, notify)

    def separate(self, stored: list[Frame], size: Size, notify: Notify) -> Planes:
        """Pick the components out of arrays of bytes that have `shapes`."""
        if self.depth > 8:
            self._check_depth(self._words(stored[0]), notify)
        found = {}
        for samples, plane in zip(self.planes, stored, strict=True):
            values = self._top_bits(plane)
            for name in set(samples):
                found[name] = values[:, samples.index(name) :: len(samples) // samples.count(name)]
        if self.is_rgb:
            return _from_rgb(found["r"], found["g"], found["b"])
        luma = found["y"][:, : size[0]]
        return (luma, found["u"], found["v"]) if "u" in found else (luma,)

    def announce(self, notify: Notify) -> None:
        if self.depth > 8:
            notify(f"its samples have {self.depth} bits, of which the top 8 are used")

    def _check_depth(self, words: np.ndarray, notify: Notify) -> None:
        """Samples of another depth, or at the other end of their words, would be all white or
        all black."""
        used = int(np.bitwise_or.reduce(words, axis=None))
        needed, spare = used.bit_length(), 16 - self.depth
        if not self.high_bits and needed > self.depth:
            raise InputError(
                f"its samples exceed the depth of {self.depth} bits, so its format is another, "
                "such as yuv420p or p010le"
            )
        if self.high_bits and needed <= self.depth and used % (1 << spare):
            raise InputError(
                f"its samples lie in the low {self.depth} bits of their words, and not in the "
                f"high ones, so its format is another, such as yuv420p{self.depth}le"
            )
        if self.depth == 16 and 0 < needed <= 12:
            notify("a frame uses at most 12 of its 16 bits, so the top 8 are nearly black")

    def _words(self, plane: Frame) -> np.ndarray:
        return np.ascontiguousarray(plane).view(">u2" if self.big_endian else "<u2")

    def _top_bits(self, plane: Frame) -> Frame:
        if self.depth == 8:
            return plane
        shift = 8 if self.high_bits else self.depth - 8
        return np.minimum(self._words(plane) >> shift, 255).astype(np.uint8)


def _from_rgb(*colours: Frame) -> Planes:
    """BT.601. Luma keeps the full range, so that a grey picture keeps its values."""
    red, green, blue = (colour.astype(np.int32) for colour in colours)
    planes = (
        77 * red + 150 * green + 29 * blue,
        -43 * red - 85 * green + 128 * blue + (128 << 8),
        128 * red - 107 * green - 21 * blue + (128 << 8),
    )
    return tuple(np.minimum((plane + 128) >> 8, 255).astype(np.uint8) for plane in planes)


_NAMED = {
    "yv12": Layout(("y", "v", "u"), (2, 2)),
    "nv12": Layout(("y", "uv"), (2, 2)),
    "nv21": Layout(("y", "vu"), (2, 2)),
    "nv16": Layout(("y", "uv"), (2, 1)),
    "nv24": Layout(("y", "uv")),
    "yuyv422": Layout(("yuyv",), (2, 1)),
    "yvyu422": Layout(("yvyu",), (2, 1)),
    "uyvy422": Layout(("uyvy",), (2, 1)),
    "rgb24": Layout(("rgb",)),
    "bgr24": Layout(("bgr",)),
    "rgb48le": Layout(("rgb",), depth=16),
    **{order: Layout((order,)) for order in ("rgba", "bgra", "argb", "abgr")},
    **{
        f"p{digit}{depth}le": Layout(("y", "uv"), SUBSAMPLING[chroma], depth, high_bits=True)
        for digit, chroma in ((0, "420"), (2, "422"), (4, "444"))
        for depth in (10, 12, 16)
    },
}
_ALIASES = {
    "i420": "yuv420p",
    "iyuv": "yuv420p",
    "i422": "yuv422p",
    "i444": "yuv444p",
    "rgb": "rgb24",
    "bgr": "bgr24",
    "yuyv": "yuyv422",
    "yuy2": "yuyv422",
    "uyvy": "uyvy422",
    "grey": "gray",
    "gray8": "gray",
    "mono": "gray",
    "y8": "gray",
    "y800": "gray",
}
_PLANAR = re.compile(rf"(?:gray|gbrp|yuv(j|a)?({'|'.join(SUBSAMPLING)})p)(9|10|12|14|16)?(le|be)?")


def layout_of(name: str) -> Layout | None:
    """The layout of a pixel format, if it is one that is read as stored."""
    name = _ALIASES.get(name.lower(), name.lower())
    match = _PLANAR.fullmatch(name)
    if not match:
        return _NAMED.get(name) or _NAMED.get(f"{name}le")
    variant, chroma, depth, order = match.groups()
    planes = ("yuva" if variant == "a" else "yuv") if chroma else "gbr" if "gbr" in name else "y"
    subsampling = SUBSAMPLING.get(chroma, (1, 1))
    return Layout(tuple(planes), subsampling, int(depth or 8), big_endian=order == "be")
