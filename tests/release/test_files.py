"""The files that the releases wrote still load whole, and today's begin as they did."""

import csv
import json
import tomllib

import numpy as np
import pytest

from mvcore import Statistics, load_config, load_vectors
from mvcore_model.host import tomlfile
from release import changed, observe
from release.observe import RECORDED

CLOCKS = ("cycles", "busy", "starved")
TABLES = ("config", "settings", "memory")
REGISTERS = json.loads((RECORDED / "6fc5b2d" / "registers.json").read_text())


def each(*endings):
    paths = sorted(path for ending in endings for path in RECORDED.glob(f"*/*.{ending}"))
    stored = [path for path in paths if path.suffix == ".toml" or path.stem in observe.WRITERS]
    assert stored
    return pytest.mark.parametrize("path", stored, ids=lambda p: f"{p.parent.name}/{p.name}")


def assert_keeps(today, then, but=()):
    """Tables may gain keys. Units always split at the edge, so that is no option any more. The
    keys in `but` must stay, with any value."""
    assert then.keys() & but <= today.keys()
    kept = then.keys() - {"edge_split", *but}
    assert {key: today.get(key) for key in kept} == {key: then[key] for key in kept}


@pytest.fixture
def free(path):
    """The columns and figures whose values may differ from the stored ones."""
    return {*CLOCKS, *changed.VALUES.get(path.stem, ())}


@pytest.fixture
def both(path, tmp_path):
    """The file that today's code writes by the same command, and the stored one."""
    observe.write_vectors(tmp_path / path.name, tmp_path)
    return tmp_path / path.name, path


@each("csv", "json", "npz")
def test_a_vector_file_loads_whole(path):
    loaded, (heading, *lines) = load_vectors(path), path.with_suffix(".csv").read_text().split()
    assert lines == [
        f"{field.frame},{row}"
        for field in loaded.fields
        for row in observe.rows_as_text(field, heading.split(",")[1:])
    ]
    if path.suffix != ".csv":
        document = json.loads(path.with_suffix(".json").read_text())
        assert_keeps(loaded.config, document["config"])
        assert_keeps(loaded.settings, document["settings"])
        for field, stored in zip(loaded.fields, document["fields"], strict=True):
            assert (field.size, field.psnr) == ((61, 30), stored["psnr"])
            sums = stored.get("statistics")
            assert field.statistics == (sums and Statistics(**sums, valid=None))


@each("csv")
def test_csv_begins_with_the_released_columns(both, free):
    today, then = (list(csv.DictReader(path.read_text().splitlines())) for path in both)
    assert list(today[0])[: len(then[0])] == list(then[0])
    for ours, theirs in zip(today, then, strict=True):
        assert_keeps(ours, theirs, but=free)


@each("json")
def test_json_keeps_its_keys_and_begins_with_the_released_columns(both, free):
    today, then = (json.loads(path.read_text()) for path in both)
    for table in TABLES:
        assert_keeps(today[table], then.pop(table), but=free)
    kept = [index for index, name in enumerate(then["columns"]) if name not in free]
    for listed in ("modes", "columns"):
        assert today[listed][: len(then[listed])] == then.pop(listed)
    for ours, theirs in zip(today["fields"], then.pop("fields"), strict=True):
        for field in (ours, theirs):
            field["rows"] = [[row[index] for index in kept] for row in field["rows"]]
        assert_keeps(ours, theirs | {"psnr": pytest.approx(theirs["psnr"])}, but=free)
    assert_keeps(today, then)


@each("npz")
def test_npz_keeps_its_arrays_and_their_types(both, free):
    today, then = (dict(np.load(path)) for path in both)
    for table in TABLES:
        assert_keeps(json.loads(str(today[table])), json.loads(str(then.pop(table))), but=free)
    modes = then.pop("modes").tolist()
    assert today["modes"].tolist()[: len(modes)] == modes
    for name, array in then.items():
        assert (today[name].dtype, today[name].shape) == (array.dtype, array.shape), name
        assert name in free or today[name].tolist() == pytest.approx(array.tolist()), name


@each("toml")
def test_a_configuration_file_loads_whole(path):
    today, then = map(tomllib.loads, (tomlfile.dumps(*load_config(path)), path.read_text()))
    for table in ("config", "settings"):
        assert_keeps(today.get(table, {}), then.get(table, {}))


@pytest.mark.parametrize("core", REGISTERS)
def test_the_register_map_and_the_result_word_keep_every_constant(core):
    renamed = changed.RENAMED.get(core, {})
    then = {renamed.get(name, name): value for name, value in REGISTERS[core].items()}
    assert_keeps(observe.registers(core), then, but=changed.HEADER.get(core, ()))
