"""What random video hardly ever makes the selector do."""

import numpy as np

from simulation import lockstep
from verification.cores import CORES
from verification.scenes import moved, noise, pixels


def test_a_better_vector_in_the_last_pass_kills_no_candidate_of_that_pass():
    # All 25 outlive the upper half of a block, which (0, 0) leads. The first of them is exact, and
    # its cost is back while the others are still being issued.
    (y, x), rough = np.indices((48, 48)), noise(np.random.default_rng(0), (48, 48), 0)[0]
    reference = pixels(np.where((y + 2) % 16 < 10, (x - y) % 5, rough))
    assert lockstep([reference, moved(reference, -2, -2)], CORES["staged"]).blocks == 9
