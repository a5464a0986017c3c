from pathlib import Path

import pytest

from mvcore import Config, InputError, Settings
from mvcore_model.host import tomlfile
from mvcore_model.spec.presets import PRESETS

TEXT = """\
# for the camera in the café
format = 1

[config]
search = "diamond"
max_size = [640, 480]

[settings]
lambda = 4
"""
MEANT = Config(search="diamond", max_size=(640, 480), rate_cost=True), Settings(lambda_=4)

SAVED = {
    "plain": TEXT.encode(),
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "legacy code page": TEXT.encode("cp1252"),
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "upper case": TEXT.upper().encode(),
    "quoted numbers": TEXT.replace("= 4", '= "4"').replace("= 1", '= "1"').encode(),
    "as on the command line": b'search = "diamond"\nmax-size = "640x480"\nlambda = 4',
}


def load(data):
    Path("core.toml").write_bytes(data)
    return tomlfile.load("core.toml")


@pytest.mark.parametrize("way", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(folder, way):
    assert load(SAVED[way]) == MEANT


@pytest.mark.parametrize("name", PRESETS)
def test_what_is_written_reads_back(folder, name):
    both = PRESETS[name].config, PRESETS[name].settings
    assert load(tomlfile.dumps(*both).encode()) == both


@pytest.mark.parametrize(("value", "meant"), [("8", "8"), ('"8"', "8"), ('"P010"', "p010")])
def test_the_sample_format_is_a_name_with_or_without_quotes(folder, value, meant):
    assert load(f"sample_format = {value}".encode())[0].sample_format == meant


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[config]\nlanse = 2", "unknown key 'lanse'; the nearest known one is 'lanes'"),
        ("[setings]\nl1 = 2", "unknown key 'setings'; the nearest known one is 'settings'"),
        ("format = 2\nnovelty = 1", "it has format 2"),
        ("range = 4\n[config]\nRange = 8", "'Range' is given twice"),
        ("range = 4\nsearch = diamond", "not valid TOML.*line 2"),
        ("lanes = 3", "lanes must be one of"),
        ("rate_cost = false\nlambda = 4", "lambda needs"),
        ("range\xa0= 4", r"not valid TOML.*xa0.*line 1"),
        ("", "empty"),
        pytest.param("#" * 70_000, "not a configuration file", id="huge"),
    ],
)
def test_a_mistake_is_named(folder, text, cause):
    with pytest.raises(InputError, match=f"^core.toml: .*{cause}"):
        load(text.encode())
