"""One-call checks of the RTL against the model."""

import tempfile
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from mvcore_cosim import lockstep as runs
from mvcore_cosim.engine import Rtl
from mvcore_model.engine import Model
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.settings import Settings
from verification.soak import agreed


def lockstep(frames, config, settings=Settings(), stalls=Stalls(0.3, 1), **options):
    """Fail unless the RTL follows the model on every clock. `options` are `lockstep.Options`."""
    pairs = [(current, reference, settings) for reference, current in pairwise(frames)]
    return lockstep_pairs(pairs, config, stalls, **options)


def lockstep_pairs(pairs, config, stalls=Stalls(0.3, 1), **options):
    """The same for `(current, reference, settings)`, whose sizes may change from pair to pair."""
    __tracebackhide__ = True
    folder = Path(tempfile.mkdtemp(prefix="lockstep-"))
    try:
        result = runs.run_pairs(pairs, config, stalls, folder=folder, **options)
    finally:
        if not any(folder.iterdir()):
            folder.rmdir()
    if result.mismatch:
        pytest.fail(str(result.mismatch))
    return result


def engines_agree(frames, config, memory=Memory()):
    """Fail unless both engines give equal rows, in every column. Returns how many each pair has."""
    model, pairs = Model(config, memory), pairwise(frames)
    with closing(Rtl(config, memory)) as rtl:
        return [len(agreed(rtl, model, (now, before, Settings()))) for before, now in pairs]


def drifting(width, height, frames=3, seed=0):
    """Smooth texture that moves a pixel right and a pixel down each frame, under some noise."""
    random = np.random.default_rng(seed)
    y, x = np.indices((height, width))
    waves = (np.sin((x - n) / 3) * np.cos((y - n) / 4) for n in range(frames))
    return [(120 + 90 * wave + random.integers(0, 6, x.shape)).astype(np.uint8) for wave in waves]
