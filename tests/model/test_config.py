"""What is refused, and why."""

from dataclasses import fields

import numpy as np
import pytest

from cases import match
from mvcore_model.config import CHOICES, Config
from mvcore_model.errors import InputError
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.settings import Settings
from mvcore_model.writers import Writer
from verification.pairwise import survey

WAVELET, TABLE = {"domain": "wavelet"}, {"search": "three-step"}
COARSE = {"coarse": True, "tile_rows": 2}
SEEDED = [{"search": "hierarchical"}, {"search": "seeded"}]
CODED = {"subpel": "quarter", "coded_cost": True}
NOT_WAVELET = [
    ({"eliminate": "sums"}, "sums elimination needs the pixel domain"),
    ({"subpel": "half"}, "half pixels need the pixel domain"),
    ({"subpel": "quarter"}, "quarter pixels need the pixel domain"),
    ({"partitions": "shared"}, "a wavelet block is 16x16"),
    ({"metric": "variance"}, "variance metric and decisions need the pixel domain"),
    ({"decision": "tm5"}, "variance metric and decisions need the pixel domain"),
    ({"decision": "variance"}, "variance metric and decisions need the pixel domain"),
]
NOT_IN_WORDS = [
    (WAVELET, "needs the pixel domain: memory holds bands"),
    ({"prediction": True}, "the prediction needs the sample format 8"),
    ({"video_in": True}, "the video input needs the sample format 8"),
    ({"bus_width": 32, "eliminate": "sums"}, "too narrow for sums elimination"),
]
SHAPED = [{"block": 32}, {"block": 64}, {"partitions": "symmetric"}, {"partitions": "all"}]
NOT_SHAPED = [
    ({"search": "adaptive"}, "cannot use the adaptive search"),
    ({"eliminate": "sums"}, "cannot use sums elimination"),
    ({"metric": "variance"}, "cannot use the variance metric or a decision"),
    ({"decision": "tm5"}, "cannot use the variance metric or a decision"),
    ({"decision": "variance"}, "cannot use the variance metric or a decision"),
    (WAVELET, "a wavelet block is 16x16"),
]
NO_RANGE = ["three-step", "new-three-step", "four-step", "diamond", "cross-diamond", "hexagon"]
LOOPS = ["diamond", "cross-diamond", "hexagon", "predictive", "zonal"]
NO_OVERLAP = [
    *(({"search": search}, "overlap needs a search with no loop") for search in LOOPS),
    (TABLE | {"budgeted": True}, "overlap needs a search with no loop and no budget"),
    *((TABLE | shape, "overlap needs 16x16 blocks without partitions") for shape in SHAPED),
]
NOT_SHARED = [
    *(({"eliminate": way}, "may still win for a part") for way in ("staged", "sums")),
    *((TABLE | {"block": side}, "shared partitions need blocks of 16") for side in (32, 64)),
    *NOT_SHAPED[2:5],
    ({"search": "zonal", "adaptive_range": True}, "adaptive range needs partitions"),
]
CONFLICTS = [
    *(({"partitions": "shared"} | options, reason) for options, reason in NOT_SHARED),
    ({"smooth": True, "domain": "wavelet"}, "smoothing needs the pixel domain"),
    *((TABLE | {"smooth": True, "block": n}, "smoothing needs 16x16") for n in (32, 64)),
    *(
        (TABLE | {"smooth": True, "partitions": cuts}, "smoothing needs 16x16")
        for cuts in ("symmetric", "all")
    ),
    ({"satd": True}, "SATD needs half or quarter pixels"),
    ({"standard": "hevc", "subpel": "half"}, "needs quarter pixels"),
    *(({"coded_cost": True, "subpel": one}, "needs quarter pixels") for one in ("none", "half")),
    *((TABLE | CODED | shape, "the coded cost needs 16x16 blocks") for shape in SHAPED),
    *(
        (CODED | {"standard": "hevc"} | other, "needs tile_rows of 4 and no overlap")
        for other in ({"tile_rows": 2}, {"tile_rows": 4, "overlap": 2})
    ),
    (CODED | WAVELET, "quarter pixels need the pixel domain"),
    (CODED | {"metric": "variance"}, "cannot run with quarter pixels"),
    ({"subpel": "quarter", "metric": "variance"}, "cannot run with quarter pixels or SATD"),
    ({"subpel": "half", "satd": True, "metric": "variance"}, "with quarter pixels or SATD"),
    *(({"bus_width": 512, "burst_bytes": n}, "needs burst_bytes of 128") for n in (32, 64)),
    *(
        ({"sample_format": name} | options, reason)
        for name in ("p010", "10le")
        for options, reason in NOT_IN_WORDS
    ),
    *(
        (TABLE | {"writer": True, "partitions": cuts}, "the writer needs no partitions")
        for cuts in ("symmetric", "all")
    ),
    ({"burst_bytes": 32, "bus_width": 256}, "a burst must have two words of the bus"),
    ({"search": "full", "budgeted": True}, "full search takes no budget"),
    *(
        ({"eliminate": way, "metric": "variance"}, "every candidate whole")
        for way in ("staged", "sums")
    ),
    *((WAVELET | options, reason) for options, reason in NOT_WAVELET),
    *((TABLE | shape | options, reason) for shape in SHAPED for options, reason in NOT_SHAPED),
    ({"search": "zonal", "adaptive_range": True}, "adaptive range needs partitions"),
    *(
        (
            {"search": search, "adaptive_range": True, "partitions": "all"},
            "needs the zonal or the full",
        )
        for search in (*NO_RANGE, "predictive", "predictive-wide", "hierarchical", "seeded")
    ),
    *((options | {"overlap": slots}, why) for options, why in NO_OVERLAP for slots in (2, 4)),
    *(
        (tall | shape, "tiles of several rows need 16x16 blocks without partitions")
        for tall in (*(TABLE | {"tile_rows": rows} for rows in (2, 4)), *SEEDED)
        for shape in SHAPED
    ),
    ({"coarse": True, "tile_rows": 1}, "the coarse stage needs tile_rows of 2 or 4"),
    *((WAVELET | on, "the coarse stage needs the pixel domain") for on in (COARSE, *SEEDED)),
    (WAVELET | {"ignore_light": True}, "ignoring light needs the pixel domain"),
    (WAVELET | {"prediction": True}, "the prediction needs the pixel domain"),
    *(
        (TABLE | {"prediction": True, "partitions": cuts}, "the prediction needs no partitions")
        for cuts in ("symmetric", "all")
    ),
    *((TABLE | shape | {"controls": True}, "controls need 16x16 blocks") for shape in SHAPED),
    (WAVELET | {"video_in": True}, "the video input needs the pixel domain"),
    ({"band_bits": 8}, "band_bits applies only to the wavelet domain"),
]


@pytest.mark.parametrize(("options", "reason"), CONFLICTS)
def test_options_that_cannot_meet_are_refused_with_the_reason(options, reason):
    with pytest.raises(InputError, match=reason):
        Config(**options)


def test_no_other_two_options_are_refused():
    # These are refused with whatever the options that they need are refused with.
    dependent = {("band_bits", 8), ("adaptive_range", True), ("coarse", True), ("satd", True)}
    dependent |= {("standard", "hevc"), ("skewed", True), ("merges", True)}
    listed = [set(options.items()) for options, _ in CONFLICTS]
    # A search that uses seeds overrides these, and the coded cost the last.
    overridden = [one | off for one in SEEDED for off in ({"coarse": False}, {"tile_rows": 1})]
    listed += [set(one.items()) for one in (*overridden, CODED | {"rate_cost": False})]
    listed.append({("search", "predictive"), ("budgeted", False)})  # its own budget does that
    _, refused = survey()
    assert refused
    for pair in refused:
        assert dependent & set(pair) or any(set(pair) <= options for options in listed), pair


@pytest.mark.parametrize("name", CHOICES)
@pytest.mark.parametrize("value", [3, "other", None, 1.0])
def test_a_value_that_is_no_choice_is_refused_with_the_choices(name, value):
    with pytest.raises(InputError, match=f"{name} must be one of {CHOICES[name][0]}, .* not"):
        Config(**{name: value})


@pytest.mark.parametrize(
    ("kind", "options", "reason"),
    [
        *((Config, {"range": bad}, "range must be .* 1 to 128") for bad in (0, 129, 7.0, True)),
        *((Config, {"range_y": bad}, "range_y must be .* 1 to 64") for bad in (0, 65, 7.0, True)),
        *((Config, {"search": bad}, "search must be one of adaptive") for bad in ("fast", 1)),
        (Config, {"lanes": True}, "lanes must be one of"),
        *((Config, {"max_size": bad}, "a width and a height") for bad in (64, (1, 2, 3), "hd")),
        *((Config, {"max_size": (64, bad)}, "each side of max_size") for bad in (0, 8193, "1")),
        *((Memory, {"latency": bad}, "latency must be .* 1 to 1024") for bad in (0, 1025)),
        *((Memory, {"bursts": bad}, "bursts must be .* 1 to 64") for bad in (0, 65)),
        *((Memory, {"bytes_per_clock": bad}, "bytes a clock must be") for bad in (-1, 1.5)),
        *((Memory, {"burst_gap": bad}, "gap between bursts must be") for bad in (-1, 65)),
        *((Config, {"address_width": bad}, "from 32 to 64") for bad in (31, 65)),
        (Config, {"axi_cache": 4}, "axi_cache must be one of 0, 1, 2, 3, 6"),
        (Config, {"axi_prot": 8}, "axi_prot must be one of"),
        *((Stalls, {"probability": bad}, "from 0 to 0.99") for bad in (-0.1, 1, float("nan"))),
        (Stalls, {"seed": -1}, "the seed must be"),
        *(
            (Stalls, {"writers": bad}, "writers must be two")
            for bad in (Writer(), [Writer()], [Writer()] * 3, (100, 0))
        ),
        *((Writer, {"line": bad}, "a writer cannot") for bad in (-1, float("inf"), "100", None)),
    ],
)
def test_a_bad_value_is_refused_with_its_limits(kind, options, reason):
    with pytest.raises(InputError, match=reason):
        kind(**options)


@pytest.mark.parametrize("setting", fields(Settings), ids=lambda setting: setting.name)
def test_a_setting_takes_whole_numbers_within_its_limits(setting):
    lowest, highest = setting.metadata["lowest"], setting.metadata["highest"]
    for value in (lowest, highest):
        assert getattr(Settings(**{setting.name: value}), setting.name) == value
    for value in (lowest - 1, highest + 1, float(lowest), "1"):
        with pytest.raises(InputError, match=f"{setting.name.rstrip('_')} must be .* to {highest}"):
            Settings(**{setting.name: value})


@pytest.mark.parametrize(
    ("name", "needs"),
    [
        *((name, "adaptive") for name in ("l1", "l2", "l3", "l4", "delta", "first_threshold")),
        ("lambda_", "rate_cost"),
        ("budget", "budgeted"),
        ("split_cost", "partitions"),
        ("range_adapts", "adaptive_range"),
        ("spread_threshold", "variance metric"),
        ("intra_bias", "variance decision"),
        ("band_stride", "wavelet"),
        ("result_address", "writer"),
    ],
)
def test_a_setting_whose_logic_is_not_built_is_refused(name, needs):
    changed = Settings(**{name: getattr(Settings, name) ^ 1})
    with pytest.raises(InputError, match=f"{name.rstrip('_')} needs a core built with: {needs}"):
        match(np.zeros((2, 16, 16), np.uint8), changed, search="diamond")


@pytest.mark.parametrize(
    ("shapes", "dtype", "reason"),
    [
        ([(16, 16)] * 2, np.int16, "array of uint8"),
        ([(16, 16, 3)] * 2, np.uint8, "two-dimensional"),
        ([(16, 16), (16, 17)], np.uint8, "has a reference of"),
        ([(0, 16)] * 2, np.uint8, "16x0 has no pixels"),
        ([(16, 41)] * 2, np.uint8, "41x16 is above the max size, 40x24"),
        ([(25, 40)] * 2, np.uint8, "40x25 is above the max size, 40x24"),
    ],
)
def test_frames_that_do_not_fit_are_refused(shapes, dtype, reason):
    with pytest.raises(InputError, match=reason):
        match([np.zeros(shape, dtype) for shape in shapes], max_size=(40, 24))
