"""Rounds: all that a search may ask for. Centres are in whole pixels.

Each tag keeps the best of all that was scored under it, so a step's centre is carried, not scored
again. Reading a winner is what makes the next round wait: the timing needs no more than that.
"""

from mvcore_model.block import Block, Key, vector_of
from mvcore_model.jit import inline, inner
from mvcore_model.jobs import Kind
from mvcore_model.record import Wait
from mvcore_model.selector.eliminator import eliminate, enter
from mvcore_model.selector.scoring import match, offer, post

# In place of a pattern's number: every legal candidate.
AREA = -1


@inner
def winner(block: Block, tag: int) -> Key:
    """The best so far under a tag. If the budget cut it short, the search can ask for no more."""
    standing = block.tags[tag]
    if not block.state.ended:
        block.tally.after = max(block.tally.after, standing.latest)
        block.state.ended = block.rounds[standing.latest].spent
    return standing.best


@inner
def step(block: Block, state: int, tag: int, pattern: int) -> None:
    """Ask for a pattern around a tag's winner."""
    x, y = vector_of(winner(block, tag))
    ask(block, state, tag, pattern, x, y, True)


@inner
def ask(block: Block, state: int, tag: int, pattern: int, x: int, y: int, report: bool) -> None:
    """Ask for a pattern around a centre; `report` if the winner is going to be read."""
    if not block.state.ended:
        _play(block, state, tag, pattern, x, y, report, False)


@inner
def finish(block: Block, tag: int) -> None:
    """End a search. One that has the selector to itself waits for all its rounds."""
    if block.config.overlap == 1:
        block.tally.after = block.tally.rounds - 1
    _note(block, block.config.done, tag, block.tally.jobs, False, False)


@inner
def refine(block: Block, x: int, y: int) -> None:
    """The half-pixel step, which is exempt from the budget and from elimination."""
    block.tally.after = block.tally.rounds - 1
    _play(block, block.config.done, 0, len(block.tables.starts) - 2, x, y, True, True)


@inner
def _play(
    block: Block, state: int, tag: int, pattern: int, x: int, y: int, report: bool, fine: bool
) -> None:
    at, members, first = block.state, block.tables.members, block.tally.jobs
    if first + block.config.longest_round > len(block.jobs):
        raise OverflowError("a search made more jobs than the model can record")
    at.kept_x, at.kept_y = x, y
    block.tags[tag].label = alive = 0
    if pattern == AREA:
        for down in range(at.top, at.bottom + 1):
            for across in range(at.left, at.right + 1):
                alive = _consider(block, tag, 2 * across, 2 * down, 0, fine, alive)
    else:
        for member in members[block.tables.starts[pattern] : block.tables.starts[pattern + 1]]:
            across, down, label, radius = 2 * x + member[0], 2 * y + member[1], member[2], member[3]
            if radius > at.radius:
                post(block, Kind.SKIP.value, Wait.PATTERN.value, across, down)
                break
            alive = _consider(block, tag, across, down, label, fine, alive)
    eliminate(block, tag, alive)
    _note(block, state, tag, first, report, fine)


@inner
def _note(block: Block, state: int, tag: int, first: int, report: bool, fine: bool) -> None:
    tally = block.tally
    entry = block.rounds[tally.rounds]
    entry.state, entry.tag, entry.report, entry.fine = state, tag, report, fine
    entry.after, entry.first, entry.end = tally.after, first, tally.jobs
    entry.winner, entry.spent = block.tags[tag].best, block.state.spent
    block.tags[tag].latest = tally.rounds
    tally.rounds, tally.after = tally.rounds + 1, -1


@inline
def legal(block: Block, x: int, y: int) -> bool:
    """For a vector in half pixels: whether the whole ones on both sides of it are legal."""
    at = block.state
    return 2 * at.left <= x <= 2 * at.right and 2 * at.top <= y <= 2 * at.bottom


@inline
def _consider(block: Block, tag: int, x: int, y: int, label: int, fine: bool, alive: int) -> int:
    if not _admit(block, tag, x, y, fine):
        post(block, Kind.SKIP.value, Wait.PATTERN.value, x, y)
    elif block.config.eliminates and not fine:
        alive = enter(block, tag, x, y, label, alive)
    else:
        key, _ = match(block, Wait.PATTERN.value, x, y, 0, block.state.beats, 0)
        offer(block, tag, key, label)
    return alive


@inline
def _admit(block: Block, tag: int, x: int, y: int, fine: bool) -> bool:
    """Whether a candidate reaches the matcher; if so, count it."""
    at, reach = block.state, 2 * block.config.range
    if not legal(block, x, y):
        return False
    owner = tag if block.config.overlap > 1 else 0
    new = block.seen[owner, y + reach, x + reach] != at.number
    if block.config.budgeted and not fine:
        if block.config.skips_repeats and not new:
            return False
        if at.budget == 0:
            at.spent = 1
            return False
        at.budget -= 1
    block.seen[owner, y + reach, x + reach] = at.number
    at.points += new
    return True
