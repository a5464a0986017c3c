"""Tables with two lines of search: what each step is centred on, and what steers the next."""

import numpy as np
import pytest

from cases import any_case, check_against_the_reference
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.reference.core import Core
from mvcore_model.spec.settings import Settings

PRELUDE = """
from mvcore_model.search.patterns import *
from mvcore_model.search.table import *

def at(x, line, then=None, **more):
    return Step(((x, 0),), **{"around": ORIGIN, "line": line, "stay": then, "move": then, **more})

def search(reach):
    return """

either_model = pytest.mark.parametrize("engine", [Model, Core])


def written(folder, table):
    path = folder / "lines.py"
    path.write_text(PRELUDE + table)
    return str(path)


def found(engine, folder, then):
    """The result of some steps after (0, 0), on line 0. The cost falls all the way to (12, 0)."""
    ramp = np.tile(np.arange(64, dtype=np.uint8), (16, 1))
    config = Config(search=written(folder, f"Table(at(0, 0, {then}))"), range=16)
    return engine(config).match(ramp + 12, ramp, Settings())["mvx"][1]


@either_model
@pytest.mark.parametrize(("around", "result"), [("LINE", -3 + 8), ("BEST", 0 + 8)])
def test_a_line_goes_on_from_its_own_best_though_the_other_is_better(
    engine, tmp_path, around, result
):
    assert found(engine, tmp_path, f"at(-3, 1, at(8, 1, around={around}))") == result


@either_model
def test_the_best_is_that_of_both_lines(engine, tmp_path):
    assert found(engine, tmp_path, "at(3, 1, at(8, 0, around=BEST))") == 3 + 8


@either_model
def test_a_line_with_no_best_starts_from_the_origin(engine, tmp_path):
    assert found(engine, tmp_path, "at(2, 0, at(8, 1, around=LINE))") == 8


@either_model
@pytest.mark.parametrize(("x", "result"), [(-3, 7), (3, 9)])
def test_only_beating_both_lines_is_a_move(engine, tmp_path, x, result):
    assert found(engine, tmp_path, f"at({x}, 1, stay=at(7, 0), move=at(9, 0))") == result


@either_model
@pytest.mark.parametrize(("limit", "result"), [(12 * 256, 7), (12 * 256 - 1, 9)])
def test_a_limit_is_compared_with_the_best_of_both_lines(engine, tmp_path, limit, result):
    assert found(engine, tmp_path, f"at(-3, 1, at(9, 0), limit={limit}, cheap=at(7, 0))") == result


BRANCHING = """Table(at(0, 1, Step(CENTRE, around="below_left", wait=False, stay=Step(
        PLUS, around="seed_4_0", line=1, limit=600, cheap=step(CROSS),
        stay=Step(SQUARE, around=LINE, wait=False, stay=Step(FIFTH, around=KEPT, line=1)),
        move=Step(CROSS, around=LINE, move=descend(PLUS)),
        moves={(1, 0): Step(HEXAGON, around=LINE, line=1, stay=step(PLUS))},
    )), wait=False), skips_repeats=%s)"""


@pytest.mark.parametrize("skips_repeats", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_a_table_that_branches_gives_the_references_results(tmp_path, seed, skips_repeats):
    config, pairs = any_case(seed, {"search": written(tmp_path, BRANCHING % skips_repeats)})
    check_against_the_reference(config, pairs)
