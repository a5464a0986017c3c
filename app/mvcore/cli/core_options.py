"""The options that choose a core. They are made from the fields of `Config` and `Settings`."""

import inspect
import itertools
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from mvcore.cli.console import say
from mvcore.cli.groups import Group, option
from mvcore_model import tomlfile
from mvcore_model.config import CHOICES, MAX_RANGE, Config
from mvcore_model.errors import InputError
from mvcore_model.presets import PRESETS, preset
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.settings import Settings

if TYPE_CHECKING:
    from mvcore.design import Design

_HELP = {
    "search": f"{', '.join(SEARCHES)}, or a .py file of your own.",
    "range": f"Largest vector along each axis, up to {MAX_RANGE} pixels.",
    "lanes": "Rows of 16 differences a clock.",
    "border": "Repeat the edge pixels, or keep matches inside the frame.",
    "eliminate": "Drop losing candidates early; the vectors stay the same.",
    "domain": "What is matched.",
    "band_bits": "Bits of a stored wavelet sample.",
    "metric": "With variance, vectors hold through fades.",
    "decision": "How blocks are marked intra.",
    "subpel": "Refine to half a pixel.",
    "block": "Side of a tree block.",
    "partitions": "Cut blocks down to 8x8: in halves, or in 1/4 + 3/4 too.",
    "adaptive_range": "Narrow the search of a unit's parts.",
    "overlap": "Blocks of a row searched together, to keep the array busy.",
    "rate_cost": "Build the rate cost; --lambda does so too.",
    "budgeted": "Build the budget; --budget does so too.",
    "bus_width": "Bits of the memory bus.",
    "max_size": "Largest frame, as WxH. Unless given, 1920x1088 or enough for the clip.",
}
_UNSHOWN = ("max_size", "lambda_", "budget")
_MEMORY = {
    "latency": "Clocks before the memory answers; 32 unless given.",
    "bursts": "Bursts that the memory takes at once; 8 unless given.",
}
_AT_WORK = (*_MEMORY, "distance")


class _Option(NamedTuple):
    kind: type
    help: str
    panel: str
    default: object = None


def _options() -> dict[str, _Option]:
    options = {
        "preset": _Option(str, f"Start from one of {', '.join(PRESETS)}.", "Core"),
        "config": _Option(Path, "Start from a TOML file. Other options override it.", "Core"),
    }
    for each in fields(Config):
        kind = str if each.name == "max_size" else type(each.default)
        text = _HELP.get(each.name, "")
        if each.name in CHOICES and kind is not bool:
            text += f" One of {', '.join(map(str, CHOICES[each.name]))}."
        options[each.name] = _Option(kind, text, "Core", each.default)
    for each in fields(Settings):
        if each.name in tomlfile.TUNABLE:
            text = f"{each.metadata['doc'].capitalize()} ({each.metadata['needs']})."
            options[each.name] = _Option(int, text, "Run-time settings", each.default)
    options["distance"] = _Option(int, "Take the reference from N frames back.", "Clip", 1)
    return options | {name: _Option(int, text, "Memory") for name, text in _MEMORY.items()}


_OPTIONS = _options()


def _flag(name: str) -> str:
    return "--" + name.rstrip("_").replace("_", "-")


def _parameter(name: str, kind: Any) -> inspect.Parameter:
    about = _OPTIONS[name]
    shown = about.default is not None and about.kind is not bool and name not in _UNSHOWN
    text = about.help + (f" [dim]\\[default: {about.default}][/]" if shown else "")
    metavar = {int: "N", Path: "FILE"}.get(about.kind, "WxH" if name == "max_size" else "NAME")
    details = {} if about.kind is bool else {"metavar": metavar}
    return option(name, kind, _flag(name), help=text, rich_help_panel=about.panel, **details)


class Core(Group):
    """One core, as it is built."""

    def __init__(self, **values: Any) -> None:
        self.given = {name: value for name, value in values.items() if value not in (None, [])}

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        return [_parameter(n, about.kind) for n, about in _OPTIONS.items() if n not in _AT_WORK]

    def design(self) -> "Design":
        return _design(self.given)


class CoreAtWork(Core):
    """One core, with the memory that it reads and the distance of its references."""

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        return [_parameter(name, about.kind) for name, about in _OPTIONS.items()]


class Cores(Core):
    """Several cores: every option takes a list, and every combination is a design."""

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        return [_parameter(n, bool if o.kind is bool else list[str]) for n, o in _OPTIONS.items()]

    def lists(self) -> dict[str, list[Any]]:
        return {
            name: [texts]
            if texts is True
            else [_typed(name, word) for text in texts for word in _words(name, text)]
            for name, texts in self.given.items()
        }

    def designs(self, variants: list[str]) -> list["Design"]:
        """Each of `variants`, such as `search=diamond lanes=2`, goes over the other options."""
        lists = self.lists()
        alone = all(len(values) == 1 for values in lists.values())
        if alone and not variants and not lists.keys() & {"search", "preset", "config"}:
            lists["search"] = list(SEARCHES)
        wanted = [
            dict(zip(lists, values, strict=True)) | variant
            for variant in map(_variant, variants or [""])
            for values in itertools.product(*lists.values())
        ]
        return _buildable(wanted, spare="search" not in self.given and not variants)


def _buildable(wanted: list[dict[str, Any]], spare: bool) -> list["Design"]:
    """Leave out the combinations that cannot be built, as long as every value given is in one that
    can: otherwise it is a mistake. With `spare`, the searches were not given."""
    designs, used, refused = [], set(), []
    for given in wanted:
        try:
            designs.append(_design(given))
            used |= set(given.items())
        except InputError as error:
            refused.append((given, error))
    for given, reason in refused:
        if not designs or any(not (spare and k == "search") for k, _ in set(given.items()) - used):
            raise reason
    for given, reason in refused:
        say(f"left out {' '.join(f'{_flag(k)} {v}' for k, v in given.items())}: {reason}")
    return list(dict.fromkeys(designs))


def _words(name: str, text: str) -> list[str]:
    return [text] if name == "config" and Path(text).exists() else text.split(",")


def _typed(name: str, word: str) -> Any:
    kind = _OPTIONS[name].kind
    try:
        return {"true": True, "false": False}[word.lower()] if kind is bool else kind(word.strip())
    except (KeyError, ValueError):
        needed = "true or false" if kind is bool else "a whole number"
        raise InputError(f"{_flag(name)} must be {needed}, not {word!r}") from None


def _variant(text: str) -> dict[str, Any]:
    """A word with no `=` names a search."""
    given = {}
    for word in text.replace(",", " ").split():
        key, _, value = word.rpartition("=")
        name = key if key in _OPTIONS else tomlfile.spelled(key or "search")
        given[name] = _typed(name, value)
    return given


def _design(given: dict[str, Any]) -> "Design":
    from mvcore.design import Design
    from mvcore_model.memory import Memory

    layers = []
    if "preset" in given:
        layers.append(_preset(given["preset"]))
    if "config" in given:
        layers.append(tomlfile.read(given["config"]))
    layers.append({n: v for n, v in given.items() if n not in ("preset", "config", *_AT_WORK)})
    memory = Memory(**{name: given[name] for name in _MEMORY if name in given})
    grows = not any("max_size" in layer for layer in layers)
    files = (given["config"],) if "config" in given else ()
    return Design(*tomlfile.build(*layers), memory, given.get("distance", 1), grows, files)


def _preset(name: str) -> dict[str, Any]:
    """What the preset changes from the defaults."""
    return {
        each.name: getattr(chosen, each.name)
        for chosen in (preset(name).config, preset(name).settings)
        for each in fields(chosen)
        if getattr(chosen, each.name) != each.default
    }
