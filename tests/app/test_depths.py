import av
import numpy as np
import pytest
from PIL import Image

from app.reading import FRAMES, assert_reads, read, refusal, saved
from app.videos import i420, noise, y4m
from mvcore.video.coded import stored_of
from mvcore.video.depth import reduced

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


def in_words(kind, frames):
    """A clip of this kind whose samples have 16 bits."""
    if kind == "y4m":
        return saved(y4m(frames, "Cmono16", 0))
    if kind == "raw":
        return saved(np.array(frames).tobytes(), "a_32x24_gray16.raw")
    first, *rest = images = list(map(Image.fromarray, frames))
    if kind == "stack":
        first.save("a.tif", save_all=True, append_images=rest)
        return "a.tif"
    for number, image in enumerate(images):
        image.save(f"{number}.{kind}")
    return "."


@pytest.mark.parametrize("bits", [8, 10, 12, 14])
@pytest.mark.parametrize("kind", ["png", "tif", "pgm", "stack", "y4m", "raw"])
def test_samples_in_the_low_bits_of_words_need_their_depth_despite_a_hot_pixel(kind, bits):
    frames, expected = deep(bits - 8), np.array(FRAMES)
    frames[0][3, 4], expected[0, 3, 4] = 65535, 255
    clip, pix_fmt = in_words(kind, frames), f"gray{bits}le" if bits > 8 else "gray"
    assert f"--pix-fmt {pix_fmt}," in refusal(clip)
    if (kind, bits) != ("raw", 8):  # there it means bytes
        np.testing.assert_array_equal(read(clip, pix_fmt=pix_fmt)[0], expected)


def test_sixteen_bits_may_fade_in_and_out_or_be_dark_if_the_user_says_so():
    black, dim, bright = 0 * deep(8)[0], deep(2)[0], deep(8)[0]
    frames = [black, dim, bright, dim]
    assert_reads(in_words("png", frames), np.array(frames) >> 8, "16 bits")
    assert "--pix-fmt gray10le" in refusal(in_words("y4m", [black] * 30 + [dim]))
    assert_reads(in_words("y4m", [dim]), [dim >> 8], ["16 bits", "nearly black"], pix_fmt="gray16")
    assert_reads(saved(y4m(FRAMES)), note="--pix-fmt is not used", pix_fmt="gray10le")


@pytest.mark.parametrize("name", ["cam_32x24.yuv", "cam_32x24_420.yuv", "cam_32x48.gray"])
@pytest.mark.parametrize(("shift", "order"), [(2, "<"), (2, ">"), (4, "<"), (6, "<")])
def test_words_are_not_taken_for_bytes(name, shift, order):
    frames = [np.tile(frame, (2, 1)).astype(f"{order}u2") for frame in deep(shift)]
    assert "--pix-fmt" in refusal(saved(b"".join(frame.tobytes() for frame in frames), name))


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
    (planes,) = reduced(iter([stored_of(frame, pytest.fail)]), None, notes.append)
    np.testing.assert_array_equal(planes[0], FRAMES[0])
    assert notes == [f"its samples have {bits} bits, of which the top 8 are used"]
