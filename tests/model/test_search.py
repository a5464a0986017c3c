"""The searches: the paper's example, the edges of thresholds, other programs, and bad tables."""

from fractions import Fraction

import av
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from cases import clip, match
from mvcore import estimate
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.errors import InputError
from mvcore_model.search.numbering import number
from mvcore_model.search.patterns import CENTRE, CROSS, FIFTH, PLUS
from mvcore_model.search.table import ORIGIN, Step, Table, descend, from_origin
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.trace import ANY
from verification.edges import HISTORIES, stepped
from verification.scenes import moved, noise, texture

MODES = Config().plan.modes


def around(centre, pattern):
    return [(centre[0] + x, centre[1] + y) for x, y in pattern]


# Figure 7 of "Motion Vector Estimation using an Adaptive Threshold". Of the steps between, it gives
# no cost, so those of (2, 0) and (3, -6) are ours.
WORKED = {(5, 0): 6892, (3, -1): 6534, (2, 0): 6200, (1, 0): 5981}
WORKED |= {(5, -5): 5652, (3, -6): 5200, (3, -7): 4787}
# The rounds that its two searches lose to their winners.
ROUNDS = {
    (3, -1): around((5, 0), FIFTH),
    (2, 0): around((3, -1), CROSS),
    (1, 0): around((2, 0), PLUS),
    (5, -5): [(x, y) for x in (-5, 0, 5) for y in (-5, 0, 5)],
    (3, -6): around((5, -5), FIFTH) + around((3, -6), CROSS),
    (3, -7): around((3, -6), PLUS),
}


def worked_window():
    """The 30x30 pixels of a reference that give a black block those costs."""
    spans = {at: (WORKED[won] + 1, np.inf) for won, played in ROUNDS.items() for at in played}
    spans |= {at: (cost, cost) for at, cost in WORKED.items()}
    under = np.zeros((len(spans), 30, 30))
    for mask, (x, y) in zip(under, spans, strict=True):
        mask[7 + y : 23 + y, 7 + x : 23 + x] = 1
    costs = LinearConstraint(under.reshape(len(spans), -1), *zip(*spans.values(), strict=True))
    solution = milp(np.zeros(900), constraints=costs, integrality=1, bounds=Bounds(0, 255))
    return solution.x.round().reshape(30, 30)


def test_the_papers_worked_example():
    model, reference = Model(Config()), texture(np.random.default_rng(0), (96, 64), 6)
    for _ in range(3):
        before = model.match(moved(reference, 5, 2), reference, Settings(delta=0))
    reference[25:55, 41:71] = worked_window()
    current = moved(reference, 5, 2)
    current[32:48, 48:64] = 0
    trace, block = model.trace(current, reference, Settings()), 15

    neighbours = [before[block], *trace.rows[[block - 1, block - 6, block - 5]]]
    assert np.mean([row[["mvx", "mvy"]].tolist() for row in neighbours], 0).round().tolist() == [
        5,
        2,
    ]
    signals, areas = trace.signals(), []
    during = trace.block_on(np.arange(trace.clocks)) == block
    for tag in (0, 1):
        names = (f"probe_winner{tag}_{name}" for name in ("x", "y", "cost"))
        winners = np.column_stack([signals[name][during] for name in names])
        areas += [((x, y), cost) for x, y, cost in winners.tolist() if cost != ANY]
    assert list(dict.fromkeys(areas)) == list(WORKED.items())
    assert trace.rows[["mvx", "mvy", "sad", "mode"]][block].tolist() == (3, -7, 4787, 4)
    assert MODES[4] == "both"


@pytest.mark.parametrize(
    ("cost", "mode"), [(99, "stop"), (100, "simple"), (999, "simple"), (1000, "both")]
)
def test_the_first_cost_chooses_the_mode(cost, mode):
    assert MODES[match(stepped(cost))["mode"].item()] == mode


@pytest.mark.parametrize("history", HISTORIES)
@pytest.mark.parametrize(("more", "mode"), [(0, "both"), (1, "secondary")])
def test_the_final_cost_moves_the_next_frames_threshold(history, more, mode):
    (first, final, threshold), model = HISTORIES[history], Model(Config())
    model.match(*stepped(final), Settings(first_threshold=first))
    assert MODES[model.match(*stepped(2500, threshold + more), Settings())["mode"].item()] == mode


def test_with_no_other_legal_centre_the_mode_is_primary():
    assert MODES[match(stepped(5000), range=4)["mode"].item()] == "primary"


def test_adaptive_scores_33_candidates_at_most():
    frames = noise(np.random.default_rng(0), (320, 320), 0)
    assert match(frames, range=9)["points"].max() == 33


@pytest.mark.parametrize(
    ("engine", "name", "search", "sad", "psnr", "points"),
    [
        ("model", "football", "full", 46353269, 23.14, 225.0),
        ("model", "football", "three-step", 48020300, 22.79, 25.0),
        ("model", "football", "diamond", 48852870, 22.56, 17.4),
        ("model", "football", "adaptive", 47343791, 22.93, 20.2),
        ("model", "bus", "full", 12686401, 23.78, 225.0),
        ("model", "bus", "adaptive", 14275670, 23.01, 23.8),
        ("rtl", "football", "adaptive", 47343791, 22.93, 20.2),
    ],
)
def test_the_figures_of_two_independent_programs(data, engine, name, search, sad, psnr, points):
    fields = list(estimate(clip(data, name, 60), Config(search=search), engine=engine))
    rows = np.concatenate([field.rows for field in fields])
    assert rows["sad"].sum() == sad
    assert round(np.mean([field.psnr for field in fields]), 2) == psnr
    assert round(rows["points"].mean(), 1) == points


def mestimate(frames, reach):
    """FFmpeg's exhaustive search: for each frame, the corners of its blocks and their matches."""
    (height, width), graph = frames[0].shape, av.filter.Graph()
    source = graph.add_buffer(width=width, height=height, format="gray", time_base=Fraction(1))
    search = graph.add("mestimate", f"method=esa:search_param={reach}")
    graph.link_nodes(source, search, graph.add("buffersink")).configure()
    # It holds each frame back until it has the next.
    for index, pixels in enumerate([*frames, frames[-1]]):
        frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), "gray")
        frame.pts = index
        graph.push(frame)
    for _ in frames:
        found = graph.pull().side_data["MOTION_VECTORS"].to_ndarray()
        centres = found[found["source"] < 0][["dst_x", "dst_y", "src_x", "src_y"]]
        yield np.subtract(centres.tolist(), 8)


def assert_the_sads_of_ffmpeg(frames, reach):
    config = Config(search="full", border="inside", range=reach)
    _, *theirs = mestimate(frames, reach)
    for field, blocks in zip(estimate(frames, config), theirs, strict=True):
        current, reference = frames[field.frame].astype(int), frames[field.frame - 1]
        assert field.rows[["x", "y", "sad"]].tolist() == [
            (x, y, abs(current[y : y + 16, x : x + 16] - reference[v : v + 16, u : u + 16]).sum())
            for x, y, u, v in blocks
        ]


@pytest.mark.parametrize("reach", [4, 16])
def test_full_search_inside_has_the_sads_of_ffmpeg_on_noise(reach):
    assert_the_sads_of_ffmpeg(noise(np.random.default_rng(0), (80, 48), 0), reach)


def test_full_search_inside_has_the_sads_of_ffmpeg_on_football(data):
    assert_the_sads_of_ffmpeg(clip(data, "football", 4), 7)


def circling(outcome):
    step = Step(PLUS, limit=1)
    setattr(step, outcome, step)
    return step


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        (Step(()), "must have offsets"),
        (Step(PLUS + PLUS), "each only once"),
        (Step(((129, 0),)), "within ±128"),
        (Step(((0.5, 0),)), "whole numbers"),
        (Step(PLUS, around="above"), "'above', which is unknown"),
        (Step(PLUS, limit=65536), "at most 65535"),
        (Step(PLUS, around=ORIGIN, wait=False), "needs a next one"),
        (Step(PLUS, wait=False, stay=descend(PLUS)), "not centred on the best"),
        (circling("stay"), "loop for ever"),
        (circling("cheap"), "loop for ever"),
    ],
)
def test_a_bad_step_is_refused_with_its_reason(step, reason):
    with pytest.raises(InputError, match=f"search mine: .*{reason}"):
        number("mine", Table(Step(CENTRE, around=ORIGIN, stay=step, move=step)), 7)


@pytest.mark.parametrize("first", [Step(CENTRE), Step(PLUS, around=ORIGIN)])
def test_a_table_that_might_have_no_legal_vector_is_refused(first):
    with pytest.raises(InputError, match=r"no best or kept vector|must score its own centre"):
        number("mine", Table(first), 7)


def test_a_loop_that_needs_a_better_vector_each_time_is_accepted():
    assert number("mine", from_origin(circling("move")), 7).turns is None


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (None, "FileNotFoundError"),
        ("def search(:", "SyntaxError"),
        ("", "KeyError"),
        ("def search(): pass", "TypeError"),
        ("def search(reach): return 1", "must return a Table"),
    ],
)
def test_a_bad_search_file_is_refused_with_its_reason(tmp_path, text, reason):
    path = tmp_path / "mine.py"
    if text is not None:
        path.write_text(text)
    with pytest.raises(InputError, match=f"mine.py: .*{reason}"):
        Config(search=str(path))
