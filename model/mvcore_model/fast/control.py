"""One search from launch to outcome: the stages in their order."""

from mvcore_model.fast import decision, matcher
from mvcore_model.fast.block import NO_KEY, Block, Key, place_of, vector_of
from mvcore_model.fast.search.adaptive import adaptive
from mvcore_model.fast.search.engine import IDLE, take_turn
from mvcore_model.fast.search.full import full
from mvcore_model.fast.selector.rounds import finish, refine
from mvcore_model.host.jit import inner
from mvcore_model.timing.record import Record
from mvcore_model.timing.schedule import schedule


@inner
def focus(block: Block, part: Record, tag: int) -> None:
    """Point the stages at a part of the tile, or at the block that a tag stands for."""
    at, config, reach = block.state, block.config, block.config.range
    x, y = at.tile_x + part.x + tag * config.block, at.tile_y + part.y
    at.column, at.row = x // config.block, y // config.block
    at.corner = at.origin + part.y * block.pictures.stride + x - at.tile_x
    at.w, at.h, at.rows = part.w, part.h, part.rows
    at.per_group, at.beats = part.per_group, part.beats
    at.left = at.top = -reach
    at.right = at.bottom = at.radius = reach
    if config.inside:
        rows, columns = block.thresholds.shape
        at.left, at.right = max(-reach, -x), min(reach, config.block * columns - part.w - x)
        at.top, at.bottom = max(-reach, -y), min(reach, config.block * rows - part.h - y)


@inner
def launch(block: Block, number: int, clock: int) -> None:
    """Forget the search before."""
    at, tally = block.state, block.tally
    at.number, at.earlier_points = at.number + 1, at.points
    at.budget, at.spent, at.ended, at.evenest = block.settings.budget, 0, 0, NO_KEY
    for standing in block.tags:
        standing.best, standing.state = NO_KEY, IDLE
    if number == 0 or not tally.keep:
        tally.rounds = tally.jobs = 0
    tally.after = -1
    block.launches[number].clock, block.launches[number].first = clock, tally.rounds


@inner
def land(block: Block, number: int) -> int:
    """Time the search, and give the clock from its tile's start on which its outcome is known."""
    entry, load = block.launches[number], block.state.beats * block.config.overlap
    entry.end = block.tally.rounds
    entry.duration = schedule(block.latency, load, block.rounds, entry.first, entry.end, block.jobs)
    return entry.clock + entry.duration


@inner
def search(block: Block, found: Record) -> None:
    """Search the part in focus, alone."""
    config, mode = block.config, 0
    if config.adaptive or config.full:
        mode = adaptive(block) if config.adaptive else full(block)
        finish(block, 0)
    else:
        while not take_turn(block, 0):
            pass
    block.state.whole = decision.cheapest(block)
    if config.fraction:
        x, y = vector_of(decision.choose(block))
        refine(block, x, y)
    conclude(block, decision.choose(block), config.cut if block.state.spent else mode, found)


@inner
def conclude(block: Block, key: Key, mode: int, found: Record) -> None:
    x, y = place_of(key)
    found.key, found.mode = key, mode
    found.sad = matcher.sad(block, x, y, 0, block.state.beats)[0]
    found.intra = block.config.decides != 0 and decision.intra(block, x, y)
