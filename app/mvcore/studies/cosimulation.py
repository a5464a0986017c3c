"""Runs a design's Verilog against the model, over a clip."""

from typing import Any

from mvcore.runs.design import Design
from mvcore.video import Clip
from mvcore_cosim import lockstep
from mvcore_cosim.verdict import Result
from mvcore_model.memory import Stalls


def run(clip: Clip, design: Design, stalls: Stalls, **options: Any) -> Result:
    """`options` are the other fields of `lockstep.Options`."""
    pairs = design.pairs(clip, clip.start)
    return lockstep.run_pairs(
        ((current, reference, design.settings) for _, current, reference in pairs),
        design.config,
        stalls,
        memory=design.memory,
        start=design.first_frame(clip.start) - 1,
        distance=design.distance,
        **options,
    )
