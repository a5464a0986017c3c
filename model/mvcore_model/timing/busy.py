"""How long each stage is busy with a frame: the clocks that it takes if no other holds it up.

Those come from the frame's own timeline, with the other stages left out. So no stage's rule is
written a second time here.
"""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.memory import Memory
from mvcore_model.timing.record import Work
from mvcore_model.timing.timeline import STAGES, timeline
from mvcore_model.timing.world import World

# Clocks in which any stage is done with all that it holds.
_AGES = 1 << 24


def stages_of(config: Config) -> list[str]:
    """Those that a core has, in their order."""
    optional = {
        "coarse": config.coarse,
        "fractional": config.fraction,
        "compensate": config.prediction,
    }
    return [stage for stage in STAGES if optional.get(stage, True)]


def busy_clocks(
    config: Config, memory: Memory, size: tuple[int, int], work: Work
) -> dict[str, int]:
    """For each stage that the core has. The frame takes at least as long as the busiest."""
    world = World(memory)

    def alone(stage: str) -> int:
        if stage == "integer":
            return _integer(config, size, work)
        return timeline(config, world, size, work, [stage]).clocks

    return {stage: alone(stage) for stage in stages_of(config)}


def _integer(config: Config, size: tuple[int, int], work: Work) -> int:
    """A slot is busy until the fractional stage has copied what it needs from the window. So that
    stage stays, but each search is drawn out for so long that it finds it idle."""
    slow = work._replace(done=work.done + _AGES)
    line = timeline(config, World(), size, slow, ["integer", "fractional"])
    return int(line.handed[-1]) + 1 - _AGES * len(np.unique(line.starts))
