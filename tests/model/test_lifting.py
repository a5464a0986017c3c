import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from mvcore import estimate
from mvcore.video import open_clip
from mvcore_model.config import Config
from mvcore_model.fast.lifting import lift, predict
from mvcore_model.spec.bands import BANDS, DROPPED
from mvcore_model.spec.lifting import COEFFICIENTS, HIGH, LOW
from mvcore_model.spec.results import ROW
from mvcore_model.steps import widths
from worst_cases import worst_frames

frames = arrays(np.uint8, st.tuples(st.integers(1, 50), st.integers(1, 50)))


def noise(height, width):
    return np.random.default_rng(1).integers(0, 256, (height, width), dtype=np.uint8)


def moved(frame, mvx=0, mvy=0):
    """Rows that give every block of a frame one vector."""
    y, x = np.mgrid[0 : frame.shape[0] : 16, 0 : frame.shape[1] : 16]
    rows = np.zeros(y.size, ROW)
    rows["x"], rows["y"], rows["mvx"], rows["mvy"] = x.ravel(), y.ravel(), mvx, mvy
    return rows


def steps_of(plane, stride, axis):
    """Every step of a split, with the neighbours looked up one by one."""
    size = plane.shape[axis]
    before = [i - stride if i >= stride else i + stride for i in range(size)]
    after = [i + stride if i + stride < size else i - stride for i in range(size)]
    values = [plane, plane]
    for coefficient in COEFFICIENTS:
        total = values[-1].take(before, axis) + values[-1].take(after, axis)
        values.append(values[-2] + (coefficient * total + 2048) // 4096)
    return values[2:]


def every_step(frame):
    low, levels = (frame.astype(np.int64) - 128) * 4, []
    for stride in (1, 2, 4):
        x = steps_of(low, stride, 1)
        low_y, high_y = steps_of(x[LOW], stride, 0), steps_of(x[HIGH], stride, 0)
        levels.append({"along_x": x, "low_along_y": low_y, "high_along_y": high_y})
        low = low_y[LOW]
    return levels


@given(frames)
def test_the_inverse_is_exact_at_zero_motion(frame):
    assert np.array_equal(predict(frame, moved(frame), 14), frame)


@given(frames)
def test_the_bands_are_the_steps_of_the_frame_rounded_up_to_blocks(frame):
    padding = [(0, -side % 16) for side in frame.shape]
    expected = []
    for level in every_step(np.pad(frame, padding, mode="edge")):
        low, high = level["low_along_y"], level["high_along_y"]
        expected += [high[LOW], low[HIGH], high[HIGH]]
    assert np.array_equal(lift(frame, 14), [*expected, low[LOW]])


@pytest.mark.parametrize(("mvx", "mvy"), [(1, 0), (-3, 2), (5, -7)])
def test_a_shift_by_any_amount_is_predicted_exactly_away_from_the_edges(mvx, mvy):
    reference = noise(144, 144)
    current = np.roll(reference, (-mvy, -mvx), (0, 1))
    predicted = predict(reference, moved(reference, mvx, mvy), 14)
    assert np.array_equal(predicted[48:96, 48:96], current[48:96, 48:96])


def test_the_bands_are_those_of_pywavelets_but_for_scale_and_rounding():
    frame = noise(128, 128)
    ours = dict(zip(BANDS, lift(frame, 14), strict=True))
    # The steps' gain for a constant. PyWavelets makes it √2, and its high band has the other sign.
    gain = 1.230174
    low, high = gain / np.sqrt(2), -np.sqrt(2) / gain
    inner = np.s_[32:96, 32:96]
    levels = pywt.swt2((frame - 128.0) * 4, "bior4.4", 3)[::-1]
    for level, (ll, (lh, hl, hh)) in enumerate(levels):
        theirs = {"HL": (hl, high * low), "LH": (lh, high * low), "HH": (hh, high * high)}
        if level == 2:
            theirs["LL"] = (ll, low * low)
        for name, (band, scale) in theirs.items():
            # PyWavelets puts a high sample one stride before its centre.
            shift = [(letter == "H") << level for letter in name]
            scaled = np.roll(band, shift, (1, 0)) * scale * low ** (2 * level)
            error = ours[f"{name}{level + 1}"] - scaled
            assert abs(error[inner]).max() < 16
            assert error[inner].std() < 3


def test_the_worst_frames_fill_the_derived_widths():
    spare = []
    for level, split, step, pair in worst_frames():
        peak = max(abs(every_step(frame)[level][split][step]).max() for frame in pair)
        limit = 1 << getattr(widths()[level], split)[step] - 1
        assert 0.48 * limit < peak < limit
        if peak < limit // 2:
            spare.append((level, split, step))
    # These two come within the allowance for rounding of needing their top bit.
    assert spare == [(2, "low_along_y", HIGH), (2, "high_along_y", LOW)]


def test_every_band_fits_14_bits():
    splits = [split for level in widths() for split in (level.low_along_y, level.high_along_y)]
    assert max(split[step] for split in splits for step in (LOW, HIGH)) == 14


def test_8_bit_bands_are_the_nearest_value_that_8_bits_can_hold():
    frame = np.vstack([pair[0] for _, _, step, pair in worst_frames() if step >= HIGH])
    narrow = lift(frame, 8)
    assert narrow.dtype == np.int8
    assert (narrow.min(), narrow.max()) == (-128, 127)
    for stored, full, dropped in zip(narrow, lift(frame, 14), DROPPED, strict=True):
        assert abs(stored - (full / 2**dropped).clip(-128, 127)).max() <= 0.5


def test_8_bit_bands_rebuild_a_smooth_frame_closely():
    y, x = np.mgrid[:40, :56]
    frame = (128 + 100 * np.sin(x / 5) * np.cos(y / 7)).astype(np.uint8)
    assert abs(predict(frame, moved(frame), 8).astype(int) - frame).max() <= 3


def test_foreman_gives_the_reference_figures_and_nearly_so_in_8_bits(data):
    pair = list(open_clip(data / "clips" / "foreman_352x288.y4m", frames=2))
    (wide,), (narrow,) = (
        estimate(pair, Config(search="full", range=16, domain="wavelet", band_bits=bits))
        for bits in (14, 8)
    )
    assert (wide.rows["sad"].sum(), round(wide.psnr, 2)) == (2453166, 34.25)
    assert 0 < wide.psnr - narrow.psnr < 0.2
