"""Rounds: all that a search may ask for. Centres are in whole pixels.

Each tag keeps the best of all that was scored under it, so a step's centre is carried, not scored
again. Reading a winner is what makes the next round wait: the timing needs no more than that.
"""

from mvcore_model.fast.block import Block, Key, vector_of
from mvcore_model.fast.interpolator import PIXEL
from mvcore_model.fast.selector.eliminator import eliminate
from mvcore_model.fast.selector.scoring import challenge, charge, run
from mvcore_model.fast.selector.screen import post_area, post_pattern
from mvcore_model.host.jit import inner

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
    """The half-pixel step."""
    block.tally.after = block.tally.rounds - 1
    _play(block, block.config.done, 0, block.config.first_square, x, y, True, True)


@inner
def _play(
    block: Block, state: int, tag: int, pattern: int, x: int, y: int, report: bool, fine: bool
) -> None:
    at, first = block.state, block.tally.jobs
    if first + block.config.longest_round > len(block.jobs):
        raise OverflowError("a search made more jobs than the model can record")
    at.kept_x, at.kept_y, block.tags[tag].label = x, y, 0
    if pattern == AREA:
        post_area(block)
    else:
        post_pattern(block, tag, pattern, PIXEL * x, PIXEL * y, fine)
    jobs = block.jobs[first : block.tally.jobs]
    charge(block, jobs)
    run(block, jobs)
    challenge(block, tag, jobs)
    if block.config.eliminates:
        eliminate(block, tag, jobs)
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
