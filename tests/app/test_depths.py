import av
import numpy as np
import pytest

from app.reading import FRAMES, assert_reads, read, refusal, saved
from app.videos import i420, noise, y4m
from mvcore.video.coded import planes_of

pytestmark = pytest.mark.usefixtures("folder")


def deep(shift):
    low = np.random.default_rng(0).integers(0, 1 << shift, FRAMES[0].shape)
    return [(frame.astype("<u2") << shift | low).astype("<u2") for frame in FRAMES]


def test_deep_samples_give_their_top_bits_and_one_note():
    chroma = bytes(32 * 24)
    assert_reads(saved(y4m(deep(2), "C420p10", len(chroma))), note="top 8")
    assert_reads(saved(y4m(deep(8), "Cmono16", 0)), note="16 bits")
    for pix_fmt, shift in (("yuv420p10le", 2), ("P010", 8)):
        name = saved(b"".join(frame.tobytes() + chroma for frame in deep(shift)), "clip.yuv")
        assert_reads(name, note="10 bits", size=(32, 24), pix_fmt=pix_fmt)


def test_samples_of_another_depth_are_refused():
    def words(shift):
        return b"".join(frame.tobytes() + bytes(32 * 24) for frame in deep(shift))

    options = {"size": (32, 24), "pix_fmt": "yuv420p10le"}
    for data in (i420(noise(frames=4)), words(8), words(4)):
        assert "exceed the depth of 10 bits" in refusal(saved(data, "a.yuv"), **options)
    assert "exceed the depth" in refusal(saved(y4m(deep(8), "Cmono12", 0)))
    assert "the low 10 bits" in refusal(saved(words(2), "a_32x24_p010.yuv"))
    assert "nearly black" in read(saved(y4m(deep(2), "Cmono16", 0)))[1][0]


@pytest.mark.parametrize(
    ("pix_fmt", "bits", "shift"),
    [("rgb48le", 16, 8), ("rgb48be", 16, 8), ("gbrp10le", 10, 2), ("p210le", 10, 8)],
)
def test_every_deep_format_of_ffmpeg_gives_its_top_bits_and_a_note(pix_fmt, bits, shift):
    frame, notes = av.VideoFrame(32, 24, pix_fmt), []
    grey = deep(shift)[0] & (0xFFC0 if pix_fmt == "p210le" else 0xFFFF)
    for plane in frame.planes:
        rows = np.frombuffer(plane, ">u2" if "be" in pix_fmt else "<u2").reshape(24, -1)
        samples = grey.repeat(3 if "rgb" in pix_fmt else 1, axis=1)
        rows[:, : samples.shape[1]] = samples
    np.testing.assert_array_equal(planes_of(frame, notes.append)[0], FRAMES[0])
    assert notes == [f"its samples have {bits} bits, of which the top 8 are used"]
