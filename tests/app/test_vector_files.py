"""Vector files after other programs, and people, have been at them."""

import json
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from app.videos import noise, y4m
from mvcore import InputError, load_vectors

HALF = ("--subpel", "half", "--size", "100x70", "--start", 15, "--frames", 3)


@pytest.fixture(scope="module")
def made():
    return {}


@pytest.fixture
def written(mvcore, made):
    """Each file is estimated once."""

    def write(kind, options=HALF):
        path = Path(f"v.{kind}")
        if (kind, options) not in made:
            assert mvcore("estimate", *options, "-o", path).status == 0
            made[kind, options] = path.read_bytes()
        path.write_bytes(made[kind, options])
        return path

    return write


def contents(path):
    return [
        (
            (field.frame, field.size, field.cell, field.vectors.tolist()),
            field.rows[["x", "y", "sad", "work"]].tolist(),
            [field.modes[mode] for mode in field.rows["mode"]],
        )
        for field in load_vectors(path).fields
    ]


def refusal(path):
    with pytest.raises(InputError) as raised:
        load_vectors(path)
    return str(raised.value)


def reordered(text):
    heading, *lines = text.splitlines()
    return "\n".join([heading, *sorted(lines, key=lambda line: line.split(",")[7])])


SAVED = {
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "capitals": lambda text: text.upper().encode(),
    "tabs in UTF-16": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text).replace(".", ",").encode(),
    "a title and empty rows": lambda text: f"Vectors\n\n{text}{',' * 17}\n ".encode("utf-8-sig"),
    "sorted by SAD": lambda text: reordered(text).encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_csv_that_a_spreadsheet_saved_gives_the_same_fields(written, way):
    clean = contents(path := written("csv"))
    assert ".5" in path.read_text()
    path.write_bytes(SAVED[way](path.read_text()))
    assert contents(path) == clean


def test_json_with_every_number_as_a_float_gives_the_same_fields(written):
    clean, config = contents(path := written("json")), load_vectors(path).config
    path.write_text(json.dumps(json.loads(path.read_text(), parse_int=float), sort_keys=True))
    assert contents(path) == clean
    assert sorted(map(repr, load_vectors(path).config.items())) == sorted(map(repr, config.items()))


def with_mvx(line, text):
    return re.sub(r"^((?:[^,]*,){5})[^,]*", rf"\g<1>{text}", line)


# There are seven blocks in a row, and 35 in a frame.
@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda rows: rows[:8] + rows[9:], "frame 16: no row covers the block at (16, 16)"),
        (lambda rows: rows[:5], "frame 16: no row covers the block at (80, 0)"),
        (lambda rows: rows[:14], "frame 16: no row covers the block at (0, 32)"),
        (lambda rows: [*rows[:-1], rows[-1][:-1]], "its rows differ in cell: 1 and 16"),
        (lambda rows: rows[1:], "frame 16: no row covers the block at (0, 0)"),
        (lambda rows: rows[:-1], "frame 17: no row covers the block at (96, 64)"),
        (lambda rows: rows[:-7], "frame 17: no row covers the block at (0, 64)"),
        (lambda rows: rows + rows[8:9], "frame 16: 2 rows cover the block at (16, 16)"),
        *(
            (
                lambda rows, text=text: [*rows[:8], with_mvx(rows[8], text), *rows[9:]],
                "frame 16, the block at (16, 16): mvx cannot be",
            )
            for text in ("NaN", "inf", "", "#VALUE!")
        ),
    ],
)
def test_csv_with_a_row_lost_or_spoilt_is_refused_with_the_place(written, edit, cause):
    heading, *rows = (path := written("csv")).read_text().splitlines()
    path.write_text("\n".join([heading, *edit(rows)]))
    assert cause in refusal(path)


def test_csv_keeps_the_size_and_the_grid_where_no_block_splits(written):
    Path("still.y4m").write_bytes(y4m(noise(40, 24, 1) * 2))
    options = ("still.y4m", "--preset", "h264")
    (field,) = load_vectors(path := written("csv", options)).fields
    assert (field.size, field.vectors.shape, len(field.rows)) == ((40, 24), (4, 6, 2), 6)
    assert contents(path) == contents(written("json", options))


def test_csv_that_states_no_size_opens_whole_and_shows_a_cut_where_it_can(written):
    path = written("csv")
    lines = [line.rsplit(",", 3)[0] for line in path.read_text().splitlines()]
    path.write_text("\n".join(lines))
    assert [field.vectors.shape for field in load_vectors(path).fields] == [(5, 7, 2)] * 2
    for rows in (9, 35 + 7):
        path.write_text("\n".join(lines[: 1 + rows]))
        assert "no row covers" in refusal(path)
    path.write_text("\n".join(lines[:6]))
    with pytest.warns(UserWarning, match="80x16: it may be cut off"):
        load_vectors(path)


def test_json_and_npz_that_name_edge_split_open(written):
    clean, document = contents(path := written("json")), json.loads(path.read_text())
    document["config"]["edge_split"] = False
    path.write_text(json.dumps(document))
    with np.load(packed := written("npz")) as archive:
        arrays = dict(archive) | {"config": json.dumps(document["config"])}
    np.savez(packed, **arrays)
    assert contents(path) == contents(packed) == clean


def test_json_and_npz_are_held_to_the_same(written):
    document = json.loads((path := written("json")).read_text())
    del document["fields"][0]["rows"][28:]
    path.write_text(json.dumps(document))
    assert "frame 16: no row covers the block at (0, 64)" in refusal(path)
    for column, value, cause in ((4, None, "mvx cannot be nan"), (9, "any", "mode cannot be")):
        document["fields"][0]["rows"][0][column] = value
        path.write_text(json.dumps(document))
        assert cause in refusal(path)
    with np.load(path := written("npz")) as archive:
        arrays = dict(archive)
    for name, value in (("mvy", np.nan), ("mode", 99), ("sad", 0.5)):
        np.savez(path, **arrays | {name: np.r_[arrays[name][:-1], value]})
        assert f"frame 17, the block at (96, 64): {name} cannot be" in refusal(path)


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_loading_takes_a_few_times_the_files_size(written, kind):
    path = written(kind, ("--preset", "hd", "--frames", 16))
    tracemalloc.start()
    try:
        assert len(load_vectors(path).fields) == 15
        assert tracemalloc.get_traced_memory()[1] < 7 * path.stat().st_size
    finally:
        tracemalloc.stop()
