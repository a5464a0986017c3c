"""Made-up tilings, and FFmpeg as the judge of HEVC streams."""

import numpy as np

from mpeg2 import streams
from mpeg2.streams import planes, stream
from mvcore.codecs.hevc import Encoder
from mvcore_model.spec.results import ROW

# Where a unit is cut, in quarters of its side: nowhere, or across x or y.
CUTS = (None, *((axis, quarters) for axis in "xy" for quarters in (2, 1, 3)))


def tiled(width, height, sizes=(64, 32, 16, 8), cuts=CUTS, rng=None):
    """Rows with no motion: a random quadtree with units of `sizes`, which split at the edge."""
    rng = rng or np.random.default_rng(4)

    def parts(x, y, size):
        if x >= width or y >= height:
            return []
        fits = x + size < width + 8 and y + size < height + 8
        if size > 8 and not (fits and size in sizes and (size == min(sizes) or rng.random() < 0.3)):
            half = size // 2
            return [p for v in (0, half) for u in (0, half) for p in parts(x + u, y + v, half)]
        cut = cuts[rng.integers(len(cuts))]
        if cut is None or (at := size * cut[1] // 4) % 4:
            return [(y, x, size, size)]
        if cut[0] == "x":
            return [(y, x, at, size), (y, x + at, size - at, size)]
        return [(y, x, size, at), (y + at, x, size, size - at)]

    found = [p for y in range(0, height, 64) for x in range(0, width, 64) for p in parts(x, y, 64)]
    rows = np.zeros(len(found), ROW)
    rows["y"], rows["x"], rows["w"], rows["h"] = np.transpose(sorted(found))
    return rows


def matcher(vector=(0, 0), spread=0, intra=0.0, choices=4, seed=3, **tiling):
    """Stands in for an engine: a random tiling. Each picture has so many `choices` of random
    quarter-pixel vectors near one, so that neighbours often agree."""
    rng = np.random.default_rng(seed)

    def match(current, reference):
        rows = tiled(*current.shape[::-1], rng=rng, **tiling)
        offsets = rng.integers(-4 * spread, 4 * spread + 1, (choices, 2)) / 4
        rows["mvx"], rows["mvy"] = (vector + rng.choice(offsets, len(rows))).T
        rows["intra"] = rng.random(len(rows)) < intra
        return rows

    return match


def decode(data):
    return streams.decode(data, "hevc")


def played(clip, match, **options):
    """The coded pictures. FFmpeg shows what the encoder reconstructed, bit for bit."""
    coded = list(Encoder(**options).encode(clip, match))
    for picture, frame in zip(coded, decode(stream(coded)), strict=True):
        for ours, theirs in zip(picture.reconstruction, planes(frame), strict=True):
            np.testing.assert_array_equal(ours, theirs, strict=True)
    return coded


def shown_luma(reference, rows, predicted):
    """What FFmpeg shows of a `predicted` picture that is coded with these rows' vectors, after an
    exact `reference`. The quantiser is too coarse to mend a wrong prediction."""
    grey = np.full((len(reference) // 2, reference.shape[1] // 2), 128, np.uint8)
    clip = [(luma, grey, grey) for luma in (reference, predicted)]
    coded = list(Encoder(qp=30, lossless_start=True).encode(clip, lambda *_: rows))
    assert not coded[1].intra
    return planes(list(decode(stream(coded)))[1])[0]
