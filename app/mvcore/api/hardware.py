"""`verilog`, `cosim` and `synth`."""

from collections.abc import Callable
from pathlib import Path

from mvcore.api.inputs import Name, Video, opened, path_of
from mvcore.runs.design import Design
from mvcore.studies import cosimulation, running
from mvcore_cosim.verdict import Result
from mvcore_model.config import Config
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.settings import Settings
from mvcore_synth import exported, flow, folder
from mvcore_synth.devices import DEFAULT_DEVICE
from mvcore_synth.report import Report


def export(
    directory: Name,
    config: Config = Config(),
    settings: Settings = Settings(),
    *,
    name: str = "mvcore",
    bus: str = "stream",
    video: Video = None,
) -> list[Path]:
    """Write a core's folder, and give its files. With a `video`, the bench runs on all of that."""
    if video is None:
        return folder.write(config, settings, directory, name, bus)
    with opened(video) as clip:
        return folder.write(config, settings, directory, name, bus, clip)


def cosimulate(
    video: Video = None,
    config: Config | None = None,
    settings: Settings | None = None,
    *,
    verilog: Name | None = None,
    bus: str | None = None,
    stalls: float = 0.0,
    seed: int = 0,
    memory: Memory = Memory(),
    distance: int = 1,
    forward: bool = False,
    junit: Name | None = None,
    waves: range | None = None,
    output: Name = ".",
    notify: Callable[[str], None] | None = None,
) -> Result:
    """Compare fresh Verilog, or the exported folder `verilog`, with the model. A difference is the
    result's `mismatch`."""
    files = None if verilog is None else exported.read(verilog, bus)
    config = config or (files.config if files else Config())
    settings = settings or (files.settings if files else Settings())
    design = Design(config, settings, memory, distance, grows=False, forward=forward)
    with opened(video) as clip:
        return cosimulation.run(
            clip,
            running.fit(design, clip),
            Stalls(stalls, seed),
            bus=bus or "stream",
            exported=files,
            junit=path_of(junit),
            waves=waves,
            folder=Path(output),
            notify=notify,
        )


def synthesize(
    config: Config = Config(),
    settings: Settings = Settings(),
    *,
    device: str = DEFAULT_DEVICE,
    seed: int = 1,
    bus: str = "stream",
    notify: Callable[[str], None] | None = None,
) -> Report:
    """Synthesize, place and route a core."""
    return flow.synthesize(config, settings, device, seed, notify, bus)
