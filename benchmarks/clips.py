"""The standard sequences, which lie in $MVCORE_DATA, and what a core makes of them."""

import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from mvcore import Config, Settings, estimate, open_clip
from mvcore.runs.summary import Summary
from mvcore.studies.estimation import EngineName
from mvcore_model.spec.results import Frame


class NoClips(Exception):
    """The standard sequences, which cannot be shipped, are not there."""


def data(pattern: str) -> list[Path]:
    folder = os.environ.get("MVCORE_DATA")
    if not (found := sorted(Path(folder).glob(pattern)) if folder else []):
        raise NoClips(f"there is no $MVCORE_DATA/{pattern}")
    return found


def clip_path(name: str) -> Path:
    return data(f"clips/{name}_*")[0]


def read(name: str, frames: int | None = None, start: int = 0) -> list[Frame]:
    return list(open_clip(clip_path(name), start=start, frames=frames))


def noise(size: tuple[int, int], frames: int = 3, seed: int = 0) -> list[Frame]:
    return list(np.random.default_rng(seed).integers(0, 256, (frames, *size[::-1]), np.uint8))


@cache
def summary(
    clip: str,
    frames: int | None,
    config: Config,
    settings: Settings = Settings(),
    engine: EngineName = "model",
    *,
    start: int = 0,
    distance: int = 1,
) -> dict[str, Any]:
    """The figures of `mvcore estimate --json`."""
    totals = Summary(config)
    with open_clip(clip_path(clip), start=start, frames=frames) as video:
        for field in estimate(video, config, settings, engine, distance=distance):
            totals.add(field)
    return totals.figures()
