"""Rounds: all that a search may ask of the selector.

Reading a winner is what makes the next round wait: the timing needs no more than that.
"""

from typing import NamedTuple

from mvcore_model.fast.integer.block import Limits
from mvcore_model.fast.integer.recorder import Recorder, reserve
from mvcore_model.fast.integer.selector.eliminator import eliminate
from mvcore_model.fast.integer.selector.scoring import Scorer, score
from mvcore_model.fast.integer.selector.screen import Screen, post_area, post_pattern
from mvcore_model.fast.integer.selector.standings import Standing
from mvcore_model.fast.order import NO_KEY, Key, Vector, cost_of, vector_of
from mvcore_model.host.jit import inline, inner
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.record import NO_ROUND

# In place of a pattern's number: every legal vector.
AREA = -1


class Progress(Struct):
    """Of one search."""

    after: int = NO_ROUND  # the round whose winner its next one needs
    ended: bool = False  # it has read a winner that the budget cut short, and can ask for no more


class Selector(NamedTuple):
    """The selector, as it serves one search."""

    limits: Limits
    screen: Screen
    scorer: Scorer
    standings: Array[Standing]
    progress: Progress
    recorder: Recorder


@inline
def winner(selector: Selector, tag: int) -> Key:
    """The best so far under a tag."""
    standing, progress = selector.standings[tag], selector.progress
    if not progress.ended:
        progress.after = max(progress.after, standing.latest)
        progress.ended = selector.recorder.rounds[standing.latest].spent
    return standing.best


@inner
def ask(
    selector: Selector, state: int, tag: int, pattern: int, centre: Vector, report: bool
) -> None:
    """Ask for a pattern around a centre; `report` if the winner is going to be read. `state` is
    the search's from then on."""
    recorder, screen, standing = selector.recorder, selector.screen, selector.standings[tag]
    selector.progress.ended |= not reserve(recorder)
    if selector.progress.ended:
        return
    shape, jobs = selector.scorer.array.shape, recorder.jobs[recorder.used.jobs :]
    if pattern == AREA:
        count = post_area(screen, shape, selector.limits, jobs)
    else:
        count = post_pattern(screen, shape, selector.limits, pattern, centre, jobs)
    standing.label = 0
    score(selector.scorer, standing, jobs[:count])
    if screen.rules.eliminates:
        count = eliminate(selector.scorer, standing, jobs, count)
    _note(selector, state, tag, count, report)


@inner
def finish(selector: Selector, state: int) -> None:
    """End a search, once all its rounds have settled."""
    progress, used = selector.progress, selector.recorder.used
    if reserve(selector.recorder):
        progress.after = used.rounds - 1
        _note(selector, state, 0, 0, False)


@inline
def _note(selector: Selector, state: int, tag: int, jobs: int, report: bool) -> None:
    """Record a round, whose jobs have been written."""
    used, standing, progress = selector.recorder.used, selector.standings[tag], selector.progress
    entry = selector.recorder.rounds[used.rounds]
    entry.state, entry.tag, entry.report, entry.after = state, tag, report, progress.after
    entry.first, entry.end = used.jobs, used.jobs + jobs
    entry.spent = selector.screen.tally.spent
    entry.found, entry.cost = standing.best != NO_KEY, cost_of(standing.best)
    entry.x, entry.y = vector_of(standing.best)
    standing.latest, progress.after = used.rounds, NO_ROUND
    used.rounds, used.jobs = used.rounds + 1, entry.end
