"""Exits, limits and first steps, in all four views; and tables that are given as objects."""

import pickle
import runpy
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import mvcore
from mvcore import Config, InputError, Settings
from mvcore_model.search.classic import diamond
from mvcore_model.search.patterns import CENTRE, PLUS, SQUARE
from mvcore_model.search.table import ORIGIN, PREDICTOR, Exit, Limit, Step, Table, step
from mvcore_model.timing.bound import bound
from simulation import lockstep

EXAMPLES = Path(__file__).parents[2] / "examples"
EPZS, UMH = (str(EXAMPLES / name) for name in ("epzs.py", "umhexagons.py"))
CHEAP, DEAR = Exit("cheap"), Exit("dear")


def verdict(limit, around=ORIGIN):
    """Scores one vector, and says in its mode whether that is within a limit."""
    return Table(Step(CENTRE, around, limit=limit, cheap=CHEAP, stay=DEAR, move=DEAR))


def brighter(*levels):
    """Two frames of a row of blocks, which cost 256 times these levels at any vector."""
    current = np.tile(np.repeat(np.array(levels, np.uint8), 16), (16, 1))
    return [np.zeros_like(current), current]


def modes(frames, config, settings=Settings()):
    *_, field = mvcore.estimate(frames, config, settings)
    return [field.modes[mode] for mode in field.rows["mode"]]


def scene(frames=4):
    """Fast motion, beside a strip that is still and one that only flickers."""
    clip = np.array(list(mvcore.open_clip(size=(80, 48), frames=frames, speed=2)))
    clip[:, :, :32] = clip[0, :, :32] // 2
    clip[1::2, :, 16:32] += 2
    return list(clip)


def test_a_limit_can_be_a_setting():
    config = Config(search=verdict("l2"))
    assert modes(brighter(1, 2, 3), config, Settings(l2=512)) == ["cheap", "cheap", "dear"]
    assert modes(brighter(1, 2, 3), config, Settings(l2=511)) == ["cheap", "dear", "dear"]
    with pytest.raises(InputError, match="the setting l1 needs"):
        modes(brighter(1), config, Settings(l1=5))


def test_a_limit_can_follow_the_neighbours_costs():
    config = Config(search=verdict(Limit(of=("left", "top"), times=1.5, plus=256, at_most=2560)))
    # The first block has no neighbour. Then the limits are 4, 7, 10 and 10 levels.
    expected = ["dear", "cheap", "dear", "cheap", "dear"]
    assert modes(brighter(2, 4, 8, 10, 11), config) == expected


def test_the_first_candidate_need_not_be_zero_and_gives_way_to_it_where_it_is_illegal():
    table = Table(Step(CENTRE, "left", stay=step(SQUARE), move=step(SQUARE)))
    ramp = np.tile(np.arange(0, 200, 2, dtype=np.uint8), (16, 1))
    frames = [ramp[:, :64], ramp[:, 3:67]]
    for border, expected in {"edge": [1, 2, 3, 3], "inside": [1, 2, 3, 0]}.items():
        (field,) = mvcore.estimate(frames, Config(search=table, border=border))
        assert field.rows["mvx"].tolist() == expected


def all_at_once(reach):
    """Exits, both kinds of limit and a first step around a neighbour, with no loop."""
    follows = Limit(of=("left", "top_right", "below"), times=1.2, plus="l1", at_most=3000)
    last = Step(SQUARE, limit=follows, cheap=CHEAP, stay=None, move=DEAR)
    # Only a cheap block goes on, and it may have to wait for its turn to do so.
    second = Step(PLUS, limit="l3", cheap=last, stay=Exit("gave up"), move=Exit("gave up"))
    return Table(Step(CENTRE, "same", limit=40, cheap=Exit("at once"), stay=second, move=second))


CORES = {
    "epzs": (Config(search=EPZS, range=6, rate_cost=True, border="inside"), Settings(lambda_=2)),
    "umhexagons": (Config(search=UMH, range=8, lanes=8), Settings()),
    "all": (
        Config(search=all_at_once, range=4, overlap=2, tile_rows=2, border="inside"),
        Settings(l1=30, l3=2500),
    ),
}


@pytest.mark.parametrize("name", CORES)
def test_the_reference_the_model_and_the_bound_agree(name):
    (config, settings), frames = CORES[name], scene()
    fields = list(mvcore.estimate(frames, config, settings))
    for field, rows in zip(
        fields, mvcore.reference.estimate(frames, config, settings), strict=True
    ):
        assert rows.tolist() == field.rows[list(rows.dtype.names)].tolist()
        assert field.rows["cycles"].mean() <= bound(config, settings, field.size)
    seen = {field.modes[mode] for field in fields for mode in field.rows["mode"]}
    assert len(seen & set(config.plan.exits)) >= 3


def test_the_rtl_leaves_by_each_exit_as_the_model_does():
    config, settings = CORES["all"]
    assert lockstep(scene(), config, settings).blocks == 3 * 15


def test_a_search_may_be_a_table_a_function_or_a_path():
    def rows(search):
        config = replace(Config(search=search, range=3), range=5)
        (field,) = mvcore.estimate(scene(2), pickle.loads(pickle.dumps(config)))
        return config.search, field.rows.tolist()

    function = runpy.run_path(UMH)["search"]
    names, results = zip(*map(rows, (function(5), function, Path(UMH))), strict=True)
    assert names == ("table", "search", UMH)
    assert results[0] == results[1] == results[2]
    assert Config(search=diamond).search == "own_diamond"
    assert Config(search=verdict(1)) == Config(search=verdict(1)) != Config(search=verdict(2))


@pytest.mark.parametrize("search", [all_at_once, diamond, partial(verdict, around=PREDICTOR)])
def test_a_given_table_is_written_out_as_a_file_with_the_same_plan(tmp_path, search):
    config = Config(search=search)
    (file := tmp_path / f"{config.search}.py").write_text(config.search.source(config.range))
    assert Config(search=file).plan == config.plan


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        (verdict("l5"), "can read l1, l2, l3, l4, but not 'l5'"),
        (verdict(Limit(of="lft")), "'lft', which is no neighbour"),
        (verdict(Limit(of="left", times=0.01)), "times must lie"),
        (verdict(Limit(of="left", times=float("nan"))), "times must lie"),
        (verdict(Limit(plus=-3)), "whole and from 0"),
        (verdict(Limit(plus=1.5)), "whole and from 0"),
        (Table(Step(CENTRE, ORIGIN, stay=Exit("budget"))), "another mode has the name"),
        (Table(Step(CENTRE, ORIGIN, stay=Exit("a b"), move=Exit("A-b"))), "another mode"),
        (Table(Step(CENTRE, ORIGIN, stay=Exit("*/"))), "an exit's name must be"),
        (Table(Step(CENTRE, ORIGIN, stay="done")), "a Step, an Exit or None"),
        (Table(Step(CENTRE, ORIGIN, wait=False, stay=CHEAP)), "needs a next one"),
        (lambda: None, "cannot call search"),
        (lambda reach: None, "must return a Table"),
    ],
)
def test_a_bad_table_is_refused_with_its_reason(table, reason):
    with pytest.raises(InputError, match=reason):
        Config(search=table)


def test_parts_of_a_tree_block_cannot_follow_costs():
    with pytest.raises(InputError, match="follows the neighbours' costs"):
        Config(search=EPZS, partitions="all")
