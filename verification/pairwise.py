"""A small set of configurations in which every two values of two options meet."""

import random
from itertools import combinations, product
from typing import Any

from mvcore_model.config import CHOICES, SHELL_CHOICES, Config
from mvcore_model.errors import InputError
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.presets import PRESETS

# A core with one of these is built twice: with its shell, and without.
SHELL = ("writer", "video_in")
OPTIONS: dict[str, tuple[Any, ...]] = {"search": SEARCHES, **CHOICES}
OPTIONS |= {name: SHELL_CHOICES[name] for name in SHELL}
DEFAULTS = {name: getattr(Config, name) for name in OPTIONS}
# The logic that only several options together build. Each meets every value, as an option would.
TRAITS = ("skewed", "merges")
ATTEMPTS = 10

Choice = dict[str, Any]
Pair = tuple[tuple[str, Any], tuple[str, Any]]


def choice_of(config: Config) -> Choice:
    return {name: getattr(config, name) for name in OPTIONS}


# What some options need beside them.
_COMPANY: list[Choice] = [
    {"search": search, "partitions": partitions, "domain": domain}
    for search, partitions, domain in product(
        ("full", "zonal", "three-step"), ("none", "all"), CHOICES["domain"]
    )
]
_COMPANY += [{"search": "three-step", "coarse": True, "tile_rows": 2}]
_FRACTIONS: list[Choice] = [{"subpel": "half"}, {"subpel": "quarter", "rate_cost": True}]
_COMPANY += [company | fraction for fraction in _FRACTIONS for company in _COMPANY]
_ENCODERS = [choice_of(one.config) for one in PRESETS.values() if one.config.coded_cost]
_PLAINER: list[Choice] = [{"search": "three-step", "partitions": one} for one in ("none", "shared")]
_COMPANY += [encoder | plainer for encoder in _ENCODERS for plainer in _PLAINER]
_COMPANY += [company | {"burst_bytes": 128} for company in _COMPANY]


def values_in(choice: Choice) -> Choice:
    """As it is built, since one option may turn another on, and with its traits. A choice that is
    refused has none."""
    try:
        config = Config(**choice)
    except InputError:
        return {}
    return choice_of(config) | {trait: True for trait in TRAITS if getattr(config, trait)}


def pairs_in(choice: Choice) -> set[Pair]:
    return set(combinations(values_in(choice).items(), 2))


def survey() -> tuple[dict[Pair, Choice], list[Pair]]:
    """The pairs that can be built, each with a core that has it, and the others."""
    possible, refused = {}, []
    values = OPTIONS | dict.fromkeys(TRAITS, (True,))
    for names in combinations(values, 2):
        for first, second in product(*([(name, v) for v in values[name]] for name in names)):
            given = {name: value for name, value in (first, second) if name in OPTIONS}
            choices = (DEFAULTS | company | given for company in _COMPANY)
            having = (one for one in choices if {first, second} <= values_in(one).items())
            if choice := next(having, None):
                possible[first, second] = choice
            else:
                refused.append((first, second))
    return possible, refused


def covering(seed: int) -> list[Choice]:
    """Greedy: each new configuration is the best of a few that grow from a pair still missing."""
    chance, (possible, _) = random.Random(seed), survey()
    missing, chosen = set(possible), []
    while missing:
        seeds = [choice for pair, choice in possible.items() if pair in missing]
        grown = [_grow(chance.choice(seeds), missing, chance) for _ in range(ATTEMPTS)]
        chosen.append(max(grown, key=lambda choice: len(pairs_in(choice) & missing)))
        missing -= pairs_in(chosen[-1])
    return chosen


def _grow(choice: Choice, missing: set[Pair], chance: random.Random) -> Choice:
    """Change one option at a time, where that meets no fewer of the missing pairs. An option of the
    shell must meet more."""
    changes = [(name, value) for name, values in OPTIONS.items() for value in values]
    gain = len(pairs_in(choice) & missing)
    for name, value in chance.sample(2 * changes, 2 * len(changes)):
        other = choice | {name: value}
        if (more := len(pairs_in(other) & missing)) >= gain + (name in SHELL and value):
            choice, gain = other, more
    return choice
