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
        ("5e-05 0.0001 0.00015", "as decimals"),
        ("take1.8 take1.9 take1.10", "as counters"),
        ("0.10 0.20 1.00", None),
        ("a-8 a-9 a-10", None),
        ("shot.0009 shot.0010 shot.0011", None),
        ("0 5 10", None),
        ("1000 1033 1067", None),
        ("01_img1 01_img2 02_img1", None),
        ("0_a3f 1_77b 2_c0c", None),
        ("000 001 005", "missing between 001.png and 005.png"),
        ("cam2_7 cam2_9 cam2_10", "missing between cam2_7.png and cam2_9.png"),
        ("a b c", "no numbers, so a.png comes before b.png"),
    ],
)
def test_images_come_in_the_order_of_their_numbers(names, note):
    for name, frame in zip(names.split(), FRAMES, strict=True):
        Image.fromarray(frame).save(f"{name}.png")
    assert_reads(".", note=note)


@pytest.mark.parametrize(
    ("names", "odd"),
    [
        ("000.png 001.png 002.png", "000_mask.png"),
        ("000.png 001.png 001_mask.png", "000_mask.png"),
        ("000.png 001.png", "002_mask.png"),
        ("0_rgb.png 1_rgb.png 2_rgb.png", "0_depth.png"),
        ("frame10.png frame11.png", "flow_gt.png"),
        ("frame10.png frame11.png", "flow10.png"),
        ("000.png 001.png", "001 (1).png"),
        ("000.jpg 001.jpg", "000.png"),
        ("000.png", "000_mask.png"),
    ],
)
def test_an_image_that_is_no_frame_is_refused_by_name(names, odd):
    for name in (*names.split(), odd):
        Image.fromarray(FRAMES[0]).save(name)
    assert f"{odd} is not named like" in (line := refusal(".")) or f"{odd} are the same" in line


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
