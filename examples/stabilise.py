"""Steady a shaking clip with the core's vectors. With no clip, it takes the generated scene."""

import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import av
import numpy as np
from PIL import Image

import mvcore
from mvcore.video import Clip

# The share of its correction that the picture keeps from frame to frame. The rest follows a pan.
KEPT = 0.95
# The cells that count have this confidence, which flat ones never reach.
SURE = 128


def motion(field: mvcore.Field) -> np.ndarray:
    """Where the picture's centre was in the frame before, and the roll since then, in radians."""
    cells = field.rows[field.rows["confidence"] >= SURE]
    # As complex numbers, a small roll adds i × the angle × a cell's place to its vector.
    places = cells["x"] + 1j * cells["y"] + (field.cell * (1 + 1j) - complex(*field.size)) / 2
    vectors = cells["mvx"] + 1j * cells["mvy"]
    shift, roll = complex(field.statistics.mvx, field.statistics.mvy), 0.0
    for limit in (8, 4, 2, 1):  # pixels. What moves otherwise is an object
        agree = abs(vectors - shift - 1j * roll * places) <= limit
        if agree.sum() > 1:
            arms = places[agree] - places[agree].mean()
            roll = np.vdot(arms, vectors[agree]).imag / np.vdot(arms, arms).real
            shift = (vectors - 1j * roll * places)[agree].mean()
    return np.array([shift.real, shift.imag, roll])


def moved(plane: np.ndarray, x: float, y: float, roll: float) -> np.ndarray:
    """The edge repeats into what is uncovered."""
    margin = int(max(abs(x), abs(y)) + abs(roll) * max(plane.shape)) + 1
    image = Image.fromarray(np.pad(plane, margin, "edge"))
    image = image.rotate(-np.degrees(roll), Image.Resampling.BICUBIC, translate=(x, y))
    return np.asarray(image)[margin:-margin, margin:-margin]


def steadied(clip: Clip) -> Iterator[av.VideoFrame]:
    flow, correction, before = mvcore.preset("flow"), np.zeros(3), None
    width, height = (side & -2 for side in clip.size)  # as 4:2:0 needs
    with mvcore.Estimator(replace(flow.config, max_size=clip.size), flow.settings) as core:
        for luma, *chroma in clip.limited_pictures():
            field = before is not None and core.pair(luma, before)
            is_valid = field and field.statistics.valid  # else it starts again, as after a cut
            correction = KEPT * correction + motion(field) if is_valid else np.zeros(3)
            (x, y, roll), before = correction, luma
            planes = [moved(luma, x, y, roll)[:height, :width]]
            planes += [
                moved(one, x / 2, y / 2, roll)[: height // 2, : width // 2] for one in chroma
            ]
            samples = np.concatenate(planes, axis=None).reshape(-1, width)
            yield av.VideoFrame.from_ndarray(samples, format="yuv420p")


def write(clip: Clip, path: Path) -> None:
    with av.open(path, "w") as video:
        stream = video.add_stream(video.default_video_codec, rate=clip.rate)
        stream.width, stream.height = (side & -2 for side in clip.size)
        formats = [one.name for one in stream.codec.video_formats or ()]
        stream.pix_fmt = formats[0] if formats and "yuv420p" not in formats else "yuv420p"
        for frame in steadied(clip):
            video.mux(stream.encode(frame))
        video.mux(stream.encode())


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("clip", nargs="?", type=Path)
    parser.add_argument("steady", nargs="?", type=Path, default=Path("steady.mp4"))
    source, steady = vars(parser.parse_args()).values()
    try:
        with mvcore.open_clip(source) as shaky, TemporaryDirectory(dir=steady.parent) as folder:
            if source and steady.exists() and steady.samefile(source):
                sys.exit(f"{steady} is the clip itself: give another name")
            write(shaky, Path(folder, steady.name))
            Path(folder, steady.name).replace(steady)
    except (mvcore.InputError, OSError, ValueError) as error:
        sys.exit(str(error))
