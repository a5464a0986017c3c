"""Pixel formats, by FFmpeg's names: where the samples lie, and how they become 8-bit planes."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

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
    """`planes` has a word for each plane in memory, which spells the samples that repeat in it.
    `in_words` says that a sample has two bytes, of which it fills the low bits or the `high_bits`.
    """

    planes: tuple[str, ...]
    subsampling: tuple[int, int] = (1, 1)
    depth: int = 8
    in_words: bool = False
    high_bits: bool = False
    big_endian: bool = False

    @property
    def is_rgb(self) -> bool:
        return "r" in "".join(self.planes)

    def name_at(self, depth: int) -> str:
        """The name of a planar format like this one."""
        chroma = next(name for name, step in SUBSAMPLING.items() if step == self.subsampling)
        planar = "gbrp" if self.is_rgb else "gray" if self.planes == ("y",) else f"yuv{chroma}p"
        return planar if depth == 8 else f"{planar}{depth}le"

    def shapes(self, size: tuple[int, int]) -> list[tuple[int, int]]:
        """The rows of each plane, and the bytes in a row."""
        width, height = size
        across, down = self.subsampling
        sample_bytes = 2 if self.in_words else 1
        shapes = []
        for samples in self.planes:
            subsampled = "u" in samples or "v" in samples
            columns = -(-width // across) if subsampled else width
            rows = -(-height // down) if subsampled else height
            shapes.append((rows, columns * len(samples) * sample_bytes))
        return shapes

    def frame_bytes(self, size: tuple[int, int]) -> int:
        return sum(rows * length for rows, length in self.shapes(size))

    def unpack(self, data: bytes, size: tuple[int, int]) -> "Stored":
        """Read a frame whose rows and planes follow each other with no gap."""
        shapes = self.shapes(size)
        ends = np.cumsum([rows * length for rows, length in shapes])
        pieces = np.split(np.frombuffer(data, np.uint8), ends[:-1])
        stored = [piece.reshape(shape) for piece, shape in zip(pieces, shapes, strict=True)]
        return Stored(self, size, stored)


class Stored(NamedTuple):
    """A frame as its file holds it: arrays of bytes that have the layout's `shapes`."""

    layout: Layout
    size: tuple[int, int]
    planes: list[Frame]

    def words(self, plane: int = 0) -> np.ndarray:
        order = ">u2" if self.layout.big_endian else "<u2"
        return np.ascontiguousarray(self.planes[plane]).view(order)

    def components(self) -> tuple[Frame, ...]:
        """Luma, and any Cb and Cr, in 8 bits."""
        found = {}
        for plane, samples in enumerate(self.layout.planes):
            values = self._top_bits(plane)
            for name in set(samples):
                found[name] = values[:, samples.index(name) :: len(samples) // samples.count(name)]
        if self.layout.is_rgb:
            return _from_rgb(found["r"], found["g"], found["b"])
        luma = found["y"][:, : self.size[0]]
        return (luma, found["u"], found["v"]) if "u" in found else (luma,)

    def _top_bits(self, plane: int) -> Frame:
        if not self.layout.in_words:
            return self.planes[plane]
        shift = 8 if self.layout.high_bits else self.layout.depth - 8
        return np.minimum(self.words(plane) >> shift, 255).astype(np.uint8)


def grey(luma: Frame) -> Stored:
    height, width = luma.shape
    return Stored(Layout(("y",)), (width, height), [luma])


def _from_rgb(*colours: Frame) -> tuple[Frame, ...]:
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
    "rgb48le": Layout(("rgb",), depth=16, in_words=True),
    **{order: Layout((order,)) for order in ("rgba", "bgra", "argb", "abgr")},
    **{
        f"p{digit}{depth}le": Layout(
            ("y", "uv"), SUBSAMPLING[chroma], depth, in_words=True, high_bits=True
        )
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
    if chroma:
        planes = "yuva" if variant == "a" else "yuv"
    else:
        planes = "gbr" if name.startswith("gbr") else "y"
    subsampling = SUBSAMPLING.get(chroma, (1, 1))
    return Layout(
        tuple(planes), subsampling, int(depth or 8), bool(depth), big_endian=order == "be"
    )


def known_layout(pix_fmt: str) -> Layout:
    if layout := layout_of(pix_fmt):
        return layout
    raise InputError(
        f"the pixel format {pix_fmt!r} is unknown; the usual ones for --pix-fmt are "
        "yuv420p, yuv422p, yuv444p, yuv420p10le, nv12, p010le, yuyv422, uyvy422 and gray"
    )
