"""Where faults go: a design that the test suite builds, its stages, and the tests that build it."""

from dataclasses import dataclass

_VIDEO = "tests/rtl/test_random_video.py::test_"
_RANDOM = _VIDEO + "every_column_is_the_models[{}]"
_PANS = _VIDEO + "neighbours_hand_a_pan_on_to_every_edge[{}]"
_RING = _VIDEO + "a_full_ring_keeps_its_oldest_columns[{}]"
_TIPS = _VIDEO + "each_decision_tips_where_the_models_does[{}]"
_SQUARES = _VIDEO + "the_squares_of_each_candidate_tip_intra_where_the_models_do[{}]"
_BINS = "tests/rtl/test_core.py::test_lockstep_fills_every_bin[{}]"
_ADDED = "tests/verification/test_survivors.py::test_"
_SEQUENCE = _ADDED + "a_sequence_of_one_size_carries_its_history_from_frame_to_frame"
_SUM = _ADDED + "the_sum_of_a_rough_block_decides_to_its_last_unit"
_GAP = _ADDED + "either_area_is_refined_alone_from_one_over_the_threshold_on"
_ODD = _ADDED + "an_odd_variance_is_decided_by_its_lowest_bit"
_TIE = _ADDED + "quarters_of_an_inner_unit_win_by_one_and_lose_a_tie"
_HIGHEST = _ADDED + "the_shell_takes_every_setting_at_its_highest"
_SKIPS = "tests/rtl/test_quarter.py::test_the_skip_vector_is_the_encoders"
_WRITER = "tests/axi/test_writer.py::test_the_writer_under_bus_models[{}]"
_LIFTING = tuple(
    f"tests/rtl/test_lifting.py::test_{name}"
    for name in (
        "every_clock_matches_the_model_over_frames_of_changing_size[14-0]",
        "every_clock_matches_the_model_over_frames_of_changing_size[14-0.8]",
        "sizes_up_to_the_largest[14-size1]",
        "sizes_up_to_the_largest[14-size3]",
    )
)


@dataclass(frozen=True)
class Target:
    """`stages` gives for each a pattern of instance paths. The tests run in their order."""

    tests: tuple[str, ...]
    stages: dict[str, str]


def _core(name: str, *tests: str, **stages: str) -> Target:
    tests = (_RANDOM, _PANS, _TIPS, _BINS, *tests)
    return Target(tuple(test.format(name) for test in tests), stages)


TARGETS = {
    "default": _core(
        "default",
        _SEQUENCE,
        _GAP,
        mode_select="integer_stage_slot0_search.*",
        thresholds="integer_stage_neighbours.*",
    ),
    "mpeg2": _core(
        "mpeg2",
        _SQUARES,
        _SUM,
        _RING,
        fetch="fetch.*",
        window="window.*",
        ring="ring",
        half_pixels="fractional_stage.*",
        sad_array="integer_stage_sad_array.*",
        selector="integer_stage_selector.*",
        slot="integer_stage|integer_stage_slot0",
        control="frames|tiles.*|output_stage",
    ),
    "shared": _core(
        "shared",
        shares="integer_stage_queue.*",
        fractional="fractional_stage.*",
        whole_or_split="decide_stage",
    ),
    "coded": _core(
        "coded",
        _SKIPS,
        copier="fractional_stage_(copier|patches).*",
        gradients="fractional_stage_gradients.*",
        interpolator="fractional_stage_(program|interpolator).*",
        scorer="fractional_stage_scorer.*",
        judge="fractional_stage_judge.*",
        predictor="fractional_stage_predictor.*",
    ),
    "slots": _core(
        "slots", turns="integer_stage_selector_turns", collector="integer_stage_collector"
    ),
    "diamond": _core(
        "diamond",
        _SQUARES,
        _ODD,
        bounds="integer_stage_bounds.*",
        eliminator="integer_stage_selector_scheduler.*",
        decide="decide_stage.*",
    ),
    "inside-parts": _core(
        "inside-parts",
        _TIE,
        table="integer_stage_slot0_search.*",
        walker="integer_stage_walker.*",
        tiling="decide_stage.*",
    ),
    "far": _core("far", coarse="coarse_stage.*", neighbours="integer_stage_neighbours.*"),
    "epzs": _core("epzs", limits="integer_stage_slot0_search.*"),
    "flow": _core(
        "flow",
        marker="output_stage_marker",
        smoother="output_stage_smoother.*",
        statistics="output_stage_statistics",
    ),
    "lifting": Target(_LIFTING, {"lifting": ".*"}),
    "axi": Target(
        (_HIGHEST, "tests/axi/test_shell.py::test_every_case_on_the_default_core"),
        {"axi": "(lite|bank|sequencer|reader|sender).*"},
    ),
    "writer": Target(
        (_WRITER.format("blocks"),), {"writer": "(gatherer|writer|bursts|bank_buffer).*"}
    ),
}
