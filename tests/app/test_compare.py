import csv
import json
import signal
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
from PIL import Image

from app.videos import noise, y4m
from mvcore import ToolError, open_clip
from mvcore.studies import executors
from mvcore_model.search.catalogue import SEARCHES


def designs(ran):
    return [row["design"] for row in ran.json["rows"]]


def test_processes_give_the_figures_of_single_runs(mvcore, clip):
    Path("noise.y4m").write_bytes(y4m(noise(frames=4)))
    options = ("--search", "diamond", "--range", "4,9", "--jobs", 2, "--json")
    rows = mvcore("compare", clip, "noise.y4m", *options).json["rows"]
    assert [row["clip"] for row in rows] == [clip] * 2 + ["noise.y4m"] * 2 + ["mean"] * 2
    for row, reach in zip(rows[:4], [4, 9] * 2, strict=True):
        alone, full = (
            mvcore("profile", row["clip"], "--search", search, "--range", reach, "--json").json
            for search in ("diamond", "full")
        )
        assert row["design"] == f"diamond range={reach}"
        assert row["loss"] == full["psnr"] - alone["psnr"] > 0
        assert all(row[name] == alone[name] for name in ("sad", "psnr", "points", "work"))
        assert all(row[f"cycles_{n}"] == alone["cycles"][n] for n in ("mean", "max", "bound"))
    assert rows[4]["loss"] == pytest.approx((rows[0]["loss"] + rows[2]["loss"]) / 2)
    assert rows[4]["cycles_max"] == max(rows[0]["cycles_max"], rows[2]["cycles_max"])


def test_several_ranges_are_measured_against_one_anchor(compare):
    fast = ("--speed", 4, "--frames", 3, "--size", "96x64", "--json")
    near, far = compare("--preset", "hd,wide", *fast).json["rows"]
    full, _ = compare("--search", "full,diamond", "--range", 16, *fast).json["rows"]
    assert [near["anchor_loss"], far["anchor_loss"]] == [
        full["psnr"] - row["psnr"] for row in (near, far)
    ]
    assert far["anchor_loss"] == far["loss"]
    assert near["anchor_loss"] > near["loss"] + 1
    assert list(near)[-2:] == ["anchor_loss", "bytes_per_block"] and "anchor_loss" not in full


def test_plain_full_search_loses_nothing_with_either_standards_filter(compare):
    plain = ("--search", "full", "--range", 4, "--subpel", "quarter", "--standard", "h264,hevc")
    h264, hevc = compare(*plain, "--size", "96x64", "--frames", 3, "--json").json["rows"]
    assert h264["psnr"] != hevc["psnr"]
    assert h264["loss"] == hevc["loss"] == 0


def test_with_no_list_every_search_is_run(compare, clip):
    assert [name.split()[0] for name in designs(compare(clip, "--json"))] == list(SEARCHES)


@pytest.mark.parametrize(("options", "reach"), [((), 64), (("--lanes", 2), 7)])
def test_with_no_option_the_searches_have_the_default_cores_range(compare, options, reach):
    printed = compare("--size", "16x16", "--frames", 2, *options, "--json").json
    assert {each["config"]["range"] for each in printed["designs"].values()} == {reach}


def test_lists_multiply_and_what_cannot_be_built_is_left_out(compare, clip):
    ran = compare(clip, "--search", "full,diamond", "--budget", 9, "--budget", 20, "--json")
    assert "no budget" in ran.refusal()
    ran = compare(clip, "--metric", "sad,variance", "--eliminate", "none,staged", "--json")
    assert designs(ran) == ["adaptive", "adaptive metric=variance", "adaptive eliminate=staged"]
    assert "left out" in ran.err and "variance metric" in ran.err
    assert "full" not in designs(compare(clip, "--budget", 9, "--json"))


def test_single_configurations_go_over_the_shared_options(compare, clip):
    Path("mine.toml").write_text('search = "hexagon"')
    variants = ("diamond lanes=2", "preset=exact", "config=mine.toml, lambda=3")
    ran = compare(clip, "--range", 5, *(f"--with={text}" for text in variants), "--json")
    assert designs(ran) == ["diamond lanes=2", "full lanes=4", "hexagon lanes=4 lambda=3"]
    assert {design["config"]["range"] for design in ran.json["designs"].values()} == {5}


def test_a_switch_is_turned_off_for_every_configuration(compare, clip):
    Path("mine.toml").write_text("rate_cost = true")
    ran = compare(clip, "--config", "mine.toml", "--lanes", "2,4", "--no-rate-cost", "--json")
    assert [one["config"]["rate_cost"] for one in ran.json["designs"].values()] == [False, False]


def test_the_table_files_and_plot_agree(compare, clip):
    options = (clip, "--search", "full,three-step")
    printed = compare(*options, "-o", "t.csv", "--plot", "p.png").out.splitlines()
    compare(*options, "-o", "t.json", "--plot", "p.svg")
    rows = json.loads(Path("t.json").read_text())["rows"]
    text = Path("t.csv").read_text()
    assert list(csv.DictReader(text.splitlines())) == [
        {k: str(v) for k, v in r.items()} for r in rows
    ]
    assert compare(*options, "-o", "-").out == text
    assert printed[3].split()[:5] == ["full", f"{rows[0]['psnr']:.2f}", "0.00", "225.0", "100.0%"]
    with Image.open("p.png") as plot:
        assert plot.format == "PNG"
    assert ">three-step<" in Path("p.svg").read_text()


def test_standard_input_serves_every_job(compare, clip, monkeypatch):
    options = ("--search", "diamond,hexagon", "--json")
    with Path(clip).open() as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        piped = compare("-", *options).json["rows"]
    assert [row | {"clip": clip} for row in piped] == compare(clip, *options).json["rows"]


def test_a_better_search_saves_real_bits(compare):
    options = ("--size", "96x64", "--frames", 4, "--search", "full", "--range", "1,7")
    anchor, wide = compare(*options, "--coded", "--json").json["rows"]
    assert (anchor["bd_rate"], anchor["bd_psnr"]) == (0, 0)
    assert wide["bd_rate"] < -5 and wide["bd_psnr"] > 0.2


def test_a_core_too_large_for_the_device_leaves_a_gap(mvcore, compare, clip, monkeypatch):
    def synthesize(config, settings, device):
        if config.lanes == 16:
            raise ToolError(f"it does not fit {device}")
        area = {"lut4": config.lanes, "ff": 1, "bram": 1, "dsp": 0, "gates": None, "ram_bits": 77}
        return SimpleNamespace(**area, fmax_mhz=9.0, fps_1080p=9.0)

    monkeypatch.setattr("mvcore_synth.flow.synthesize", synthesize)
    ran = compare(clip, "--lanes", "2,16", "--synth", "--device", "ecp5-45f-8", "-o", "t.json")
    rows = json.loads(Path("t.json").read_text())["rows"]
    assert [(row["lut4"], row["ram_bits"]) for row in rows] == [(2, 77), (None, None)]
    assert (
        rows[0]["bytes_per_block"]
        == mvcore("profile", clip, "--lanes", 2, "--json").json["bytes_per_block"]
    )
    assert ran.out.split()[-6:] == ["-"] * 6
    assert "does not fit ecp5-45f-8" in ran.err


@contextmanager
def loopback_cluster(workers=2):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "processes": False}
    options |= dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    with distributed.LocalCluster(n_workers=workers, threads_per_worker=1, **options) as cluster:
        yield cluster


def test_a_dask_cluster_gives_the_same_rows(compare, clip):
    options = (clip, "--search", "diamond,adaptive", "--json")
    with loopback_cluster() as cluster:
        there = compare(*options, "--scheduler", cluster.scheduler_address).json
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) == 3
    assert there == compare(*options).json


def test_a_scheduler_with_no_worker_gets_a_note():
    notes = []
    with loopback_cluster(0) as idle, executors.cluster(idle.scheduler_address, notes.append):
        assert "has no worker" in notes[0]


def test_a_scheduler_needs_its_extra(compare, clip, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in compare(clip, "--scheduler", "unused").refusal(status=1)


def test_a_pool_needs_no_signal_mask_which_windows_lacks(monkeypatch):
    for name in ("pthread_sigmask", "SIG_BLOCK", "SIG_UNBLOCK"):
        monkeypatch.delattr(signal, name)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    executors._start_worker()
    with executors.local(10**20) as pool:
        assert pool.submit(abs, -2).result() == 2


@pytest.mark.parametrize(("reach", "noted"), [(7, True), (16, False)])
def test_a_pan_beyond_the_range_is_counted_and_noted(mvcore, compare, reach, noted):
    (wide,) = open_clip(size=(364, 288), frames=1)
    Path("pan.y4m").write_bytes(y4m([wide[:, :-12], wide[:, 12:]]))
    options = ("pan.y4m", "--range", reach, "--search")
    alone, both = mvcore("estimate", *options, "full", "--json"), compare(*options, "diamond")
    assert (alone.json["at_limit"] > 0.5, alone.json["at_limit"] < 0.05) == (noted, not noted)
    assert "at limit" in both.out and "at the limit" in mvcore("estimate", *options, "full").out
    for ran in (alone, both):
        assert ran.err.count(f"at the limit of --range {reach}") == noted
