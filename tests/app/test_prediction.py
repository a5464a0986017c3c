from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mpeg2.streams import decode, pan, planes, psnr
from mvcore import Config, Estimator, open_clip
from mvcore.studies import coding
from verification.cores import CORES

QUICK = Config(search="three-step", range=3, prediction=True, max_size=(50, 35))


def test_a_field_has_the_pixels_of_either_engine():
    (reference, *_), (current, *_) = pan(50, 35, 2)
    fields = []
    for engine in ("model", "rtl"):
        with Estimator(CORES["wide"], engine=engine) as core:
            fields.append(field := core.pair(current, reference))
        assert psnr(current, field.prediction) == pytest.approx(field.psnr)
    assert np.array_equal(*(field.prediction for field in fields))
    assert Estimator(Config()).pair(current, reference).prediction is None


def test_the_predicted_clip_is_the_same_from_the_cores_pixels(mvcore, clip):
    for name, options in (("own.y4m", ["--prediction"]), ("made.y4m", [])):
        mvcore("estimate", clip, "--subpel", "quarter", "--predicted", name, *options)
    assert Path("own.y4m").read_bytes() == Path("made.y4m").read_bytes()


@pytest.mark.parametrize(
    ("name", "subpel"), [("a.m2v", "half"), ("a.264", "none"), ("a.264", "quarter")]
)
def test_a_stream_from_the_cores_pixels_is_the_encoders_own(tmp_path, name, subpel):
    streams, notes = [], []
    for on in (False, True):
        config = replace(QUICK, subpel=subpel, prediction=on)
        coding.encode(pan(48, 32, 3), tmp_path / name, config, notify=notes.append)
        streams.append((tmp_path / name).read_bytes())
    assert streams[0] == streams[1] and not notes


@pytest.mark.parametrize(
    ("config", "engine"), [(CORES["wide"], "rtl"), (replace(QUICK, subpel="half"), "model")]
)
def test_mpeg2_does_not_drift_at_an_odd_size(tmp_path, config, engine):
    clip, path = pan(50, 35, 6), tmp_path / "out.m2v"
    coded = coding.encode(clip, path, config, engine=engine, qscale=4)
    shown = [planes(frame)[0] for frame in decode(path.read_bytes())]
    quality = np.mean([psnr(source[0], luma) for source, luma in zip(clip, shown, strict=True)])
    assert coded.psnr == pytest.approx(quality, abs=0.05)


@pytest.mark.parametrize(
    ("options", "reference", "reason"),
    [
        ({}, "source", "searches the source"),
        ({"smooth": True}, "reconstructed", "before smoothing"),
        ({"subpel": "half"}, "reconstructed", "MPEG-2's"),
    ],
)
def test_pixels_that_no_decoder_makes_are_not_used(tmp_path, options, reference, reason):
    clip, path, notes = pan(48, 32, 3), tmp_path / "out.264", []
    config = replace(QUICK, **options)
    coded = coding.encode(clip, path, config, reference=reference, notify=notes.append)
    assert [reason in note for note in notes] == [True]
    with open_clip(path) as shown:
        quality = np.mean([psnr(one[0], luma) for one, luma in zip(clip, shown, strict=True)])
    assert coded.psnr == pytest.approx(quality)
