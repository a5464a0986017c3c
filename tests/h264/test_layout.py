"""Slices and the intra refresh, which steer a core through its controls."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from h264.predictors import by_encoder
from h264.streams import assert_plays, decode, matcher
from mpeg2.streams import noise, pan, planes, stream
from mvcore import Config, Estimator, Settings, encode
from mvcore.codecs.h264 import Encoder
from verification.scenes import moved, texture

CORE = Config(
    search="predictive", subpel="quarter", coded_cost=True, partitions="shared", tile_rows=4
)
START_CODE = b"\0\0\0\1"


def coded_by(config, pictures, **options):
    core = Estimator(replace(config, rate_cost=True, controls=True))

    def match(current, reference, controls=None):
        return core.pair(current, reference, controls=controls).rows

    return list(Encoder(lambda_=4, **options).encode(pictures, match))


@pytest.mark.parametrize("slices", [2, 3, 7, 19, 20])
@pytest.mark.parametrize("qp", [4, 30])
def test_ffmpeg_shows_the_reconstruction_of_any_slices(slices, qp):
    """Random shapes, vectors and intra blocks lie on both sides of each slice's edge."""
    match = matcher(spread=2, intra=0.3)
    encoder = Encoder(qp=qp, slices=slices)
    coded = list(encoder.encode(pan(80, 64, 3), lambda *pair, controls: match(*pair)))
    assert [one.data.count(START_CODE) for one in coded] == [2 + slices, slices, slices]
    assert_plays(coded)


def drifting(frames):
    """All three planes move to the left by halves of a pixel, so the best vectors point at the
    columns that are not yet refreshed."""
    random = np.random.default_rng(0)
    wide = [texture(random, (2 * 96 // side, 48 // side), 6) for side in (1, 2, 2)]
    for number in range(frames):
        shifted = (
            moved(one, 5 * number // side, 0) for one, side in zip(wide, (1, 2, 2), strict=True)
        )
        yield tuple(np.ascontiguousarray(one[:, ::2]) for one in shifted)


@pytest.mark.parametrize(
    ("config", "frames", "slices"),
    [
        (CORE, 6, 1),
        (CORE, 4, 4),
        (CORE, 9, 2),
        (Config(search="full", range=3), 3, 1),
        (Config(search="diamond", range=1, subpel="quarter"), 6, 1),
        (Config(subpel="half", border="inside"), 6, 1),
    ],
)
def test_a_decoder_with_a_wrong_picture_is_exact_after_one_whole_refresh(config, frames, slices):
    options = {"intra_refresh": frames, "slices": slices}
    coded = coded_by(config, drifting(frames + 3), **options)
    assert_plays(coded)
    wrong = coded_by(config, noise(96, 48, 1), **options)
    exact = [
        all(map(np.array_equal, ours.reconstruction, planes(shown)))
        for ours, shown in zip(coded, decode(stream(wrong + coded[1:])), strict=True)
    ]
    assert exact == [False] * frames + [True] * 3


def test_the_encoder_skips_what_the_core_does_at_the_edges_of_slices_and_of_the_refresh():
    """The core's flag would be lost on a block whose skip vector the two did not agree on."""
    core, skipped = Estimator(replace(CORE, controls=True), Settings()), []

    def match(current, reference, controls):
        rows = core.pair(current, reference, controls=controls).rows
        theirs = by_encoder(rows, (96, 48), controls)
        for x, y, mvx, mvy in rows[rows["skip"]][["x", "y", "mvx", "mvy"]].tolist():
            skipped.append((4 * mvx, 4 * mvy) == theirs[x, y][1])
        return rows

    assert_plays(list(Encoder(qp=40, slices=2, intra_refresh=6).encode(drifting(7), match)))
    assert len(skipped) > 10 and all(skipped)


def test_the_command_and_the_function_give_a_core_its_controls(mvcore, clip):
    options = ("--preset", "hd", "--slices", 3, "--intra-refresh", 1, "--json")
    assert mvcore("encode", clip, "-o", "a.264", *options).json["intra"] == 1
    encode(clip, "b.264", Config(), slices=3, intra_refresh=1)
    data = Path("a.264").read_bytes()
    assert data == Path("b.264").read_bytes()
    assert (data.count(START_CODE), len(decode(data))) == (2 + 3 * 3, 3)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("-o a.m2v --preset hd --slices 2", "are for H.264"),
        ("-o a.264 --slices 0", "slices must be"),
        ("-o a.264 --slices 5000", "cannot have 5000 slices"),
        ("-o a.264 --intra-refresh 0", "intra_refresh must be"),
        ("-o a.264 --search diamond --partitions symmetric --slices 2", "a search of its own"),
    ],
)
def test_what_cannot_be_coded_is_refused(mvcore, clip, options, reason):
    assert reason in mvcore("encode", clip, *options.split()).refusal()
