"""A small set of configurations in which every two values of two options meet."""

import random
from itertools import combinations, product
from typing import Any

from mvcore_model.config import CHOICES, SHELL_CHOICES, Config
from mvcore_model.errors import InputError
from mvcore_model.search.catalogue import SEARCHES

OPTIONS: dict[str, tuple[Any, ...]] = {"search": SEARCHES, **CHOICES}
OPTIONS["writer"] = SHELL_CHOICES["writer"]
DEFAULTS = {name: getattr(Config, name) for name in OPTIONS}
ATTEMPTS = 10

Choice = dict[str, Any]
Pair = tuple[tuple[str, Any], tuple[str, Any]]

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
_COMPANY += [company | {"burst_bytes": 128} for company in _COMPANY]


def pairs_in(choice: Choice) -> set[Pair]:
    return set(combinations(choice.items(), 2))


def refusal(choice: Choice) -> str | None:
    try:
        config = Config(**choice)
    except InputError as reason:
        return str(reason)
    if (config.coarse, config.tile_rows) != (choice["coarse"], choice["tile_rows"]):
        return "a search that uses seeds turns the coarse stage on"
    if config.rate_cost != choice["rate_cost"]:
        return "the coded cost turns the rate cost on"
    return None


def survey() -> tuple[dict[Pair, Choice], dict[Pair, str]]:
    """The pairs that can be built, each with a core that has it, and the others' reasons."""
    possible, refused = {}, {}
    for first, second in combinations(OPTIONS, 2):
        for pair in product(*([(name, v) for v in OPTIONS[name]] for name in (first, second))):
            choices = [DEFAULTS | company | dict(pair) for company in _COMPANY]
            if choice := next((one for one in choices if not refusal(one)), None):
                possible[pair[0], pair[1]] = choice
            else:
                refused[pair[0], pair[1]] = str(refusal(choices[0]))
    return possible, refused


def covering(seed: int) -> list[Choice]:
    """Greedy: each new configuration is the best of a few that grow from a pair still missing."""
    chance, (possible, _) = random.Random(seed), survey()
    missing = set(possible)
    chosen, seeds = [], list(possible.values())
    while missing:
        seeds = [choice for choice in seeds if pairs_in(choice) & missing]
        grown = [_grow(chance.choice(seeds), missing, chance) for _ in range(ATTEMPTS)]
        chosen.append(max(grown, key=lambda choice: len(pairs_in(choice) & missing)))
        missing -= pairs_in(chosen[-1])
    return chosen


def _grow(choice: Choice, missing: set[Pair], chance: random.Random) -> Choice:
    """Change one option at a time, where that meets no fewer of the missing pairs."""
    changes = [{name: value} for name, values in OPTIONS.items() for value in values]
    gain = len(pairs_in(choice) & missing)
    for change in chance.sample(2 * changes, 2 * len(changes)):
        other = choice | change
        if (more := len(pairs_in(other) & missing)) >= gain and not refusal(other):
            choice, gain = other, more
    return choice
