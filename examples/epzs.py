"""EPZS, the enhanced predictive zonal search: `mvcore profile --search examples/epzs.py`.

It tries three sets of predictors, and stops after any set whose best cost is low enough. The first
limit is fixed. The others follow the costs of the neighbours, so they rise in busy parts of the
picture. The accelerator predictor is left out: it needs the vectors of two frames back.
"""

from mvcore_model.search.patterns import CENTRE, PLUS
from mvcore_model.search.table import ORIGIN, PREDICTOR, Exit, Limit, Step, Table, descend

SPATIAL = (ORIGIN, "left", "top", "top_right", "same")
TEMPORAL = ("right", "below", "below_left", "below_right")


def search(reach: int, first_limit: int | str = 256) -> Table:
    """With a `first_limit` of "l1", that limit is the run-time setting."""
    adaptive = Limit(of=("left", "top", "top_right", "same"), times=1.2, plus=128)
    refine = descend(PLUS, then=Exit("refined"))
    temporal = predictors(TEMPORAL, adaptive, Exit("temporal"), otherwise=refine)
    spatial = predictors(SPATIAL, adaptive, Exit("spatial"), otherwise=temporal)
    return Table(predictors((PREDICTOR,), first_limit, Exit("median"), otherwise=spatial))


def predictors(
    sources: tuple[str, ...], limit: int | str | Limit, cheap: Exit, otherwise: Step
) -> Step:
    """One round with a candidate from each source."""
    first = Step(CENTRE, sources[-1], limit=limit, cheap=cheap, stay=otherwise, move=otherwise)
    for source in reversed(sources[:-1]):
        first = Step(CENTRE, source, wait=False, stay=first)
    return first
