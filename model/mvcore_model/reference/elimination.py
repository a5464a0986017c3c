"""Staged elimination: the winner of a round, without completing the candidates that cannot win.

A candidate's cost grows in stages, one for each beat of the SAD array. The cost after any stage is
a lower bound of the whole, so a candidate that already loses can be dropped, and the winner stays
the same. Completing the most promising one early gives the others a low cost to beat.
"""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from mvcore_model.reference import sad_array
from mvcore_model.reference.blocks import Samples
from mvcore_model.spec.jobs import BOUND_WORK

Key = TypeVar("Key", bound=tuple[float, ...])


def eliminate(
    candidates: Sequence[Sequence[Key]], stage_work: Sequence[int], best: Key
) -> tuple[Key, int]:
    """The best of a round and of the `best` so far, and the differences computed to find it.

    A candidate is given as its key after each stage. The lowest key wins.
    """
    live, work = list(candidates), 0
    for stage, differences in enumerate(stage_work):
        if not live:
            break
        work += differences * len(live)
        leader, *others = sorted(live, key=lambda keys: keys[stage])
        if leader[stage] < best:
            work += sum(stage_work[stage + 1 :])
            best = min(best, leader[-1])
        live = [keys for keys in others if keys[stage] < best]
    return best, work


def partial_sads(block: Samples, candidate: Samples, lanes: int, by_sums: bool) -> list[int]:
    """What is known of a candidate's SAD after each stage. `sums` has one more, before the rest."""
    sads = sad_array.beat_sums(block, candidate, lanes).cumsum().tolist()
    return [quadrant_bound(block, candidate), *sads] if by_sums else sads


def work_of_stages(block: Samples, lanes: int, by_sums: bool) -> list[int]:
    """How many differences each stage computes for one candidate."""
    work = sad_array.beats(np.ones_like(block), lanes).sum(axis=(1, 2)).tolist()
    return [BOUND_WORK, *work] if by_sums else work


def quadrant_bound(block: Samples, candidate: Samples) -> int:
    """A lower bound of the SAD from four differences, since |Σa − Σb| ≤ Σ|a − b| in each quadrant.

    The hardware has the quadrants' sums at hand, so it reads no pixel for this.
    """
    height, width = block.shape
    quadrants = (block - candidate).reshape(2, height // 2, 2, width // 2)
    return int(np.abs(quadrants.sum(axis=(1, 3))).sum())
