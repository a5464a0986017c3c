import gc
import itertools
import re
import subprocess
import sys
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import mvcore
from app.videos import moving, noise
from mvcore import Config, Estimator, Field, InputError, Settings, estimate, open_clip
from mvcore.runs.summary import Summary
from mvcore.video import scene
from mvcore_model.spec.results import ROW

FULL = Config(search="full")


def test_the_documented_formula_rebuilds_the_frame():
    reference, current = frames = moving(frames=2)
    (field,) = estimate(frames, FULL)
    assert (field.frame, field.size, field.vectors.shape) == (1, (96, 64), (4, 6, 2))
    assert (field.vectors[1:-1, 1:-1] == (-3, 2)).all()
    y, x = np.indices(current.shape)
    mvx, mvy = np.moveaxis(field.flow.astype(int), -1, 0)
    predicted = reference[np.clip(y + mvy, 0, 63), np.clip(x + mvx, 0, 95)].astype(int)
    assert np.abs(predicted - current).sum() == field.rows["sad"].sum()
    assert field.psnr == pytest.approx(10 * np.log10(255**2 / ((predicted - current) ** 2).mean()))


def test_an_encoder_that_passes_each_pair_gets_the_same_fields():
    frames = list(open_clip(frames=4))
    with Estimator() as estimator:
        for field, (reference, current) in zip(
            estimate(frames), itertools.pairwise(frames), strict=True
        ):
            own = estimator.pair(current, reference)
            assert own.frame == field.frame
            np.testing.assert_array_equal(own.rows, field.rows)


def test_a_new_sequence_forgets_the_pairs_before():
    reference, current = open_clip(frames=2)
    with Estimator() as estimator:
        first, carried, fresh = (
            estimator.pair(current, reference, new_sequence=new).rows
            for new in (False, False, True)
        )
    assert (carried["points"] != first["points"]).any()
    np.testing.assert_array_equal(fresh, first)


def test_threads_take_turns_on_one_estimator():
    reference, current = open_clip(frames=2)
    pairs = [(current, reference), (reference, current), (current[:99], reference[:99])] * 8
    with Estimator(FULL) as core, ThreadPoolExecutor(4) as pool:
        fields = list(pool.map(lambda pair: core.pair(*pair), pairs))
    assert sorted(field.frame for field in fields) == list(range(1, 25))
    for field, pair in zip(fields, pairs, strict=True):
        np.testing.assert_array_equal(field.rows, Estimator(FULL).pair(*pair).rows)


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.int64])
def test_numpy_integers_serve_wherever_pythons_do(kind):
    def made(number):
        size = np.array([96, 64], kind) if number is kind else (96, 64)
        config = Config(range=number(64), lanes=number(2), max_size=size, rate_cost=number(1) > 0)
        settings, memory = Settings(lambda_=number(127)), mvcore.Memory(number(127))
        clip = open_clip(size=size, start=number(127), frames=number(3))
        (field,) = estimate(
            clip, config, settings, memory=memory, start=number(127), distance=number(2)
        )
        return repr((config, settings, memory, field)), field.rows.tolist()

    assert made(kind) == made(int)


def test_a_source_may_fill_one_array_again_and_again():
    def camera():
        buffer = np.empty((64, 96), np.uint8)
        for buffer[:] in moving():
            yield buffer

    assert [tuple(field.vectors[1, 1]) for field in estimate(camera(), FULL)] == [(-3, 2)] * 2


def test_memory_does_not_grow_with_the_frames():
    fields = estimate(open_clip(size=(256, 256), frames=10**6))
    first = weakref.ref(next(fields))
    tracemalloc.start()
    try:
        held = []
        for _ in range(2):
            assert len([field.frame for field in itertools.islice(fields, 50)]) == 50
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert first() is None
    assert held[1] - held[0] < 50 * 256 * ROW.itemsize / 4  # a quarter of the rows that went by


@pytest.mark.parametrize(
    ("frames", "cause"),
    [
        ([], "there is none"),
        (noise(frames=1), "only one"),
        ([np.zeros((8, 8))] * 2, "not float64"),
        ([np.zeros((8, 8, 3), np.uint8)] * 2, r"\(8, 8, 3\)"),
        ([np.zeros((0, 8), np.uint8)] * 2, "no pixels"),
        (noise() + noise(16, 16), "frame 3 is 16x16, but its reference is 32x24"),
        (noise(1921, 8), "above the max size"),
    ],
)
def test_unusable_frames_are_refused(frames, cause):
    with pytest.raises(InputError, match=cause):
        list(estimate(frames, Config()))


def test_a_setting_without_its_logic_and_an_unknown_engine_are_refused():
    with pytest.raises(InputError, match="lambda"):
        Estimator(Config(), Settings(lambda_=4))
    with pytest.raises(InputError, match="model or rtl"):
        Estimator(engine="verilator")


def test_a_field_of_unequal_rectangles_gives_each_cell_its_vector():
    rows = np.zeros(3, ROW)
    rows[[*"xywh", "mvx"]] = [(0, 0, 4, 8, 1), (4, 0, 12, 8, 2), (0, 8, 16, 4, 3)]
    field = Field(1, (15, 12), 0.0, rows, ("any",), cell=4)
    assert field.vectors[..., 0].tolist() == [[1, 2, 2, 2], [1, 2, 2, 2], [3, 3, 3, 3]]
    assert field.flow[0, :, 0].tolist() == [1] * 4 + [2] * 11


def test_figures_are_for_16x16_pixels_whatever_the_rectangles():
    rows = np.zeros(3, ROW)
    rows[[*"xwh", "cycles", "intra"]] = [
        (0, 4, 16, 25, 1),
        (4, 12, 16, 75, 0),
        (16, 32, 16, 800, 0),
    ]
    summary = Summary(Config())
    summary.add(Field(1, (48, 16), 0.0, rows, ("any",), cell=4))
    figures = summary.figures()
    assert (figures["blocks"], figures["intra"]) == (3, 1 / 12)
    assert figures["cycles"] == {"mean": 300, "p99": 400, "max": 400, "total": 900}


def test_the_scene_has_the_motion_that_it_states():
    (field,) = estimate(open_clip(frames=2), FULL)
    assert (field.vectors[12:-1, 1:-1] == scene.BACKGROUND).all()
    assert (field.vectors[5:10, 11:17] == scene.CARD).all()


def test_the_scene_has_a_flash_and_a_fade():
    light = np.array([frame.mean() for frame in open_clip()])
    assert np.ptp(light[: scene.FLASH]) < 5
    assert light[scene.FLASH] > light[scene.FLASH + 1] + 40
    assert (np.diff(light[scene.FADE :]) < -4).all()


def test_every_public_name_exists():
    assert all(getattr(mvcore, name).__name__.endswith(name) for name in mvcore.__all__)


def test_help_loads_nothing_heavy():
    program = "import sys, mvcore.cli; mvcore.cli.main(['--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "mvcore.cli" in loaded
    assert not {"numpy", "numba", "amaranth", "av", "cocotb", "jinja2", "matplotlib"} & set(loaded)


def test_the_manuals_examples_find_the_scenes_motion(capsys):
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    for example in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(example, {})
    assert capsys.readouterr().out.splitlines() == [
        *("1 [-3.  2.]", "2 [-3.  2.]", "1 [-3.  2.]"),
        *("2 True", "wide"),
        *("(32, 32, -3.0, 2.0)", "(4, 4) True"),
    ]
    assert all(f"`{name}" in manual for name in mvcore.__all__)
