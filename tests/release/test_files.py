"""The files that the release wrote still load whole, and today's begin as they did."""

import csv
import json
import tomllib

import numpy as np
import pytest

from mvcore import load_vectors
from release import observe, video
from release.observe import PRESETS, RECORDED, WRITERS, released

VECTORS = RECORDED / "vectors"
CLOCKS = ("cycles", "busy", "starved")
TABLES = ("config", "settings", "memory")


def columns_of(path):
    with path.open(newline="") as file:
        names, *lines = csv.reader(file)
    return dict(zip(names, zip(*lines, strict=True), strict=True))


def assert_keeps(today, then):
    """Tables may gain keys."""
    assert {key: today.get(key) for key in then} == then


@pytest.mark.parametrize("kind", ["csv", "json", "npz"])
@pytest.mark.parametrize("core", WRITERS)
def test_a_released_vector_file_loads_whole(core, kind):
    loaded = load_vectors(VECTORS / f"{core}.{kind}")
    heading, *lines = (VECTORS / f"{core}.csv").read_text().splitlines()
    assert lines == [
        f"{field.frame},{row}"
        for field in loaded.fields
        for row in observe.rows_as_text(field, heading.split(",")[1:])
    ]
    if kind != "csv":
        document = json.loads((VECTORS / f"{core}.json").read_text())
        assert_keeps(loaded.config, document["config"])
        assert_keeps(loaded.settings, document["settings"])
        assert [(field.size, field.psnr) for field in loaded.fields] == [
            ((document["width"], document["height"]), each["psnr"]) for each in document["fields"]
        ]


@pytest.fixture(params=WRITERS)
def written(request, tmp_path):
    """For a kind of file: today's, and the release's from the same command."""

    def write(kind):
        name = f"{request.param}.{kind}"
        observe.write_vectors(request.param, tmp_path / name, tmp_path)
        return tmp_path / name, VECTORS / name

    return write


def test_csv_begins_with_the_released_columns(written):
    today, then = map(columns_of, written("csv"))
    assert list(today)[: len(then)] == list(then)
    assert_keeps(today, {name: then[name] for name in then if name not in CLOCKS})


def test_json_keeps_its_keys_and_begins_with_the_released_columns(written):
    today, then = (json.loads(path.read_text()) for path in written("json"))
    for table in TABLES:
        assert_keeps(today[table], then.pop(table))
    for listed in ("modes", "columns"):
        assert today[listed][: len(then[listed])] == then[listed]
    kept = [index for index, name in enumerate(then["columns"]) if name not in CLOCKS]

    def values(field):
        rows = [[row[index] for index in kept] for row in field["rows"]]
        return field["frame"], pytest.approx(field["psnr"]), rows

    assert list(map(values, today["fields"])) == list(map(values, then["fields"]))
    assert_keeps(today, {key: then[key] for key in then.keys() - {"modes", "columns", "fields"}})


def test_npz_keeps_its_arrays_and_their_types(written):
    today, then = (dict(np.load(path)) for path in written("npz"))
    for table in TABLES:
        assert_keeps(json.loads(str(today[table])), json.loads(str(then.pop(table))))
    modes = then.pop("modes").tolist()
    assert today["modes"].tolist()[: len(modes)] == modes
    for name, array in then.items():
        assert (today[name].dtype, today[name].shape) == (array.dtype, array.shape), name
        assert name in CLOCKS or today[name] == pytest.approx(array, abs=1e-9), name


@pytest.fixture
def tables(tmp_path):
    """The configuration and the settings that some core options give."""
    clip = video.write_y4m(tmp_path / "clip.y4m", (16, 16), 2)

    def of(*options):
        summary = json.loads(observe.run("estimate", clip, *options, "--json"))
        return {table: summary[table] for table in ("config", "settings")}

    return of


@pytest.mark.parametrize("core", [*PRESETS, "wavelet", "manual"])
def test_a_released_configuration_file_loads_whole(core, tables):
    then = tomllib.loads(released(core).read_text())
    for name, table in tables("--config", released(core)).items():
        assert_keeps(table, then.get(name, {}))


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_stands_for_its_released_options(preset, tables):
    assert tables("--preset", preset) == tables("--config", released(preset))
