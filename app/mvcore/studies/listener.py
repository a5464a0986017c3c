"""How a study speaks while it runs."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass


def _ignore(*_: object) -> None:
    """Nobody is waiting for it."""


@dataclass(frozen=True)
class Listener:
    """`note` gets what a user should know about a result, and `status` the name of a slow step,
    such as a build. `progress` gets the steps that are done, and their number if it is known."""

    note: Callable[[str], None] = warnings.warn
    status: Callable[[str], None] | None = None
    progress: Callable[[int, int | None], None] = _ignore
