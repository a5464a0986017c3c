"""Made-up rows, and FFmpeg as the judge of H.264 streams and of quarter pixels."""

from fractions import Fraction

import numpy as np

from mpeg2 import streams
from mpeg2.streams import planes, stream
from mvcore.codecs.bits import packed, put
from mvcore.codecs.h264 import Encoder, headers, syntax, vectors
from mvcore.codecs.h264.cavlc import put_ue
from mvcore.codecs.h264.macroblock import Macroblock
from mvcore.codecs.h264.motion import motion_of
from mvcore.codecs.planes import padded
from mvcore_model.spec.results import ROW

SHAPES = ((16, 16), (16, 8), (8, 16), (8, 8))
FARTHEST = 511  # down, in pixels


def tiled(width, height, shapes=SHAPES, rng=None):
    """Rows with no motion, in raster order. Each macroblock is cut into one of `shapes`."""
    rng, parts = rng or np.random.default_rng(4), []
    for top in range(0, height, 16):
        for left in range(0, width, 16):
            w, h = shapes[rng.integers(len(shapes))]
            parts += [(top + y, left + x, w, h) for y in range(0, 16, h) for x in range(0, 16, w)]
    rows = np.zeros(len(parts), ROW)
    rows["y"], rows["x"], rows["w"], rows["h"] = np.transpose(sorted(parts))
    return rows


def matcher(vector=(0, 0), spread=0, shapes=SHAPES, intra=0.0):
    """Stands in for an engine: random shapes, with random quarter-pixel vectors near one."""
    rng = np.random.default_rng(3)

    def match(current, reference):
        rows = tiled(*current.shape[::-1], shapes, rng)
        moving = rng.random(len(rows)) < 0.8
        for name, mean in zip(("mvx", "mvy"), vector, strict=True):
            rows[name] = mean + moving * rng.integers(-4 * spread, 4 * spread + 1, len(rows)) / 4
        rows["intra"] = rng.random(len(rows)) < intra
        return rows

    return match


def decode(data):
    return streams.decode(data, "h264")


def assert_plays(coded):
    """FFmpeg shows what the encoder reconstructed, bit for bit."""
    for picture, frame in zip(coded, decode(stream(coded)), strict=True):
        for ours, theirs in zip(picture.reconstruction, planes(frame), strict=True):
            np.testing.assert_array_equal(ours, theirs, strict=True)


def predicted_luma(reference, rows):
    """What FFmpeg predicts from a picture's luma by these rows' vectors, in whole macroblocks.

    The stream is that picture as I_PCM, and a P picture with no residual. `intra` is ignored.
    """
    height, width = reference.shape
    grey = np.full(((height + 1) // 2, (width + 1) // 2), 128, np.uint8)
    encoder = Encoder(frame_rate=Fraction(1), range_y=FARTHEST, lossless_start=True)
    (first,) = encoder.encode([padded((reference, grey, grey))], match=None)
    rows = rows.copy()
    rows["intra"] = False
    _, second = decode(first.data + _bare_picture(motion_of(rows, width, height, FARTHEST)))
    return planes(second)[0].copy()


def _bare_picture(motion):
    """The encoder's own syntax, run as plain Python, with none of its decisions."""
    header, mb = headers.slice_header(1), Macroblock.zeros(1)[0]
    out = np.zeros(64 * motion.kinds.size, np.int64)
    out[: len(packed(header))] = list(packed(header))
    at, cells = len(header), vectors.absent_cells(*motion.kinds.shape)
    for (mb.row, mb.column), mb.kind in np.ndenumerate(motion.kinds):
        vectors.take(mb, cells, motion.vectors)
        at = syntax.put_macroblock(out, put_ue(out, at, 0), mb, counts=None)
    end = put(out, at, 1, 1)
    return headers.slice_unit(1, out[: -(-end // 8)].astype(np.uint8).tobytes())
