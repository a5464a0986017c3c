"""Jobs for the matcher, their costs, and the best of them. Vectors are in half pixels."""

from mvcore_model import matcher
from mvcore_model.block import Block, Key, key_of
from mvcore_model.bounds import lower_bound
from mvcore_model.jit import inline, inner
from mvcore_model.jobs import BOUND_WORK, Kind
from mvcore_model.record import Record


@inner
def code_bits(value: int) -> int:
    """The length of a signed Exp-Golomb code."""
    bits, size = 1, abs(value)
    while size:
        bits, size = bits + 2, size >> 1
    return bits


@inline
def rate(block: Block, x: int, y: int) -> int:
    """The cost of coding a vector, in quarter pixels from the predictor."""
    if block.settings.lambda_ == 0:
        return 0
    across, down = 2 * x - 4 * block.state.predicted_x, 2 * y - 4 * block.state.predicted_y
    return block.settings.lambda_ * (code_bits(across) + code_bits(down))


@inline
def post(block: Block, kind: int, wait: int, x: int, y: int) -> Record:
    """Record a job of one beat."""
    job = block.jobs[block.tally.jobs]
    block.tally.jobs += 1
    job.kind, job.wait, job.x, job.y, job.first, job.beats = kind, wait, x, y, 0, 1
    return job


@inline
def match(
    block: Block, wait: int, x: int, y: int, first: int, end: int, sad: int
) -> tuple[Key, int]:
    """Add the beats from `first` up to `end` to a candidate's SAD. Gives its key and that SAD."""
    more, differences = matcher.sad(block, x, y, first, end)
    sad += more
    job = post(block, Kind.MATCH.value, wait, x, y)
    job.first, job.beats = first, end - first
    if y & 1:  # one more beat for each group of columns reads the row above
        job.beats += block.state.beats // block.state.per_group
    job.cost = cost = sad + rate(block, x, y)
    block.state.busy += job.beats
    block.state.work += differences
    if block.config.by_variance:
        _, total, squares = matcher.sums(block, x, y)
        job.spread = spread = matcher.spread(total, squares)
        block.state.evenest = min(block.state.evenest, key_of(spread, x, y))
    return key_of(cost, x, y), sad


@inner
def bound(block: Block, wait: int, x: int, y: int) -> Key:
    """A key that the candidate cannot beat."""
    job = post(block, Kind.BOUND.value, wait, x, y)
    job.cost = cost = lower_bound(block, x, y) + rate(block, x, y)
    block.state.work += BOUND_WORK
    return key_of(cost, x, y)


@inline
def offer(block: Block, tag: int, key: Key, label: int) -> None:
    """Let a completed candidate challenge its tag's best."""
    standing = block.tags[tag]
    if key < standing.best:
        standing.best, standing.label = key, label
