"""The column `skip` and the setting `qp`, from the command line and in files."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from app.videos import moving, y4m
from mvcore import (
    Config,
    InputError,
    Settings,
    estimate,
    load_config,
    load_vectors,
    preset,
    reference,
)
from mvcore.files.vectors.writing import to_file
from mvcore.runs.design import Design
from mvcore.runs.field import Pair
from verification.camera import noisy
from verification.scenes import texture

CODED = Config(subpel="quarter", coded_cost=True)
OPTIONS = ("--subpel", "quarter", "--coded-cost")


@pytest.mark.parametrize(
    ("config", "last"),
    [
        (Config(subpel="quarter"), ()),
        (CODED, ("skip",)),
        (replace(CODED, smooth=True), ("confidence", "moving", "skip")),
    ],
)
def test_only_a_core_with_the_coded_cost_has_the_column_and_it_comes_last(config, last):
    frames = moving(32, 16, 2)
    (field,), (rows,) = estimate(frames, config), reference.estimate(frames, config)
    assert field.rows.dtype.names[-1 - len(last) :] == ("starved", *last)
    assert rows.dtype.names[-1 - len(last) :] == ("work", *last)


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("kind", ["csv", "json", "npz"])
def test_the_flags_come_back_from_a_file(tmp_path, kind, smooth):
    config, path = replace(CODED, smooth=smooth), tmp_path / f"out.{kind}"
    before, after = frames = moving(frames=2)
    (field,) = estimate(frames, config)
    field.rows["skip"] = np.arange(len(field.rows)) % 3 == 0
    with to_file(path, Design(config), field.size) as write:
        write(Pair(field=field, current=after, reference=before))
    (loaded,) = load_vectors(path).fields
    assert loaded.rows.dtype == field.rows.dtype
    assert loaded.rows["skip"].tolist() == field.rows["skip"].tolist()


def test_in_csv_the_flag_is_0_or_1_and_stands_before_the_size(mvcore, clip):
    assert mvcore("estimate", clip, *OPTIONS, "-o", "out.csv").status == 0
    heading, first, *others = Path("out.csv").read_text().splitlines()
    assert heading.endswith(",starved,skip,width,height,cell")
    assert first.endswith((",0,96,64,16", ",1,96,64,16"))
    Path("out.csv").write_text("\n".join([heading, first[:-10] + "2,96,64,16", *others]))
    with pytest.raises(InputError, match="skip cannot be 2"):
        load_vectors("out.csv")


def test_the_qp_is_a_setting_of_such_a_core_alone(mvcore, clip):
    figures = mvcore("estimate", clip, *OPTIONS, "--qp", 40, "--json").json
    assert (figures["config"]["coded_cost"], figures["settings"]["qp"]) == (True, 40)
    assert "skip" in figures and "skip" not in mvcore("estimate", clip, "--json").json
    assert "qp needs a core built with: coded_cost" in mvcore("estimate", clip, "--qp", 9).refusal()
    assert "0 to 51" in mvcore("estimate", clip, *OPTIONS, "--qp", 52).refusal()


def test_a_configuration_file_holds_both(tmp_path):
    (tmp_path / "a.toml").write_text('subpel = "quarter"\ncoded-cost = true\nqp = 0')
    config, settings = load_config(tmp_path / "a.toml")
    assert (config, settings.qp) == (CODED, 0)


@pytest.mark.parametrize("config", [CODED, replace(CODED, smooth=True), preset("h264").config])
def test_a_still_scene_is_skipped_everywhere(config):
    frames = moving(48, 32, 1) * 2
    (field,), (rows,) = estimate(frames, config), reference.estimate(frames, config)
    assert field.rows["skip"].all() and rows["skip"].all()


def test_the_summary_gives_the_share_to_skip(mvcore):
    Path("still.y4m").write_bytes(y4m(moving(frames=1) * 2))
    assert mvcore("estimate", "still.y4m", *OPTIONS, "--json").json["skip"] == 1
    assert "100.0% of the blocks" in mvcore("estimate", "still.y4m", *OPTIONS).out


def test_a_sensor_s_noise_is_worth_a_residual_only_at_a_low_qp():
    random = np.random.default_rng(0)
    picture = texture(random, (96, 64), 2)
    frames = [noisy(random, picture) for _ in range(2)]
    (fine,), (coarse,) = (estimate(frames, CODED, Settings(qp=qp)) for qp in (0, 51))
    assert not fine.rows["skip"].any() and coarse.rows["skip"].all()
