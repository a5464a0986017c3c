"""`full`: the best of all legal candidates."""

from mvcore_model.fast.integer.block import Hints
from mvcore_model.fast.integer.selector.rounds import AREA, Selector, ask
from mvcore_model.host.jit import inner
from mvcore_model.search.fixed import Full


@inner
def full(selector: Selector, hints: Hints, hinted: bool) -> None:
    """If `hinted`, the predictor goes first, to give elimination a cost to beat."""
    if hinted:
        ask(selector, Full.HINT.value, 0, 0, hints.predictor, False)
    ask(selector, Full.AREA.value, 0, AREA, (0, 0), True)
