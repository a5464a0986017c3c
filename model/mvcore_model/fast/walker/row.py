"""A tile that is one block, or a few of a row that are searched together."""

import numpy as np

from mvcore_model.fast import neighbours
from mvcore_model.fast.block import Block
from mvcore_model.fast.control import conclude, focus, land, launch, search
from mvcore_model.fast.search.engine import take_turn
from mvcore_model.fast.walker.output import emit
from mvcore_model.host.jit import inner
from mvcore_model.spec.config import BLOCK


@inner
def walk_row(block: Block, rows: np.ndarray, ready: np.ndarray) -> None:
    part, found, at = block.parts[0], block.found[0], block.state
    launch(block, 0, 0)
    if block.config.overlap == 1:
        focus(block, part, 0)
        at.predicted_x, at.predicted_y = neighbours.median(block)
        search(block, found)
        neighbours.remember(block, at.whole)
        emit(block, part, 0, found, land(block, 0), rows, ready)
        return

    present = min(block.config.overlap, (block.settings.width - at.tile_x - 1) // BLOCK + 1)
    _take_turns(block, present)
    land(block, 0)
    for tag in range(present):
        focus(block, part, tag)
        conclude(block, block.tags[tag].best, 0, found)
        neighbours.remember(block, found.key)
        for entry in block.rounds[: block.tally.rounds]:
            if entry.tag == tag and entry.state == block.config.done:
                emit(block, part, tag, found, entry.settled + 2 * block.latency.turn, rows, ready)
                break


@inner
def _take_turns(block: Block, present: int) -> None:
    """Each block's search asks for a round in its turn, while the others' are in the matcher.
    One that is done, or lies beyond the frame, passes."""
    for standing in block.tags[present:]:
        standing.state = block.config.done
    tag, searching = 0, present
    while searching:
        focus(block, block.parts[0], tag)
        passes = block.tags[tag].state == block.config.done
        searching -= take_turn(block, tag) and not passes
        tag = (tag + 1) % block.config.overlap
