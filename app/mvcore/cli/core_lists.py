"""The core options of `compare`, where each takes a list."""

import inspect
import itertools
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mvcore.cli.console import say
from mvcore.cli.core_options import (
    OPTIONS,
    Core,
    design_of,
    flag,
    parameter,
    says_nothing_of_the_core,
)
from mvcore_model.errors import InputError
from mvcore_model.host import tomlfile
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.presets import DEFAULT, PRESETS

if TYPE_CHECKING:
    from mvcore.runs.design import Design


class Cores(Core):
    """Several cores: every option takes a list, and every combination is a design."""

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        return [parameter(n, bool if o.kind is bool else list[str]) for n, o in OPTIONS.items()]

    def lists(self) -> dict[str, list[Any]]:
        return {
            name: [texts]
            if isinstance(texts, bool)
            else [_typed(name, word) for text in texts for word in _words(name, text)]
            for name, texts in self.given.items()
        }

    def designs(self, variants: list[str]) -> list["Design"]:
        """Each of `variants`, such as `search=diamond lanes=2`, goes over the other options."""
        lists = self.lists()
        if not variants and says_nothing_of_the_core(lists):
            lists["range"] = [PRESETS[DEFAULT].config.range]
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
    designs, used, refused, note = [], set(), [], cache(say)
    for given in wanted:
        try:
            designs.append(design_of(given, note))
            used |= set(given.items())
        except InputError as error:
            refused.append((given, error))
    for given, reason in refused:
        if not designs or any(not (spare and k == "search") for k, _ in set(given.items()) - used):
            raise reason
    for given, reason in refused:
        say(f"left out {' '.join(f'{flag(k)} {v}' for k, v in given.items())}: {reason}")
    return list(dict.fromkeys(designs))


def _words(name: str, text: str) -> list[str]:
    return [text] if name in ("config", "search") and Path(text).exists() else text.split(",")


def _typed(name: str, word: str) -> Any:
    kind = OPTIONS[name].kind
    try:
        return {"true": True, "false": False}[word.lower()] if kind is bool else kind(word.strip())
    except (KeyError, ValueError):
        needed = "true or false" if kind is bool else "a whole number"
        raise InputError(f"{flag(name)} must be {needed}, not {word!r}") from None


def _variant(text: str) -> dict[str, Any]:
    """A word with no `=` names a search."""
    given = {}
    for word in text.replace(",", " ").split():
        key, _, value = word.rpartition("=")
        name = key if key in OPTIONS else tomlfile.spelled(key or "search")
        given[name] = _typed(name, value)
    return given
