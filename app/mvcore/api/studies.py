"""`estimate`'s files, `profile`, `compare` and `encode`."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import cache as remembered
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mvcore.api.inputs import Name, Video, opened, path_of
from mvcore.api.results import Compared, Comparison, Profile
from mvcore.runs.design import Design
from mvcore.runs.field import Sink
from mvcore.studies import comparison, executors, outputs, profiling, running
from mvcore.studies.estimation import EngineName
from mvcore_model.config import Config, check_whole
from mvcore_model.errors import InputError
from mvcore_model.host import tomlfile
from mvcore_model.memory import Memory
from mvcore_model.spec.presets import PRESETS, Preset
from mvcore_model.spec.settings import Settings

if TYPE_CHECKING:
    from mvcore.studies.coding import Codec, Coded

Core = Config | Preset | tuple[Config, Settings]


def presets() -> dict[str, Preset]:
    return dict(PRESETS)


def load_config(path: Name) -> tuple[Config, Settings]:
    """Read a configuration file, such as that of an exported folder."""
    return tomlfile.load(path)


def bound(
    config: Config = Config(),
    settings: Settings = Settings(),
    *,
    size: tuple[int, int] | None = None,
    memory: Memory = Memory(),
) -> float:
    """The most clocks a block that any video can cost, at a size or else the core's largest."""
    settings.check(config)
    width, height = replace(config, max_size=config.max_size if size is None else size).max_size
    config.check_size(width, height)
    return Design(config, settings, memory).bound((width, height))


def profile(
    video: Video = None,
    config: Config = Config(),
    settings: Settings = Settings(),
    engine: EngineName = "model",
    *,
    memory: Memory = Memory(),
    distance: int = 1,
    forward: bool = False,
    fps: float = 60,
    html: Name | None = None,
    vectors: Name | None = None,
    overlay: Name | None = None,
    predicted: Name | None = None,
    flo: Name | None = None,
) -> Profile:
    """Run a core over a clip, and write the files that are named."""
    design = Design(config, settings, memory, distance, grows=False, forward=forward)
    with opened(video) as clip, ExitStack() as files:
        design = running.fit(design, clip)
        paths = map(path_of, (vectors, overlay, predicted, flo))
        sinks = outputs.sinks(files, clip, design, *paths)

        def run(more: list[Sink]) -> Any:
            return running.run(clip, design, engine, [*sinks, *more])

        return Profile.of(profiling.measure(run, clip, design, engine, fps, path_of(html)))


def compare(
    cores: Iterable[Core] | Mapping[str, Core],
    clips: Iterable[Name] | Name | None = None,
    engine: EngineName = "model",
    *,
    memory: Memory = Memory(),
    distance: int = 1,
    codec: "Codec | None" = None,
    truth: bool = False,
    device: str | None = None,
    jobs: int = 1,
    notify: Callable[[str], None] = warnings.warn,
    **reading: Any,
) -> Comparison:
    """Set cores side by side. A mapping gives them names, and `reading` goes to `open_clip`.

    More than one job starts processes, so the script needs its `if __name__ == "__main__"`.
    """
    check_whole("jobs", jobs, 1, executors.MOST_WORKERS)
    named = cores if isinstance(cores, Mapping) else {}
    shared = Design(memory=memory, distance=distance, grows=False, forward=truth)
    designs = [_design(core, shared) for core in (named.values() if named else cores)]
    paths = [str(path) for path in ([clips] if isinstance(clips, Name) else clips or [])]
    footage = [
        comparison.Footage(name, Path(path), reading) for name, path in comparison.titled(paths)
    ]
    footage = footage or [comparison.Footage(comparison.SCENE, None, reading)]
    comparison.check(footage, designs, notify := remembered(notify), codec, truth, device)
    with ThreadPoolExecutor(1) if jobs == 1 else executors.local(jobs) as executor:
        result = comparison.compare(
            footage,
            designs,
            executor,
            names=list(named) or None,
            engine=engine,
            codec=codec,
            truth=truth,
            device=device,
            notify=notify,
            progress=lambda *_: None,
        )
    return Comparison([Compared(**row) for row in result.rows], result)


def _design(core: object, shared: Design) -> Design:
    match core:
        case Config():
            return replace(shared, config=core)
        case Preset():
            return replace(shared, config=core.config, settings=core.settings)
        case (Config() as config, Settings() as settings):
            settings.check(config)
            return replace(
                shared, config=config, settings=settings, keeps_lambda=settings.lambda_ > 0
            )
    raise InputError(f"a core is a Config, a preset or (Config, Settings), not {core!r}")


def encode(
    video: Video,
    path: Name,
    config: Config = Config(),
    settings: Settings = Settings(),
    engine: EngineName = "model",
    **options: Any,
) -> "Coded":
    """Write H.264 or MPEG-2, by the path's suffix. `options` are `qp`, `keep_lambda`, `qscale`,
    `bitrate`, `reference` and `notify`."""
    from mvcore.studies import coding

    with opened(video) as clip:
        stated: dict[str, Any] = {"frame_rate": clip.rate, "aspect": clip.aspect}
        stated |= {"colour": clip.colour, "rotation": clip.rotation}
        pictures = clip.limited_pictures()
        return coding.encode(pictures, Path(path), config, settings, engine, **stated | options)
