"""`full`: the best of all legal candidates."""

from mvcore_model.block import Block
from mvcore_model.jit import inner
from mvcore_model.search.fixed import Full
from mvcore_model.selector.rounds import AREA, ask


@inner
def full(block: Block) -> int:
    if block.config.hinted:
        ask(block, Full.HINT.value, 0, 0, block.state.predicted_x, block.state.predicted_y, False)
    ask(block, Full.AREA.value, 0, AREA, 0, 0, True)
    return 0
