"""Random controls, for the benches that check a core against the model."""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.spec.control_word import VECTOR_FIELDS
from mvcore_model.spec.controls import RANGES, Controls, neutral_controls
from mvcore_model.spec.settings import MAX_QP


def varied_controls(
    config: Config, size: tuple[int, int], random: "np.random.Generator"
) -> Controls:
    """Each block has controls of its own, and some of its limits leave no vector."""
    controls = neutral_controls(size)

    def sometimes(share: float) -> np.ndarray:
        return random.random(controls.shape) < share

    for name, (lowest, highest) in RANGES.items():
        far = config.range + 2
        usual = (-far, far) if name in VECTOR_FIELDS else (0, MAX_QP)
        values = random.integers(*usual, controls.shape, endpoint=True)
        values = np.where(sometimes(0.1), random.choice([lowest, highest], controls.shape), values)
        kept = sometimes(0.6 if name in VECTOR_FIELDS else 0)
        controls[name] = np.where(kept, controls[name], values)
    controls["intra"] = sometimes(0.25)
    controls["starts_slice"] = sometimes(0.12 / config.slice_step)  # any block of a CTU starts one
    return controls
