from dataclasses import replace

import numpy as np
import pytest

from mpeg2.streams import decode, noise, pan, planes, psnr
from mvcore import Config, InputError, open_clip
from mvcore.studies import coding
from mvcore.studies.coding import Curve, Delta
from verification.cores import CORES

TM5 = Config(search="full", range=8, subpel="half", decision="tm5")
VARIANCE = replace(TM5, metric="variance", decision="variance")

CURVE = Curve((8e6, 4e6, 2e6, 1e6), (40, 37, 34, 31))


def test_the_figures_are_those_of_the_file(tmp_path):
    clip, path = pan(50, 35, 14), tmp_path / "out.m2v"
    coded = coding.encode(iter(clip), path, TM5, qscale=5)
    shown = [planes(frame)[0] for frame in decode(path.read_bytes())]
    assert (coded.frames, coded.bytes) == (len(shown), path.stat().st_size)
    assert coded.bitrate == pytest.approx(coded.bytes * 8 * 25 / 14)
    quality = np.mean([psnr(source[0], luma) for source, luma in zip(clip, shown, strict=True)])
    assert coded.psnr == pytest.approx(quality, abs=0.05)


def test_both_engines_give_the_same_stream(tmp_path):
    clip, config = pan(50, 35, 2) + noise(50, 35, 1), CORES["mpeg2"]
    for engine in ("model", "rtl"):
        coded = coding.encode(clip, tmp_path / f"{engine}.m2v", config, engine=engine)
        assert 0 < coded.intra < 1
    assert (tmp_path / "rtl.m2v").read_bytes() == (tmp_path / "model.m2v").read_bytes()


def test_the_core_s_decision_makes_a_cut_intra(tmp_path):
    cut = noise(64, 48, 1) + pan(64, 48, 1)
    decided, undecided = (
        coding.encode(cut, tmp_path / "out.m2v", config) for config in (TM5, Config())
    )
    assert (decided.intra, undecided.intra) == (1, 0)
    assert decided.bytes < undecided.bytes


def test_a_failed_run_leaves_no_file(tmp_path):
    with pytest.raises(InputError, match="too low"):
        coding.encode(noise(64, 48, 3), tmp_path / "out.m2v", bitrate=500)
    assert not list(tmp_path.iterdir())


def test_a_range_that_holds_the_motion_saves_bits():
    clip = pan(96, 64, 8)[::2]
    short, enough = (
        coding.curve(lambda: clip, Config(search="full", range=reach)) for reach in (1, 4)
    )
    gain = coding.delta(short, enough)
    assert gain.rate < -20
    assert gain.psnr > 1


def test_three_db_for_each_doubling_makes_half_the_bits_worth_three_db():
    halved = Curve(tuple(rate / 2 for rate in CURVE.bitrates), CURVE.psnrs)
    gain = coding.delta(CURVE, halved)
    assert (gain.rate, gain.psnr) == pytest.approx((-50, 3))


def test_curves_with_no_rate_in_common_have_no_bd_psnr():
    gain = coding.delta(CURVE, Curve(tuple(rate * 10 for rate in CURVE.bitrates), CURVE.psnrs))
    assert (gain.rate, gain.psnr) == (pytest.approx(900), None)


def test_flat_video_has_no_distance():
    flat = coding.curve(lambda: noise(16, 16, 2, values=[77]))
    assert coding.delta(flat, flat) == Delta(None, None)


def gains(data, fade):
    for name in ("foreman_352x288.y4m", "mobile_352x288.264", "football_352x240.y4m"):
        clip = list(open_clip(data / "clips" / name, frames=12, fade=fade).pictures())
        yield coding.delta(coding.curve(clip.copy, TM5), coding.curve(clip.copy, VARIANCE)).psnr


def test_variance_gains_half_a_db_on_fades(data):
    assert np.mean(list(gains(data, fade=15))) >= 0.5


def test_variance_loses_next_to_nothing_without_a_fade(data):
    assert min(gains(data, fade=None)) >= -0.05


@pytest.mark.parametrize(
    "options, reason",
    [({"partitions": "symmetric"}, "only 16x16"), ({"range": 128}, "127 at most")],
)
def test_a_core_whose_vectors_mpeg2_cannot_carry_is_refused(tmp_path, options, reason):
    with pytest.raises(InputError, match=reason):
        coding.encode(pan(32, 32, 2), tmp_path / "out.m2v", Config(search="three-step", **options))
    assert not any(tmp_path.iterdir())
