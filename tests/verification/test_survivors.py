"""Faults that the runs of `tests/rtl/` let through, when they were planted."""

from bisect import bisect

import numpy as np

from axi import cases
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.host import tomlfile
from mvcore_model.memory import Stalls
from mvcore_model.search.fixed import Mode
from mvcore_model.spec.settings import MAX_THRESHOLD, Settings
from mvcore_synth.export import top_verilog
from simulation import drifting
from verification import edges, scenes, tipping
from verification.cores import CORES
from verification.watch import Run, watch


def test_a_sequence_of_one_size_carries_its_history_from_frame_to_frame():
    """Inner blocks and those at each border, with costs on both sides of every threshold."""
    config, random = CORES["default"], np.random.default_rng(2)
    levels = {"l2": 300, "l3": 1500, "l4": 2500, "delta": 701, "first_threshold": 800}
    settings = Settings(**levels)
    pairs = [(*scenes.patchwork(random, (64, 48), config.range), settings) for _ in range(4)]
    frames = watch(config, [Run(pairs, stalls=Stalls(0.1, 4))])
    taken = [(seen["result_valid"] & seen["result_ready"]).sum() for seen in frames]
    assert taken == [12] * 4


def test_either_area_is_refined_alone_from_one_over_the_threshold_on():
    """Each block is run with the threshold one below its gap, and at it: odd and even sums."""
    config, random, pairs = CORES["default"], np.random.default_rng(4), []
    for frames in random.integers(0, 40, (24, 2, 16, 16), np.uint8):

        def pair(threshold, frames=frames):
            return *frames, Settings(first_threshold=threshold, new_sequence=1)

        def is_both(threshold):
            return Model(config).match(*pair(threshold))["mode"][0] == Mode.BOTH

        gap = bisect(range(4000), False, key=is_both)
        pairs += [pair(gap - 1), pair(gap)] if gap else []
    modes = [seen["result_mode"][-1] for seen in watch(config, [Run(pairs)])]
    assert (set(modes[::2]), set(modes[1::2])) == ({Mode.PRIMARY, Mode.SECONDARY}, {Mode.BOTH})


def test_any_history_of_costs_leaves_a_threshold_right_to_its_last_unit():
    """Two frames adapt it, each with its own settings. A third tries a gap on it, or one over."""
    random, pairs = np.random.default_rng(0), []
    for _ in range(100):
        threshold, history = int(random.integers(MAX_THRESHOLD + 1)), []
        for is_first in (1, 0):
            l3, l4 = sorted(random.integers(1500, 3500, 2).tolist())
            cost, delta = random.choice([l3 - 1, l3, l4, l4 + 1]), int(3000 ** random.random())
            levels = {"l3": l3, "l4": l4, "delta": delta, "first_threshold": threshold}
            history.append((*edges.stepped(cost), Settings(**levels, new_sequence=is_first)))
            change = -delta if cost < l3 else delta if cost > l4 else 0
            threshold = min(max(threshold + change, 0), MAX_THRESHOLD)
        for more in (0, 1):
            pairs += [*history, (*edges.stepped(2500, threshold + more), Settings())]
    modes = [seen["result_mode"][-1] for seen in watch(CORES["default"], [Run(pairs)])[2::3]]
    assert [mode == Mode.BOTH for mode in modes] == [True, False] * 100


def test_an_odd_variance_is_decided_by_its_lowest_bit():
    """Against a flat reference the error's variance is the block's own, here 255 * 16 + 25."""
    frames = edges.against_flat((127, 4), (128, -4), (1, 5))
    pairs = [(*frames, Settings(intra_bias=bias)) for bias in (0, 1)]
    assert [seen["result_intra"][-1] for seen in watch(CORES["diamond"], [Run(pairs)])] == [0, 1]


def test_the_sum_of_a_rough_block_decides_to_its_last_unit():
    """Against a flat reference, TM5 says intra once the errors add up to 16."""
    rough = np.random.default_rng(8).integers(-40, 41, (8, 16))
    errors = np.vstack([rough, -rough[:, ::-1]])
    pairs = []
    for total in (15, 16):
        raised = errors.ravel() + (np.arange(256) < total)
        pairs.append((*edges.against_flat(*((1, error) for error in raised)), Settings()))
    assert [seen["result_intra"][-1] for seen in watch(CORES["mpeg2"], [Run(pairs)])] == [0, 1]


def test_quarters_of_an_inner_unit_win_by_one_and_lose_a_tie():
    """The first unit's quarters move crosswise; the other units keep the tree block split."""
    config = CORES["inside-parts"]
    across = np.array([[0, 1, -2, -2], [1, 0, -2, -2], [3, 3, -1, -1], [3, 3, -1, -1]])
    reference = scenes.texture(np.random.default_rng(5), (32, 32), 1)
    current = scenes.moved(reference, np.kron(across, np.ones((8, 8), int)), 0)

    def pair(charge):
        return current, reference, Settings(split_cost=charge, new_sequence=1)

    tie = bisect(range(2**16), 8, key=lambda charge: Model(config).match(*pair(charge))["w"][0])
    frames = watch(config, [Run([pair(tie - 1), pair(tie)])])
    assert [seen["result_w"][seen["result_valid"] == 1][0] for seen in frames] == [8, 16]


def test_the_global_vector_needs_more_voters_than_its_quorum():
    """One block has texture, and each flat one beside it raises the quorum by a vote."""
    config = CORES["flow"]

    def pair(blocks):
        frame = np.full((16, 16 * blocks), 128, np.uint8)
        frame[:, :16] = scenes.texture(np.random.default_rng(0), (16, 16), 1.5)
        return frame, frame, Settings(new_sequence=1)

    frames = watch(config, [Run([*tipping.along(config, pair, 1, 64, ["frame_valid"])])])
    assert [seen["result_frame_valid"][-1] for seen in frames] == [1, 0]


def test_the_shell_takes_every_setting_at_its_highest(tmp_path):
    config = Config()
    highest = Settings(**{name: both[1] for name, both in scenes.limits(config).items()})
    (tmp_path / "core.toml").write_text(tomlfile.dumps(config, highest))
    np.save(tmp_path / "clip.npy", drifting(40, 24))
    cases.check(
        top_verilog(config, Settings(), "axi"),
        cases.SHELL,
        CONFIG=str(tmp_path / "core.toml"),
        CLIP=str(tmp_path / "clip.npy"),
        COCOTB_TEST_FILTER="give_the_models_results",
    )
