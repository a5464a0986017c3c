"""`verilog`, `cosim` and `synth`."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from mvcore.api.inputs import Name, Video, opened, path_of
from mvcore.runs.design import Design
from mvcore.studies import cosimulation
from mvcore.studies.listener import Listener
from mvcore_cosim.verdict import Result
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.presets import Core, Preset, preset_of
from mvcore_model.spec.settings import Settings
from mvcore_synth import exported, flow, folder
from mvcore_synth.report import Report


def export(
    directory: Name,
    config: Core = None,
    settings: Settings | None = None,
    *,
    name: str = "mvcore",
    bus: str = "stream",
    video: Video = None,
) -> list[Path]:
    """Write a core's folder, and give its files. With a `video`, the bench runs on all of that."""
    core = preset_of(config, settings)
    if video is None:
        return folder.write(core.config, core.settings, directory, name, bus)
    with opened(video) as clip:
        return folder.write(core.config, core.settings, directory, name, bus, clip)


def cosimulate(
    video: Video = None,
    config: Core = None,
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
    report, source = path_of(junit), video if isinstance(video, Name) else None
    with ExitStack() as stack:
        with cosimulation.refusal_reported(report, [source], path_of(verilog)):
            files = None if verilog is None else exported.read(verilog, bus)
            if files and not isinstance(config, Preset):
                config, settings = config or files.config, settings or files.settings
            design = Design.of(config, settings, memory=memory, distance=distance, forward=forward)
            pattern, clip = Stalls(stalls, seed), stack.enter_context(opened(video))
        return cosimulation.run(
            clip,
            design,
            pattern,
            report,
            Listener(status=notify),
            bus=bus or "stream",
            exported=files,
            waves=waves,
            folder=Path(output),
        )


def synthesize(
    config: Core = None,
    settings: Settings | None = None,
    *,
    device: str | None = None,
    seed: int = 1,
    seeds: int = 1,
    bus: str = "stream",
    notify: Callable[[str], None] | None = None,
) -> Report:
    """Synthesize, place and route a core, on its preset's device unless another is named."""
    core = preset_of(config, settings)
    device = device or core.device
    return flow.synthesize(core.config, core.settings, device, seed, notify, bus, seeds)
