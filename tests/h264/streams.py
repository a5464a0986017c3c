"""Made-up rows, and FFmpeg as the judge of H.264 streams and of quarter pixels."""

import numpy as np

from mpeg2 import streams
from mpeg2.streams import planes, stream
from mvcore import Estimator
from mvcore.codecs.bits import packed, put
from mvcore.codecs.h264 import Encoder, headers, syntax, vectors
from mvcore.codecs.h264.cavlc import put_ue
from mvcore.codecs.h264.macroblock import Macroblock
from mvcore.codecs.h264.motion import motion_of
from mvcore.codecs.planes import SIDES, padded
from mvcore_model.spec.results import ROW

SHAPES = ((16, 16), (16, 8), (8, 16), (8, 8))
FARTHEST = 511  # down, in pixels
PCM_TYPE = "000011010"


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


def watch(monkeypatch, setting):
    """The values of a setting that any core is run with."""
    seen, pair = set(), Estimator.pair

    def watched(core, *pictures, **options):
        seen.add(getattr(core.settings, setting))
        return pair(core, *pictures, **options)

    monkeypatch.setattr(Estimator, "pair", watched)
    return seen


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
    rows = rows.copy()
    rows["intra"] = False
    _, second = decode(
        _pcm_picture(padded((reference, grey, grey)))
        + _bare_picture(motion_of(rows, width, height, FARTHEST))
    )
    return planes(second)[0].copy()


def _pcm_picture(picture):
    """With any samples of 0, which FFmpeg takes and the encoder would not send."""
    height, width = picture[0].shape
    blocks = [
        plane.reshape(height // 16, side, -1, side).swapaxes(1, 2).reshape(-1, side * side)
        for plane, side in zip(picture, SIDES, strict=True)
    ]
    samples = packed(PCM_TYPE).join(map(bytes, np.hstack(blocks)))
    payload = packed(headers.slice_header(0) + PCM_TYPE) + samples + packed("1")
    opening = Encoder(range_y=FARTHEST).declaration(width, height).opening()
    return opening + headers.slice_unit(0, payload)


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
