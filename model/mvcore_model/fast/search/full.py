"""`full`: the best of all legal candidates."""

from mvcore_model.fast.block import Block
from mvcore_model.fast.selector.rounds import AREA, ask
from mvcore_model.host.jit import inner
from mvcore_model.spec.search.fixed import Full


@inner
def full(block: Block) -> int:
    if block.config.hinted:
        ask(block, Full.HINT.value, 0, 0, block.state.predicted_x, block.state.predicted_y, False)
    ask(block, Full.AREA.value, 0, AREA, 0, 0, True)
    return 0
