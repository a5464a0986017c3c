"""Hypothesis strategies for files, as (name, bytes): near enough to good ones to get past the
first check, and then damaged."""

import io
import json
from dataclasses import fields
from typing import Any

import numpy as np
from hypothesis import strategies as st

from mvcore.files.vectors import COLUMNS, FORMAT, GEOMETRY
from mvcore.video.names import NAMED_SIZES
from mvcore.video.y4m import MAGIC
from mvcore_model.config import CHOICES, Config
from mvcore_model.host import tomlfile
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.settings import Settings

File = tuple[str, bytes]


def _words(text: str) -> st.SearchStrategy[str]:
    return st.sampled_from(text.split())


_SIDES = st.integers(1, 5)
_EDGES = st.sampled_from([-1, 0, 1, 17, 8192, 8193, 2**16, 2**31, 2**63, 10**30, 10**400])
_NUMERALS = _EDGES.map(str) | _words("1.5 1e9 1e999 nan inf 0x10 ٣ ²") | st.just("9" * 5000)
_NESTS = st.builds(lambda pair, n: pair[0] * n + pair[1] * n, _words("[] {}"), st.just(20_000))
_VALUES = st.recursive(
    _EDGES | st.none() | st.booleans() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)
_SAMPLES = st.integers(0, 200).map(lambda length: bytes(range(length)))


@st.composite
def _damaged(draw: st.DrawFn, data: bytes) -> bytes:
    """With up to two spans replaced, or cut short."""
    for _ in range(draw(st.integers(0, 2))):
        at, length = draw(st.integers(0, len(data))), draw(st.sampled_from([0, 1, 1, 4, 10**6]))
        other = st.binary(min_size=min(length, 4), max_size=4) | (_NUMERALS | _NESTS).map(
            str.encode
        )
        data = data[:at] + draw(other) + data[at + length :]
    return data


@st.composite
def _spoiled(draw: st.DrawFn, value: Any) -> Any:
    """A tree of lists and tables with one branch replaced or gone."""
    if not isinstance(value, list | dict) or not value or not draw(st.integers(0, 7)):
        return draw(_VALUES)
    copy = value.copy()
    key = draw(st.sampled_from(list(copy) if isinstance(copy, dict) else range(len(copy))))
    if draw(st.integers(0, 7)):
        copy[key] = draw(_spoiled(copy[key]))
    else:
        del copy[key]
    return copy


@st.composite
def y4m(draw: st.DrawFn) -> File:
    width, height = draw(_SIDES), draw(_SIDES)
    colour = _words("420 420jpeg 422 411 410 440 444 444alpha 420alpha mono mono16 444p16 420p99")
    tags = st.one_of(
        st.builds("{}{}".format, _words("W H"), _NUMERALS),
        st.builds("F{}:{}".format, _NUMERALS, _NUMERALS),
        st.builds("{}{}".format, _words("C XYSCSS= I A"), colour | st.text(max_size=5)),
    )
    header = " ".join([f" W{width} H{height}", *draw(st.lists(tags, max_size=3))]).encode() + b"\n"
    whole = bytes(width * height + 2 * -(-width // 2) * -(-height // 2))
    frame = (st.just(whole) | _SAMPLES).map(lambda samples: b"FRAME\n" + samples)
    rest = draw(st.lists(frame | st.just(MAGIC + header), min_size=1, max_size=4))
    return "clip.y4m", MAGIC + draw(_damaged(header + b"".join(rest)))


@st.composite
def raw(draw: st.DrawFn) -> File:
    formats = _words(
        "yuv420p yuva444p16be gray10 nv12 nv24 p010 yuyv uyvy rgb24 yv12 410p 422 10bit 1080p50"
    )
    side = _SIDES.map(str) | _NUMERALS.filter(lambda numeral: len(numeral) < 40)
    size = st.builds("{}{}{}".format, side, _words("x X ×"), side)
    word = formats | size | st.sampled_from(list(NAMED_SIZES)) | st.text("x0129p@-é ", max_size=6)
    words = [draw(size), *draw(st.lists(word, max_size=3))][draw(st.integers(0, 1)) :]
    return f"clip_{'_'.join(words)}.{draw(_words('yuv raw y qcif nv12'))}", draw(_SAMPLES)


@st.composite
def toml(draw: st.DrawFn) -> File:
    names = [field.name for field in fields(Config)] + list(tomlfile.TUNABLE)
    choices = [*SEARCHES, *(one for some in CHOICES.values() for one in some), "9x9", "no.py"]
    value = st.one_of(
        (st.sampled_from(choices) | _VALUES).map(json.dumps),
        _NUMERALS | _NESTS | _words(r'1979-05-27 {a=1} [[1],2] "\u0000.py"'),
        st.just(json.dumps("a" * 300 + ".py")),
    )
    key = st.sampled_from([*names, "format", "config", "search", "max_size", "a." * 3000 + "a"])
    lines = draw(st.lists(st.builds("{} = {}\n".format, key, value), min_size=1, max_size=3))
    text = draw(st.sampled_from(["".join(lines), tomlfile.dumps(Config(), Settings())]))
    return "core.toml", draw(_damaged(text.encode(draw(_words("utf-8 utf-8 utf-8-sig utf-16")))))


_ROW = dict.fromkeys(COLUMNS, 0) | {"w": 16, "h": 16, "mode": "full"}
_CORE = tomlfile.tables(Config(), Settings())["config"]
_HEADER = {"format": FORMAT, "width": 16, "height": 16, "modes": ["full"]}


@st.composite
def csv_vectors(draw: st.DrawFn) -> File:
    cells = list(map(str, [1, *_ROW.values(), 16, 16, 16]))
    other = cells.copy()
    other[draw(st.integers(0, len(cells) - 1))] = draw(_NUMERALS)
    lines = ("frame", *COLUMNS, *GEOMETRY), cells, other
    text = "".join(",".join(line) + "\n" for line in lines)
    return "vectors.csv", draw(_damaged(text.encode()))


@st.composite
def json_vectors(draw: st.DrawFn) -> File:
    field = {"frame": 1, "psnr": 30.0, "rows": [list(_ROW.values())]}
    document = _HEADER | {"config": _CORE, "settings": {}, "columns": [*COLUMNS], "fields": [field]}
    text = json.dumps(draw(st.just(document) | _spoiled(document)))
    return "vectors.json", draw(_damaged(text.encode()))


@st.composite
def npz_vectors(draw: st.DrawFn) -> File:
    columns = {name: [value] for name, value in (_ROW | {"mode": 0}).items()}
    arrays: dict[str, Any] = _HEADER | columns
    arrays |= {"config": json.dumps(_CORE), "settings": "{}", "frame": [1], "psnr": [30.0]}
    # An array of items with no bytes may be as long as it likes.
    odd = st.sampled_from([np.zeros(0), np.zeros((2, 2)), np.zeros(10**7, "V0"), np.array(None)])
    arrays |= draw(
        st.dictionaries(st.sampled_from(list(arrays)), odd | _EDGES | _NESTS, max_size=1)
    )
    (np.savez_compressed if draw(st.booleans()) else np.savez)(file := io.BytesIO(), **arrays)
    return "vectors.npz", draw(_damaged(file.getvalue()))
