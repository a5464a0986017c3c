"""The command line and the API agree: on the default core, on what is refused, and on notes."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

import mvcore as api
from app.videos import moving, y4m
from mvcore import Config, InputError, Settings, preset
from mvcore_cosim import waveforms
from verification.scenes import texture

SEARCH = """
from pathlib import Path
from mvcore_model.search.classic import diamond as search
Path("ran").touch()
"""


@pytest.fixture
def fast(folder):
    """Two frames whose vector is (24, 0), far beyond range 7."""
    picture = texture(np.random.default_rng(0), (152, 64), 3)
    Path("fast.y4m").write_bytes(y4m(frames := [picture[:, :128], picture[:, 24:]]))
    return frames


def test_what_says_nothing_of_the_core_gets_hd_far(mvcore, fast):
    far = mvcore("estimate", "fast.y4m", "--preset", "hd-far", "--json").json
    assert mvcore("estimate", "fast.y4m", "--json").json == far
    assert mvcore("profile", "fast.y4m", "--latency", 9, "--json").json["config"] == far["config"]
    (field,) = api.estimate(fast)
    assert field.vectors[1, 2].tolist() == [24, 0]
    assert (
        api.profile(fast).sad == api.Estimator().pair(*fast[::-1]).rows["sad"].sum() == far["sad"]
    )
    assert api.bound() == api.bound(preset("hd-far").config) != api.bound(Config())
    corner = [frame[:16, :16] for frame in fast]
    (rows,), (field,) = api.reference.estimate(corner), api.estimate(corner)
    assert rows["points"] == field.rows["points"]


def test_the_default_cores_verilog_follows_the_model_on_far_motion(fast):
    result = api.cosimulate(fast, stalls=0.3)
    assert (result.mismatch, result.blocks) == (None, 32)


def test_options_with_no_preset_start_from_hd(mvcore, clip):
    hd = mvcore("estimate", clip, "--preset", "hd", "--json").json
    assert mvcore("estimate", clip, "--lanes", 4, "--json").json == hd
    assert api.Estimator(settings=Settings(l1=9)).config == Config() == preset("hd").config


def test_every_function_takes_a_preset(clip):
    wide, frames = preset("wide"), moving()
    both = wide.config, wide.settings
    assert api.profile(clip, wide) == api.profile(clip, *both) != api.profile(clip, wide.config)
    assert api.bound(wide) == api.bound(*both)
    assert next(api.estimate(frames, wide)).psnr == next(api.estimate(frames, *both)).psnr
    assert api.encode(clip, "a.264", wide) == api.encode(clip, "b.264", *both)
    assert api.Estimator(wide, Settings(lambda_=9)).settings.lambda_ == 9
    api.export("out", preset("hd"))
    assert api.load_config("out/mvcore.toml") == (Config(), Settings())
    with pytest.raises(InputError, match="a core is a Config or a preset, not 'wide'"):
        api.profile(clip, "wide")


def test_the_api_warns_of_what_the_command_line_notes(mvcore, fast):
    said = mvcore("estimate", "fast.y4m", "--search", "full", "--range", 2).err
    for call in (api.profile, lambda *given: list(api.estimate(*given))):
        with pytest.warns(UserWarning, match="at the limit of --range 2") as caught:
            call(fast, Config(search="full", range=2))
        assert str(caught[0].message).removeprefix("the frames: ") in said
    with pytest.warns(UserWarning, match="bytes are padding"):
        api.encode([fast[0][:16, :16]] * 20, "a.m2v", bitrate=4_000_000)


@pytest.mark.parametrize(
    "call",
    [
        lambda name: api.encode(name, name),
        lambda name: api.encode(api.open_clip(name), Path(name).absolute()),
        lambda name: api.profile(name, html=name),
        lambda name: api.profile(api.open_clip(name), predicted="link.y4m"),
        lambda name: api.cosimulate(name, junit=name),
        lambda name: api.compare([Config()], name).save("link.html"),
    ],
)
def test_no_call_writes_over_its_clip(clip, call):
    data = Path(clip).rename("a.264").read_bytes()
    os.link("a.264", "link.y4m")
    Path("link.html").symlink_to("a.264")
    with pytest.raises(InputError, match="it is an input of this run"):
        call("a.264")
    assert Path("a.264").read_bytes() == data


def test_no_call_takes_one_name_for_two_outputs(clip):
    with pytest.raises(InputError, match="named for two outputs"):
        api.profile(clip, overlay="out.y4m", predicted="./out.y4m")


def test_a_waveform_replaces_only_one_of_mvcores(folder, tmp_path):
    (made := tmp_path / "waves.vcd").write_text("ours")
    assert [waveforms.keep(made, folder).name for _ in range(2)] == ["waves.vcd"] * 2
    Path("waves.vcd").write_text("the user's")
    assert waveforms.keep(made, folder).name == "waves-2.vcd"
    assert Path("waves.vcd").read_text() == "the user's"


def test_a_configurations_search_runs_only_if_it_is_used_and_then_with_a_note(mvcore, clip):
    Path("mine.py").write_text(SEARCH)
    Path("a.toml").write_text('search = "mine.py"')
    ran = mvcore("estimate", clip, "--config", "a.toml", "--search", "diamond")
    assert (ran.status, ran.err, Path("ran").exists()) == (0, "", False)
    assert "mine.py, which was run as Python" in mvcore("estimate", clip, "--config", "a.toml").err
    assert Path("ran").exists()
    with pytest.warns(UserWarning, match="run as Python"):
        api.load_config("a.toml")


def test_results_hold_the_names_of_files_and_not_their_folders(mvcore, compare, clip, folder):
    (mine := folder / "mine.py").write_text(SEARCH)
    for place in "ab":
        Path(place).mkdir()
        os.link(clip, f"{place}/{clip}")
    given = (folder / "a" / clip, "--search", mine, "--json")
    printed = [
        mvcore("estimate", *given, "-o", "v.json").json,
        mvcore("profile", *given, "--html", "p.html").json,
        compare(folder / "b" / clip, *given, "--html", "c.html").json,
    ]
    pages = (Path(name).read_text() for name in ("v.json", "p.html", "c.html"))
    for text in (*map(json.dumps, printed), *pages):
        assert "mine.py" in text and folder.name not in text
