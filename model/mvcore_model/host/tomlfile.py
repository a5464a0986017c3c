"""A configuration and its settings as a TOML file."""

import difflib
import re
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from mvcore_model.config import Config, FromRange
from mvcore_model.errors import InputError
from mvcore_model.host.files import encoding_of
from mvcore_model.search.catalogue import file_of
from mvcore_model.spec.settings import Settings, widths

FORMAT = 1
MAX_BYTES = 1 << 16

_SETTINGS = [setting.name for setting in fields(Settings)]
# The settings that a user chooses. The engines fill in the others for each frame.
TUNABLE = tuple(_SETTINGS[_SETTINGS.index("new_sequence") + 1 :])

_OPTIONS = tuple(option.name for option in fields(Config))
_SPELLINGS = {name.rstrip("_"): name for name in (*_OPTIONS, *TUNABLE)}
# Keys of format 1 that no longer choose anything: units always split at the picture's edge.
_RETIRED = ("edge_split",)
_BUILDS = {"lambda_": "rate_cost", "budget": "budgeted"}


def tables(config: Config, settings: Settings) -> dict[str, dict[str, Any]]:
    """Every option, and the settings that this core has, under the names that files use."""
    built = widths(config)
    return {
        "config": asdict(config)
        | {
            "search": Path(config.search).name,
            "max_size": list(config.max_size),
            "range_y": int(config.range_y),
        },
        "settings": {n.rstrip("_"): getattr(settings, n) for n in TUNABLE if n in built},
    }


def dumps(config: Config, settings: Settings) -> str:
    """The text of a file that `load` reads back. A search's file is taken to lie beside it."""
    document = tables(config, settings)
    if isinstance(config.range_y, FromRange):
        del document["config"]["range_y"]  # it must follow a range given over the file
    document["config"]["search"] = file_of(config.search)
    return tomlkit.dumps({"format": FORMAT, **document})


def load(
    path: str | Path,
    under: dict[str, Any] | None = None,
    over: dict[str, Any] | None = None,
    notify: Callable[[str], None] = warnings.warn,
) -> tuple[Config, Settings]:
    """Read a file, between two layers of other values. What all leave out has its default.

    A search's file that it names is run, with a note, unless `over` names another search.
    """
    values, over = values_in(Path(path)), over or {}
    names_code = str(values.get("search")).endswith(".py")
    overruled = names_code and "search" in over
    try:
        core = build(under or {}, values, over)
    except InputError:
        if not overruled:
            with _naming(path):  # the fault may be the file's own
                build(values)
        raise
    if names_code and not overruled:
        notify(f"{path} names the search {values['search']}, which was run as Python")
    return core


def values_in(path: Path) -> dict[str, Any]:
    """What a file gives, unchecked: a search that it names is not run."""
    with _naming(path):
        return _values(_parse(path), path.parent)


@contextmanager
def _naming(path: str | Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def build(*layers: dict[str, Any]) -> tuple[Config, Settings]:
    """Make both from flat mappings, each over the one before. Giving a setting builds its logic."""
    values: dict[str, Any] = {}
    for layer in layers:
        given = {spelled(key): value for key, value in layer.items()}
        values |= {logic: True for setting, logic in _BUILDS.items() if setting in given} | given
    config = Config(**{n: _option(n, value) for n, value in values.items() if n in _OPTIONS})
    settings = Settings(**{n: value for n, value in values.items() if n in TUNABLE})
    settings.check(config)
    return config, settings


def spelled(key: str) -> str:
    """The field that a key names, whatever its letter case, and with `-` or `_`."""
    return _SPELLINGS[_known(key, _SPELLINGS)]


def parse_size(text: str) -> tuple[int, int]:
    """Read `352x288`."""
    match = re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", text)
    if not match:
        raise InputError(f"a size is written WIDTHxHEIGHT, as in 352x288, not {text!r}")
    return int(match[1]), int(match[2])


def _option(name: str, value: Any) -> Any:
    if not isinstance(value, str) or value.endswith(".py"):
        return value
    return parse_size(value) if name == "max_size" else value.strip().lower()


def _plain(key: str) -> str:
    return key.strip().lower().replace("-", "_").rstrip("_")


def _known(key: str, names: Collection[str]) -> str:
    if _plain(key) not in names:
        (nearest,) = difflib.get_close_matches(_plain(key), names, n=1, cutoff=0)
        raise InputError(f"unknown key {key!r}; the nearest known one is {nearest!r}")
    return _plain(key)


def _parse(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise InputError(f"it is over {MAX_BYTES} bytes, so it is not a configuration file")
        document = tomlkit.parse(data.decode(encoding_of(data), "replace")).unwrap()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from error
    except TOMLKitError as error:
        raise InputError(f"it is not valid TOML: {error}") from error
    if not document:
        raise InputError("it is empty")
    return document


def _values(document: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Flatten the tables: no name is in both, so a key means the same wherever it stands."""
    pairs: list[tuple[str, Any]] = []
    for key, value in document.items():
        if _plain(key) == "format" and str(value) != str(FORMAT):
            raise InputError(f"it has format {value!r}, and this mvcore reads format {FORMAT}")
    for key, value in document.items():
        if isinstance(value, dict):
            _known(key, ("config", "settings"))
            pairs += value.items()
        elif _known(key, ("format", *_SPELLINGS, *_RETIRED)) != "format":
            pairs.append((key, value))
    values: dict[str, Any] = {}
    for key, value in pairs:
        if _plain(key) in _RETIRED:
            continue
        if spelled(key) in values:
            raise InputError(f"the key {key!r} is given twice")
        quoted_number = isinstance(value, str) and re.fullmatch("[0-9]{1,12}", value)
        values[spelled(key)] = int(value) if quoted_number else value
    # A search's own file is looked for beside the configuration, then in the working folder.
    search = values.get("search")
    with suppress(OSError):  # a name that is too long is refused with any other that is missing
        if isinstance(search, str) and search.endswith(".py") and (folder / search).is_file():
            values["search"] = str(folder / search)
    return values
