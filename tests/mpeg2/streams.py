"""Made-up clips and vectors, and FFmpeg as a strict judge of streams."""

import io

import av
import numpy as np
from scipy.ndimage import gaussian_filter

from mvcore_model.spec.results import ROW


def shapes(width, height):
    chroma = ((height + 1) // 2, (width + 1) // 2)
    return (height, width), chroma, chroma


def noise(width, height, frames, values=range(256)):
    rng = np.random.default_rng(1)
    return [
        tuple(rng.choice(values, shape).astype(np.uint8) for shape in shapes(width, height))
        for _ in range(frames)
    ]


def pan(width, height, frames, seed=2):
    """Smooth texture, with a little noise, whose vectors are (2, 0)."""
    rng = np.random.default_rng(seed)
    texture = gaussian_filter(rng.normal(size=(3, height, width + 2 * frames)), (0, 2, 2))
    texture = 128 + 40 * texture / texture.std()
    views = [texture[:, :, 2 * n : 2 * n + width] for n in range(frames)]
    views = [(view + rng.normal(0, 2, view.shape)).clip(0, 255).astype(np.uint8) for view in views]
    return [(y, cb[::2, ::2], cr[::2, ::2]) for y, cb, cr in views]


def moved(luma, mvx, mvy):
    """By whole pixels, with the edges repeated."""
    y, x = (np.arange(n) + d for n, d in zip(luma.shape, (mvy, mvx), strict=True))
    return luma.take(y, 0, mode="clip").take(x, 1, mode="clip")


def flat(width, height, *values):
    return [tuple(np.full(shape, v, np.uint8) for shape in shapes(width, height)) for v in values]


def speckled(width, height, frames):
    """Noise whose strength changes from block to block, so that a coder needs all its tables."""
    rng = np.random.default_rng(5)

    def plane(shape):
        strength = 2 ** rng.uniform(-2, 6, (shape[0] // 4, shape[1] // 4))
        samples = rng.normal(128, strength.repeat(4, 0).repeat(4, 1))
        return samples.clip(0, 255).astype(np.uint8)

    return [tuple(map(plane, shapes(width, height))) for _ in range(frames)]


def matcher(vector=(0, 0), spread=0, intra=0.0, inside=True):
    """Stands in for an engine: random half-pixel vectors near one, and a share of intra blocks."""
    rng = np.random.default_rng(3)

    def match(current, reference):
        y, x = (16 * axis.ravel() for axis in np.indices([-(-n // 16) for n in current.shape]))
        rows = np.zeros(len(x), ROW)
        moving = rng.random(len(x)) < 0.8
        for name, at, mean in (("mvx", x, vector[0]), ("mvy", y, vector[1])):
            wanted = mean + moving * rng.integers(-2 * spread, 2 * spread + 1, len(x)) / 2
            rows[name] = wanted.clip(-at, at.max() - at) if inside else wanted
        rows["intra"] = rng.random(len(x)) < intra
        return rows

    return match


def stream(coded):
    return b"".join(picture.data for picture in coded)


def written(encoder, pictures, match):
    """A stream with its final level, its pictures' bytes, and the notes."""
    file, notes = io.BytesIO(), []
    sizes = [len(picture.data) for picture in encoder.write(pictures, match, file, notes.append)]
    assert len(file.getvalue()) == sum(sizes)
    return file.getvalue(), sizes, notes


def decode(data, format="mpegvideo"):
    """FFmpeg's frames. Any damage raises, and is never concealed."""
    with av.open(io.BytesIO(data), format=format) as container:
        context = container.streams.video[0].codec_context
        # Not `bitstream`, which objects to the standard's own end code and stuffing.
        context.options = {"err_detect": "buffer+compliant+explode"}
        frames = list(container.decode(video=0))
    assert not any(frame.is_corrupt for frame in frames)
    return frames


def planes(frame):
    return [
        np.frombuffer(plane, np.uint8).reshape(-1, plane.line_size)[: plane.height, : plane.width]
        for plane in frame.planes
    ]


def psnr(ours, theirs):
    assert ours.shape == theirs.shape
    return 10 * np.log10(255**2 / max(np.mean((ours.astype(float) - theirs) ** 2), 1e-5))


def assert_plays(coded):
    """FFmpeg shows what the encoder reconstructed, but for the rounding of its inverse DCT."""
    for picture, frame in zip(coded, decode(stream(coded)), strict=True):
        for ours, theirs in zip(picture.reconstruction, planes(frame), strict=True):
            assert psnr(ours, theirs) >= 50
