"""The one timing rule that all searches share: the clocks of their rounds and jobs.

The SAD array never stalls, so they depend on nothing outside the batch.
"""

from mvcore_model.config import Config
from mvcore_model.host.jit import compiled, inner
from mvcore_model.spec.latency import Latency
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.record import NO_ROUND, Job, Round, Search, Wait


class Clocks(Struct):
    """The numbers of `Latency` that a batch depends on."""

    predict: int
    turn: int
    screen: int
    cost: int
    settle: int
    leader: int
    sweep: int
    conclude: int
    serial: bool


def clocks_of(config: Config) -> Clocks:
    return Clocks(**{name: getattr(Latency(config), name) for name in Clocks.__annotations__})


class Selector(Struct):
    """Where the selector stands."""

    free: int = 0  # the first clock on which it can take a round
    opens: int = 0  # under elimination, rounds do not overlap
    last_beat: int = 0  # of the job before
    left: int = 0  # when the last member left the screen
    left_before: int = 0  # and the one before it


class Slot(Struct):
    """Where a slot's search stands."""

    next: int  # round
    free: int  # the first clock on which it can ask for that, or is known to have ended


@compiled
def schedule(
    clocks: Clocks,
    load: int,
    searches: Array[Search],
    rounds: Array[Round],
    jobs: Array[Job],
    selector: Selector,
    slots: Array[Slot],
) -> None:
    """Fill in the clocks of a batch, whose blocks each take so many to `load`. The last two
    arguments are only room to work in.

    The slots take turns. A turn ends with a round whose winner is reported, and a search that has
    ended lets its turn pass in a clock.
    """
    selector.free = selector.opens = selector.left = selector.left_before = 0
    selector.last_beat = load * len(searches)
    for number, search in enumerate(searches):
        slots[number].next, slots[number].free = search.first, load * number + clocks.predict
    turn, since, running = 0, 0, len(searches)
    while running:
        search, slot, passes = searches[turn], slots[turn], True
        if slot.next == search.end:
            since = max(since, slot.free) + 1
        else:
            entry = rounds[slot.next]
            slot.next += 1
            running -= slot.next == search.end
            asked = slot.free
            if entry.after != NO_ROUND:
                asked = max(asked, rounds[entry.after].settled)
            if entry.first == entry.end:
                entry.asked, entry.settled = asked, asked + max(clocks.conclude, 1)
                search.done, slot.free, passes = (
                    entry.settled + clocks.turn,
                    asked + 1 + clocks.turn,
                    False,
                )
            else:
                taken = max(asked + clocks.turn, selector.free, since)
                entry.asked = asked if clocks.turn else taken
                _play(clocks, selector, taken, entry, jobs[entry.first : entry.end])
                search.done, slot.free = entry.settled + clocks.conclude, taken + 1
                since, passes = taken + 1, entry.report
        if passes:
            turn = turn + 1 if turn + 1 < len(searches) else 0


@inner
def _play(clocks: Clocks, selector: Selector, taken: int, entry: Round, jobs: Array[Job]) -> None:
    """Time the jobs of a round that the selector has taken, and its winner."""
    last_beat = max(selector.last_beat, selector.opens, taken + 1 + clocks.screen)
    listed, left = taken, (selector.left, selector.left_before, 0)
    for job in jobs:
        if job.wait == Wait.PATTERN.value:
            listed, left = listed + 1, (last_beat, left[0], left[1])
        elif job.wait != Wait.NOTHING.value:
            turnaround = clocks.leader if job.wait == Wait.PASS.value else clocks.sweep
            last_beat += clocks.cost + turnaround - 1
        job.clock, last_beat = last_beat + 1, last_beat + job.beats
    entry.settled = last_beat + clocks.cost + clocks.settle
    selector.last_beat, selector.opens = last_beat, entry.settled * clocks.serial
    selector.left, selector.left_before = left[0], left[1]
    # The last member leaves the pattern when the screen's registers have room for it.
    selector.free = max(listed, left[1] if clocks.screen == 1 else left[2]) + 1
