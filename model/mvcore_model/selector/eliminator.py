"""Lossless elimination: a round's candidates advance a beat at a time, and the losers drop out.

A candidate that loses to the best so far also loses to any later best, so it is never listed.
"""

from mvcore_model.block import Block, Key, halves_of
from mvcore_model.jit import inner
from mvcore_model.jobs import Kind
from mvcore_model.record import Wait
from mvcore_model.selector.scoring import bound, match, offer, post


@inner
def enter(block: Block, tag: int, x: int, y: int, label: int, alive: int) -> int:
    """A candidate's first job: its bound, or its first beat. Gives the new number alive."""
    if block.config.by_sums:
        key = bound(block, Wait.PATTERN.value, x, y)
        return _keep(block, tag, key, 0, label, alive)
    return _advance(block, tag, Wait.PATTERN.value, x, y, 0, 0, label, alive)


@inner
def eliminate(block: Block, tag: int, alive: int) -> None:
    """Complete the leader and advance the rest, until no candidate is alive."""
    beat = 0 if block.config.by_sums else 1
    while alive:
        leader = block.live[0]
        for candidate in block.live[:alive]:
            if candidate.key < leader.key:
                leader = candidate
        lead = leader.key
        x, y = halves_of(lead)
        key, _ = match(block, Wait.PASS.value, x, y, beat, block.state.beats, leader.sad)
        offer(block, tag, key, leader.label)
        alive = _sweep(block, tag, lead, beat, alive) if alive > 1 else 0
        beat += 1


@inner
def _sweep(block: Block, tag: int, lead: Key, beat: int, listed: int) -> int:
    alive, to_beat = 0, block.tags[tag].best
    for index in range(listed):
        candidate = block.live[index]
        wait = Wait.NOTHING.value if index else Wait.LEADER.value
        x, y = halves_of(candidate.key)
        if candidate.key == lead or candidate.key >= to_beat:
            post(block, Kind.SKIP.value, wait, x, y)
        else:
            alive = _advance(block, tag, wait, x, y, beat, candidate.sad, candidate.label, alive)
    return alive


@inner
def _advance(
    block: Block, tag: int, wait: int, x: int, y: int, beat: int, sad: int, label: int, alive: int
) -> int:
    key, sad = match(block, wait, x, y, beat, beat + 1, sad)
    if beat + 1 < block.state.beats:
        return _keep(block, tag, key, sad, label, alive)
    offer(block, tag, key, label)
    return alive


@inner
def _keep(block: Block, tag: int, key: Key, sad: int, label: int, alive: int) -> int:
    if key >= block.tags[tag].best:
        return alive
    candidate = block.live[alive]
    candidate.key, candidate.sad, candidate.label = key, sad, label
    return alive + 1
