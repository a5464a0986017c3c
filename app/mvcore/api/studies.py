"""`estimate`'s files, `profile`, `compare` and `encode`."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mvcore.api.inputs import Name, Video, opened, path_of
from mvcore.api.results import Compared, Comparison, Profile
from mvcore.codecs import Codec
from mvcore.runs.design import Design
from mvcore.studies import comparison, executors, motion
from mvcore.studies.estimation import EngineName, engine_for
from mvcore.studies.jobs import Asked
from mvcore.studies.listener import Listener
from mvcore_model.config import Config, check_whole
from mvcore_model.errors import InputError
from mvcore_model.host import tomlfile
from mvcore_model.memory import Memory
from mvcore_model.spec.presets import PRESETS, Core, Preset
from mvcore_model.spec.settings import Settings

if TYPE_CHECKING:
    from mvcore.studies.coding import Coded

Candidate = Config | Preset | tuple[Config, Settings]


def presets() -> dict[str, Preset]:
    return dict(PRESETS)


def load_config(path: Name) -> tuple[Config, Settings]:
    """Read a configuration file, such as that of an exported folder."""
    return tomlfile.load(path)


def bound(
    config: Core = None,
    settings: Settings | None = None,
    *,
    size: tuple[int, int] | None = None,
    memory: Memory = Memory(),
) -> float:
    """The most clocks a block that any video can cost, at a size or else the core's largest."""
    design = Design.of(config, settings, memory=memory)
    if size is None:
        size = design.config.max_size
    size = replace(design.config, max_size=size).max_size  # which checks it
    return design.fitted(size).bound(size)


def profile(
    video: Video = None,
    config: Core = None,
    settings: Settings | None = None,
    engine: EngineName | None = None,
    *,
    memory: Memory = Memory(),
    distance: int = 1,
    forward: bool | None = None,
    fps: float = 60,
    activity: bool = False,
    html: Name | None = None,
    vectors: Name | None = None,
    overlay: Name | None = None,
    predicted: Name | None = None,
    flo: Name | None = None,
    notify: Callable[[str], None] = warnings.warn,
) -> Profile:
    """Run a core over a clip, and write the files that are named. The engine is the model,
    or with `activity` the Verilog."""
    engine = engine_for(engine, activity)
    design = Design.of(config, settings, memory=memory, distance=distance, forward=forward)
    outputs = motion.Outputs(
        path_of(vectors), path_of(overlay), path_of(predicted), path_of(flo), path_of(html)
    )
    with opened(video, notify) as clip:
        _, figures = motion.measure(clip, design, engine, outputs, Listener(notify), fps, activity)
    return Profile.of(figures)


def compare(
    cores: Iterable[Candidate] | Mapping[str, Candidate],
    clips: Iterable[Name] | Name | None = None,
    engine: EngineName | None = None,
    *,
    memory: Memory = Memory(),
    distance: int = 1,
    codec: Codec | None = None,
    truth: bool = False,
    device: str | None = None,
    activity: bool = False,
    jobs: int = 1,
    notify: Callable[[str], None] = warnings.warn,
    **reading: Any,
) -> Comparison:
    """Set cores side by side. A mapping gives them names, and `reading` goes to `open_clip`.

    More than one job starts processes, so the script needs its `if __name__ == "__main__"`.
    """
    check_whole("jobs", jobs, 1, executors.MOST_WORKERS)
    design = partial(_design, memory=memory, distance=distance)
    result = comparison.compare(
        [str(path) for path in ([clips] if isinstance(clips, Name) else clips or [])],
        reading,
        {name: design(core) for name, core in cores.items()}
        if isinstance(cores, Mapping)
        else [design(core) for core in cores],
        Asked(engine_for(engine, activity), codec, truth, device, activity),
        ThreadPoolExecutor(1) if jobs == 1 else executors.local(jobs),
        Listener(notify),
    )
    return Comparison([Compared(**row) for row in result.rows], result)


def _design(core: object, **others: Any) -> Design:
    match core:
        case Config() | Preset():
            return Design.of(core, **others)
        case (Config() | Preset() as config, Settings() as settings):
            return Design.of(config, settings, **others)
    raise InputError(f"a core is a Config, a preset or (Config, Settings), not {core!r}")


def encode(
    video: Video,
    path: Name,
    config: Core = None,
    settings: Settings | None = None,
    engine: EngineName = "model",
    *,
    notify: Callable[[str], None] = warnings.warn,
    **options: Any,
) -> "Coded":
    """Write H.264, HEVC or MPEG-2, by the path's suffix. `options` are `codec`, `qp`,
    `keep_lambda`, `slices`, `intra_refresh`, `qscale`, `bitrate` and `reference`."""
    from mvcore.studies import coding

    design = Design.of(config, settings)
    with opened(video, notify) as clip:
        return coding.encode_clip(clip, design, engine, Path(path), Listener(notify), **options)
