"""A search's file as people write, name and change it."""

import csv
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from app.videos import moving
from mvcore import Config, InputError, Settings, estimate, load_vectors
from mvcore_model.host import tomlfile
from mvcore_model.search.numbering import MAX_STEPS
from mvcore_synth import folder as export

pytestmark = pytest.mark.usefixtures("folder")

IMPORTS = "import numpy as np\nfrom mvcore_model.search.table import *\n"
SMALL = ("--range", 3, "--lanes", 1, "--max-size", "96x64")


def search(offsets, name="mine.py", before="", encoding="utf-8"):
    text = f"{before}{IMPORTS}search = lambda reach: from_origin(step({offsets}))\n"
    Path(name).write_text(text, encoding)
    return name


def chain(steps):
    Path("chain.py").write_text(
        f"{IMPORTS}def search(reach):\n    then = None\n"
        f"    for _ in range({steps - 1}):\n        then = step([(-1, 1), (-1, 0)], then)\n"
        "    return Table(Step([(0, 0)], around=ORIGIN, stay=then, move=then))\n"
    )
    return "chain.py"


def vector(config):
    (field,) = estimate(moving(frames=2), config)
    return field.vectors[1, 1].tolist()


def test_a_new_config_has_the_edited_search_and_an_old_one_keeps_its_own():
    old = Config(search=search("((-3, 2),)"))
    assert vector(old) == [-3, 2]
    new = Config(search=search("((9, 9),)"))
    assert (vector(new), vector(old)) == ([0, 0], [-3, 2])
    assert new != old and new == Config(search="mine.py") == replace(old)
    with pytest.raises(InputError, match=r"mine\.py has changed"):
        export.write(old, Settings(), "out")


def test_a_path_names_a_search_and_numpy_may_make_its_offsets():
    assert vector(Config(search=Path(search("np.array([[-3, 2], [1, 1]])")))) == [-3, 2]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: search("((1, 2, 3),)"), "an offset must be two numbers"),
        (lambda: search("((1, 1),)", before="'café'\n", encoding="cp1252"), "'utf-8' codec"),
        (lambda: search("((1, 1),)", encoding="utf-16"), "mine.py: "),
        (lambda: search("((1, 1),)", before="raise SystemExit(0)\n"), "SystemExit"),
        (lambda: search("((1, 1),)", name="caf\udce9.py"), "not printable"),
        (lambda: chain(1000), f"at most {MAX_STEPS} steps"),
    ],
)
def test_a_search_that_cannot_work_gets_one_line(mvcore, make, cause):
    assert cause in mvcore("verilog", "--search", make(), "-o", "out").refusal()


def test_the_longest_table_has_a_bound(mvcore, clip):
    cycles = mvcore("profile", clip, "--search", chain(MAX_STEPS), *SMALL, "--json").json["cycles"]
    assert MAX_STEPS * 16 < cycles["mean"] <= cycles["bound"]


def test_an_odd_name_and_a_legacy_encoding_travel_with_the_export(mvcore):
    name = search("((1, 1),)", 'a"b|c.py', "# coding: cp1252\n# café\n", "cp1252")
    assert mvcore("verilog", "--search", name, *SMALL, "-o", "out").status == 0
    assert Path("out", name).read_bytes() == Path(name).read_bytes()
    assert tomlfile.load("out/mvcore.toml")[0].search == f"out/{name}"
    assert 'a"b\\|c' in Path("out/mvcore.md").read_text()
    assert mvcore("verilog", "--config", "out/mvcore.toml", "-o", "out").status == 0


@pytest.mark.parametrize("name", ["budget.py", "Aborted.py"])
def test_a_search_does_not_take_the_name_of_another_mode(name):
    header = export.header(Config(search=search("((1, 1),)", name)), Settings())
    assert len(set(re.findall(r"#define MVCORE_MODE_(\w+)", header))) == 3


def test_names_stay_text_in_spreadsheets_and_show_in_the_legend(mvcore, compare, clip):
    shutil.copy(clip, "=1+1.y4m")
    searches = ",".join(search("((1, 1),)", name) for name in ("_mine.py", "@a.py"))
    assert compare("=1+1.y4m", "--search", searches, "-o", "t.csv", "--plot", "p.svg").status == 0
    rows = list(csv.reader(Path("t.csv").read_text().splitlines()))
    assert [row[:2] for row in rows[1:]] == [["'=1+1.y4m", "_mine.py"], ["'=1+1.y4m", "'@a.py"]]
    assert ">_mine.py<" in Path("p.svg").read_text()
    mvcore("estimate", clip, "--search", "@a.py", "-o", "v.csv")
    assert ",'@a," in Path("v.csv").read_text()
    assert load_vectors("v.csv").fields[0].modes == ("@a",)
