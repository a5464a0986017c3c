"""Where faults go: a design that the test suite builds, its stages, and the tests that build it."""

from dataclasses import dataclass

_VIDEO = "tests/rtl/test_random_video.py::test_"
_RANDOM = _VIDEO + "every_column_is_the_models[{}]"
_PROBES = _VIDEO + "every_probe_is_the_models[{}]"
_PANS = _VIDEO + "neighbours_hand_a_pan_on_to_every_edge[{}]"
_RING = _VIDEO + "a_full_ring_keeps_its_oldest_columns[{}]"
_TIPS = _VIDEO + "each_decision_tips_where_the_models_does[{}]"
_SQUARES = _VIDEO + "the_squares_of_each_candidate_tip_intra_where_the_models_do[{}]"
_VOTES = _VIDEO + "the_global_vector_tips_where_the_models_does[{}]"
_SKIP_TIPS = _VIDEO + "a_skip_tips_where_the_models_does[{}]"
_MARKS = _VIDEO + "trust_and_motion_tip_where_the_models_do"
_BINS = "tests/rtl/test_core.py::test_lockstep_fills_every_bin[{}]"
_ADDED = "tests/verification/test_survivors.py::test_"
_SEQUENCE = _ADDED + "a_sequence_of_one_size_carries_its_history_from_frame_to_frame"
_SUM = _ADDED + "the_sum_of_a_rough_block_decides_to_its_last_unit"
_GAP = _ADDED + "either_area_is_refined_alone_from_one_over_the_threshold_on"
_HISTORY = _ADDED + "any_history_of_costs_leaves_a_threshold_right_to_its_last_unit"
_ODD = _ADDED + "an_odd_variance_is_decided_by_its_lowest_bit"
_TIE = _ADDED + "quarters_of_an_inner_unit_win_by_one_and_lose_a_tie"
_QUORUM = _ADDED + "the_global_vector_needs_more_voters_than_its_quorum"
_HIGHEST = _ADDED + "the_shell_takes_every_setting_at_its_highest"
_SKIPS = "tests/rtl/test_quarter.py::test_the_skip_vector_is_the_encoders"
_WRITER = "tests/axi/test_writer.py::test_the_writer_under_bus_models[{}]"
_CONTROLS = "tests/rtl/test_controls.py::test_"
_SLICES = _CONTROLS + "the_skip_vector_is_the_encoders_among_slices_and_intra_blocks"
_CTU_SLICES = _CONTROLS + "an_hevc_slice_may_start_at_any_ctu_and_run_on_below_it"
_QPS = _CONTROLS + "a_block_keeps_its_qp_though_the_next_follows_it_without_a_gap"
_SHELL = "tests/rtl/test_shell_at_length.py::test_"
_ANYWHERE = _SHELL + "frames_and_results_may_lie_anywhere[{}]"
_FOLLOWS = _SHELL + "no_row_is_read_before_its_writer_reports_it"
_SENSOR = _SHELL + "each_frame_of_a_sensor_gives_the_models_results_or_is_counted_as_dropped[{}]"
_CAMERA = "tests/axi/test_video_in.py::test_the_video_input_under_bus_models[{}]"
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
    tests = (_PROBES, _BINS, _RANDOM, _PANS, *tests, _TIPS)
    return Target(tuple(test.format(name) for test in tests), stages)


TARGETS = {
    "default": _core(
        "default",
        _SEQUENCE,
        _GAP,
        _HISTORY,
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
        _SKIP_TIPS,
        _SLICES,
        _QPS,
        _RING,
        copier="fractional_stage_(copier|patches).*",
        gradients="fractional_stage_gradients.*",
        interpolator="fractional_stage_(program|interpolator).*",
        scorer="fractional_stage_scorer.*",
        judge="fractional_stage_judge.*",
        predictor="fractional_stage_predictor.*",
        skewed_order="tiles_walk|ring",
        controls="tiles_joiner",
        compensation="compensate_stage(_scanner|_buffer)?",
        prediction="compensate_stage_(patches|interpolator).*",
    ),
    "coded-slots": _core("coded-slots", collector="integer_stage_(collector|queue)"),
    "h265": _core(
        "h265",
        _CTU_SLICES,
        _SKIP_TIPS,
        z_order="tiles.*",
        filter="fractional_stage_interpolator.*",
        late_patches="fractional_stage_(visits|copier|program).*",
        merges="fractional_stage_predictor.*",
        lows="fractional_stage_lows.*",
        judge="fractional_stage_judge.*",
        uniters="output_stage_uniter.*",
        prediction="compensate_stage_interpolator.*",
    ),
    "staged": _core(
        "staged", follower="fetch_requester_follower", samples="fetch_unpacker", light="fetch_light"
    ),
    "sums": _core(
        "sums", two_beats="fetch_unpacker", eliminator="integer_stage_selector_scheduler.*"
    ),
    "wavelet": Target((_BINS.format("wavelet"),), {"bands": "fetch.*"}),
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
    "far": _core(
        "far", coarse="coarse_stage.*", neighbours="integer_stage_neighbours.*", tall_tiles="ring"
    ),
    "epzs": _core("epzs", limits="integer_stage_slot0_search.*"),
    "flow": _core(
        "flow",
        _VOTES,
        _MARKS,
        _QUORUM,
        leaner="coarse_stage_leaner",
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
        (_ANYWHERE.format("blocks"), _WRITER.format("blocks")),
        {"writer": "(gatherer|writer|bursts|bank_buffer).*", "addresses": "core_fetch_requester.*"},
    ),
    "video": Target(
        (_SENSOR.format("WRITTEN"), _CAMERA.format("written")),
        {
            "crossing": "video_input_crossing",
            "framer": "video_input_framer",
            "recorder": "video_input(_queue|_recorder)?",
            "sharing": "bursts|sequencer",
        },
    ),
    "progress": Target(
        (_FOLLOWS, "tests/axi/test_following_shell.py::test_reports_queued_frames_and_aborts"),
        {"progress": "progress"},
    ),
    "pixels": Target(
        ("tests/axi/test_shell.py::test_the_prediction_has_a_stream_of_its_own",),
        {"sender": "pixel_sender"},
    ),
}
