"""Small videos, written without any of the code that reads them."""

from fractions import Fraction

import av
import numpy as np


def noise(width=32, height=24, frames=3, seed=0):
    return list(np.random.default_rng(seed).integers(0, 256, (frames, height, width), np.uint8))


def moving(width=96, height=64, frames=3):
    """Texture that moves 3 right and 2 up from each frame to the next."""
    (texture,) = noise(width + 3 * frames, height + 2 * frames, 1)
    return [texture[2 * n :, 3 * (frames - n) :][:height, :width].copy() for n in range(frames)]


def half(side):
    return (side + 1) // 2


def y4m(frames, tags="F25:1 C420", chroma=None, mark=b"FRAME\n"):
    """`chroma` is the count of noisy bytes after each luma plane; 4:2:0's unless given."""
    height, width = frames[0].shape
    chroma = 2 * half(width) * half(height) if chroma is None else chroma
    junk = np.random.default_rng(1).bytes
    header = f"YUV4MPEG2 W{width} H{height} {tags}\n".encode()
    return header + b"".join(mark + frame.tobytes() + junk(chroma) for frame in frames)


def i420(frames):
    junk = np.random.default_rng(2).bytes
    return b"".join(frame.tobytes() + junk(frame.size // 2) for frame in frames)


def coded(path, frames, codec="libx264", options=None, prepare=None):
    """Lossless H.264, unless the codec or its options are given."""
    with av.open(f"file:{path}", "w") as container:
        stream = container.add_stream(codec, 25, {"qp": "0"} if options is None else options)
        stream.height, stream.width = frames[0].shape
        if prepare:
            prepare(stream)
        for luma in frames:
            planes = np.vstack([luma, np.full((len(luma) // 2, luma.shape[1]), 90, np.uint8)])
            container.mux(stream.encode(av.VideoFrame.from_ndarray(planes, "yuv420p")))
        container.mux(stream.encode())
    return path


def timed(path, milliseconds, codec="libvpx"):
    """Frames at these times, in a stream that states no rate of its own."""
    with av.open(f"file:{path}", "w") as container:
        stream = container.add_stream(codec, 1000)
        stream.width, stream.height = 32, 24
        for time in milliseconds:
            frame = av.VideoFrame.from_ndarray(np.full((36, 32), 90, np.uint8), "yuv420p")
            frame.pts, frame.time_base = round(time), Fraction(1, 1000)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path
