from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from app.reading import FRAMES, assert_reads, feed, refusal, saved
from app.videos import noise

pytestmark = pytest.mark.usefixtures("folder")


def test_a_folder_is_read_in_numeric_order():
    frames = noise(frames=12)
    for number, frame in enumerate(frames, 1):
        mode = ("L", "RGB", "RGBA", "P", "LA")[number % 5]
        Image.fromarray(frame).convert(mode).save(f"{number}.png")
    saved(b"junk", "._1.png")
    saved(b"junk", "notes.txt")
    assert_reads(".", frames)
    saved(b"junk", "13.png")
    assert "13.png is not an image" in refusal(".")


def test_colour_becomes_luma_by_bt601():
    colours = np.array([[[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255]]], np.uint8)
    Image.fromarray(colours).save("1.png")
    assert_reads(".", [[[77, 149, 29, 255]]])


@pytest.mark.parametrize(
    ("names", "note"),
    [
        ("0.25 0.5 0.75", "as decimals, so 0.25.png comes before 0.5.png"),
        ("t=-1 t=-0.5 t=0", "as decimals"),
        ("1 1.5 2", "as decimals"),
        ("5e-05 0.001 0.01", "as decimals"),
        ("take1.1 take1.9 take1.10", "as counters"),
        ("0.10 0.20 1.00", None),
        ("a-1 a-2 a-10", None),
        ("shot.0009 shot.0010 shot.0011", None),
    ],
)
def test_images_come_in_the_order_of_their_numbers(names, note):
    for name, frame in zip(names.split(), FRAMES, strict=True):
        Image.fromarray(frame).save(f"{name}.png")
    assert_reads(".", note=note)


def stack(name, pages, mode=None, **options):
    first, *rest = (Image.fromarray(page).convert(mode) for page in pages)
    first.save(name, save_all=True, append_images=rest, **options)
    return name


@pytest.mark.parametrize(("mode", "compression"), [("L", None), ("RGB", "tiff_lzw"), ("P", None)])
def test_each_page_of_a_tiff_is_a_frame(mode, compression):
    frames = noise(frames=4)
    assert_reads(stack("1.tif", frames, mode, compression=compression), frames)
    assert_reads(feed("pipe", Path("1.tif").read_bytes()), frames)
    Image.fromarray(frames[0]).save("2.tif")
    assert_reads(".", frames + frames[:1])


def test_deep_pages_give_their_top_bits_and_a_cut_stack_is_refused():
    assert_reads(stack("a.tif", [frame.astype("<u2") * 257 for frame in FRAMES]), note="16 bits")
    data = Path("a.tif").read_bytes()
    for length in (len(data) // 2, len(data) * 2 // 3 + 20, len(data) - 100):
        assert "damaged" in refusal(saved(data[:length], "cut.tif"))
    assert "floating" in refusal(stack("b.tif", FRAMES, "F"))
