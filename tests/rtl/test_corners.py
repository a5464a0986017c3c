"""What random video hardly ever makes a core do. `watch` compares every clock with the model."""

import numpy as np
import pytest

from mvcore_model.config import Config
from mvcore_model.errors import ToolError
from mvcore_model.memory import Memory, Stalls
from mvcore_model.search.patterns import CENTRE, PLUS, SQUARE
from mvcore_model.search.table import LINE, NEIGHBOURS, ORIGIN, Step, Table, step
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.trace import Trace
from verification.cores import CORES
from verification.pauses import Pauses
from verification.scenes import moved, noise, patchwork, pixels
from verification.watch import Run, watch


def results(config, frames, memory=Memory(), stalls=Stalls(0.3, 1)):
    """How many the core gives for each of some pairs of frames."""
    run = Run([(*pair, Settings()) for pair in frames], memory, stalls)
    return [(seen["result_valid"] & seen["result_ready"]).sum() for seen in watch(config, [run])]


def every_neighbour(reach):
    """One candidate for each neighbour, on lines by turns, and a step on each line."""
    other = Step(PLUS, around=LINE, line=1)
    first = Step(SQUARE, around=LINE, limit=900, stay=step(PLUS), move=other)
    first = Step(CENTRE, around="seed_4_0", line=1, stay=first, move=first)
    for number, name in enumerate(NEIGHBOURS):
        first = Step(CENTRE, around=name, line=number % 2, wait=False, stay=first)
    return Table(Step(CENTRE, around=ORIGIN, wait=False, stay=first))


def test_every_neighbour_is_right_wherever_a_block_lies_in_its_tile():
    config = Config(
        search=every_neighbour, range=6, lanes=2, border="inside", coarse=True, tile_rows=4
    )
    random, sizes = np.random.default_rng(0), [(90, 85)] * 2 + [(20, 40)] * 2
    assert results(config, [patchwork(random, size, 6, 16) for size in sizes]) == [36, 36, 6, 6]


@pytest.mark.parametrize(
    "world", [(Memory(), Stalls()), (Memory(2, 2, 0, 3), Pauses(0.3, 1))], ids=["free", "stalled"]
)
def test_a_tree_block_wider_than_a_burst_is_filled_to_its_end(world):
    """The frame ends in either half of its last tree block, and its rows overfill the ring."""
    random, widths = np.random.default_rng(0), (1, 32, 33, 64, 65, 96, 97, 450)
    frames = [noise(random, (width, 70), 0) for width in widths]
    assert results(CORES["predictive"], frames, *world) == [2, 2, 2, 2, 4, 4, 4, 16]


def test_a_winner_keeps_its_label_through_elimination():
    """In `cross-diamond` the label picks the next round."""
    random = np.random.default_rng(0)
    frames = [patchwork(random, (128, 96), 7) for _ in range(8)]
    assert results(CORES["cross-diamond"], frames) == [48] * 8


def test_a_better_vector_in_the_last_pass_kills_no_candidate_of_that_pass():
    # All 25 outlive the upper half of a block, which (0, 0) leads. The first of them is exact, and
    # its cost is back while the others are still being issued.
    (y, x), rough = np.indices((48, 48)), noise(np.random.default_rng(0), (48, 48), 0)[0]
    reference = pixels(np.where((y + 2) % 16 < 10, (x - y) % 5, rough))
    assert results(CORES["staged"], [(moved(reference, -2, -2), reference)]) == [9]


@pytest.mark.parametrize("name", ["flow", "fades"])
def test_a_slow_consumer_fills_the_smoothers_store_and_loses_nothing(name):
    frames = noise(np.random.default_rng(0), (70, 200), 0)
    assert results(CORES[name], [frames], stalls=Stalls(0.85, 1)) == [10 * 26]


@pytest.mark.parametrize("error", [1, -(2**40), 2**40])
def test_one_wrong_value_on_one_clock_is_a_mismatch(monkeypatch, error):
    def spoiled(trace, signals=Trace.signals):
        expected = signals(trace)
        expected["result_mvx"][-1] += error
        return expected

    monkeypatch.setattr(Trace, "signals", spoiled)
    with pytest.raises(ToolError, match=r"frame 0, on clock \d+: result_mvx is"):
        results(Config(), [noise(np.random.default_rng(0), (16, 16), 0)])
