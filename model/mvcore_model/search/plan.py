"""A search as the other stages see it: its patterns, tags, states and modes, all numbered."""

from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

from mvcore_model.search.table import LINE, NEIGHBOURS, SEEDS, Limit

_USUAL_CANDIDATES = 32

# The mode of a block whose search ran out of budget. It is the last of every plan's modes.
CUT = "budget"


class Member(NamedTuple):
    """A candidate of a pattern. If it wins, its label tells the search so; 0 means no change."""

    x: int
    y: int
    label: int = 0
    radius: int = 0


# The pattern that scores its centre, and tells the search nothing.
LONE = (Member(0, 0),)


class Row(NamedTuple):
    """A step of a table. Steps are named by their state. The numbers after the last are the
    ends, one for each mode."""

    pattern: int
    around: str
    wait: bool
    limit: Limit | None
    cheap: int
    following: tuple[int, ...]  # by the label of the best so far
    tag: int  # its line
    guarded: bool  # whether (0, 0) takes the place of an illegal centre


@dataclass(frozen=True)
class Plan:
    """`states` has the states in which a round was just asked for: state 0, idle, comes before
    them, and `done` after."""

    engine: str
    patterns: tuple[tuple[Member, ...], ...]
    states: tuple[str, ...]
    modes: tuple[str, ...]
    tags: int = 1
    neighbours: tuple[str, ...] = ()
    skips_repeats: bool = False
    rows: tuple[Row, ...] = ()

    @property
    def done(self) -> int:
        return len(self.states) + 1

    @property
    def seeds(self) -> list[str]:
        """The seeds that the search is centred on."""
        return [name for name in SEEDS if self.centres_on(name)]

    @property
    def exits(self) -> tuple[str, ...]:
        """The modes that a table has beside its own name and `CUT`."""
        return self.modes[1:-1] if self.rows else ()

    @property
    def limits(self) -> list[Limit]:
        return list(dict.fromkeys(row.limit for row in self.rows if row.limit))

    @property
    def settings(self) -> set[str]:
        """The run-time settings that the limits read."""
        return {limit.plus for limit in self.limits if isinstance(limit.plus, str)}

    @property
    def costs(self) -> tuple[str, ...]:
        """The neighbours whose costs the limits follow."""
        return tuple(name for name in NEIGHBOURS if any(name in one.of for one in self.limits))

    @property
    def opens_on_its_line(self) -> bool:
        """Whether the first round is centred on the best of line 0."""
        return bool(self.rows) and any(row.around == LINE and not row.tag for row in self.chain(1))

    def with_lone_pattern(self) -> "Plan":
        """The same with `LONE`, by which a hint is scored."""
        return replace(self, patterns=self.patterns + (LONE,) * (LONE not in self.patterns))

    def centres_on(self, source: str) -> bool:
        return any(row.around == source for row in self.rows)

    @property
    def turns(self) -> list[set[int]] | None:
        """A turn is the rounds up to one that waits. For each turn of a table, the states that it
        may open with; None if the table loops."""
        turns: list[set[int]] = []
        states = {1} if self.rows else set()
        while states and len(turns) <= len(self.rows):
            turns.append(states)
            rows = [self.chain(state)[-1] for state in states]
            following = {state for row in rows for state in (*row.following, row.cheap)}
            states = {state for state in following if state < self.done}
        return None if states else turns

    @property
    def widest_turns(self) -> list[list[int]]:
        """For each turn of a table with no loop, the widest rounds that it can ask for there."""
        widest = []
        for states in self.turns or []:
            chains = ([len(self.patterns[row.pattern]) for row in self.chain(s)] for s in states)
            from_the_end = zip_longest(*map(reversed, chains), fillvalue=0)
            widest.append([max(sizes) for sizes in from_the_end][::-1])
        return widest

    @property
    def candidates(self) -> int:
        """The most that a table with no loop asks for; of any other search, a usual number."""
        return sum(map(sum, self.widest_turns)) or _USUAL_CANDIDATES

    def chain(self, state: int) -> list[Row]:
        """The steps from a state on, up to the first that waits."""
        row = self.rows[state - 1]
        return [row] if row.wait else [row, *self.chain(row.following[0])]

    @property
    def labels(self) -> int:
        return 1 + max(member.label for members in self.patterns for member in members)
