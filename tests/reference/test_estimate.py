"""`mvcore.reference.estimate`, as a user meets it."""

import subprocess
import sys
from itertools import product

import numpy as np
import pytest

import mvcore
from cases import clip
from mvcore import Config, InputError, Settings, reference
from mvcore_model.spec.presets import PRESETS
from verification.scenes import patchwork

GREY = np.full((16, 16), 128, np.uint8)


def scene(size):
    return patchwork(np.random.default_rng(0), size, 3)[::-1]


def test_full_search_is_brute_force():
    before, current = scene((40, 24))
    (rows,) = reference.estimate([before, current], Config(search="full", range=3))
    ours, theirs = (np.pad(frame.astype(int), 16, "edge") for frame in (current, before))

    def key(x, y, mvx, mvy):
        match = theirs[16 + y + mvy :, 16 + x + mvx :][:16, :16]
        return abs(ours[16 + y :, 16 + x :][:16, :16] - match).sum(), abs(mvx) + abs(mvy), mvy, mvx

    assert rows[["y", "x"]].tolist() == list(product((0, 16), (0, 16, 32)))
    for x, y, mvx, mvy, sad in rows[["x", "y", "mvx", "mvy", "sad"]].tolist():
        best = min(key(x, y, *vector) for vector in product(range(-3, 4), repeat=2))
        assert (sad, mvy, mvx) == (best[0], *best[2:])


def test_adaptive_has_the_figures_of_two_independent_programs(data):
    rows = np.concatenate(list(reference.estimate(clip(data, "bus", 60), Config())))
    assert (rows["sad"].sum(), round(rows["points"].mean(), 1)) == (14275670, 23.8)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_gives_the_fast_models_rows_and_types(name):
    preset, frames = mvcore.preset(name), scene((56, 40))
    frames += frames[:1] * (preset.config.partitions == "none")
    plain, fast = (
        estimate(frames, preset.config, preset.settings)
        for estimate in (reference.estimate, mvcore.estimate)
    )
    for rows, field in zip(plain, fast, strict=True):
        for column in rows.dtype.names:
            np.testing.assert_array_equal(rows[column], field.rows[column], column, strict=True)


def test_an_unknown_preset_is_refused():
    with pytest.raises(InputError, match="preset must be one of small, hd, "):
        mvcore.preset("8k")


@pytest.mark.parametrize(
    "arguments",
    [
        ([],),
        ([GREY],),
        ([GREY, GREY[:8]],),
        ([GREY, GREY.astype(float)],),
        ([np.dstack([GREY] * 3)] * 2,),
        ([GREY[:0]] * 2,),
        ([GREY] * 2, Config(max_size=(8, 8))),
        ([GREY] * 2, Config(), Settings(lambda_=4)),
    ],
)
def test_bad_input_is_refused_as_the_fast_model_refuses_it(arguments):
    with pytest.raises(InputError) as plain:
        list(reference.estimate(*arguments))
    with pytest.raises(InputError) as fast:
        list(mvcore.estimate(*arguments))
    assert str(plain.value) == str(fast.value)


@pytest.mark.parametrize(
    "imports",
    [
        "import mvcore",
        "import mvcore.reference",
        "from mvcore.reference import sad_array, mode_select, lifting; import mvcore",
    ],
)
def test_it_runs_without_numba(imports):
    program = f"""
import sys
sys.modules["numba"] = sys.modules["llvmlite"] = None  # importing either now fails
{imports}
import numpy as np
frames = [np.full((16, 16), grey, np.uint8) for grey in (7, 9)]
(rows,) = mvcore.reference.estimate(frames, mvcore.preset("fades").config)
print(rows["sad"].item(), mvcore.reference.sad_array.sad(*frames, lanes=4))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "512 512\n"
