"""From a core to its area, Fmax and frame rates on a device."""

from collections.abc import Callable
from statistics import median

from amaranth.lib import wiring

from mvcore_model.config import Config, check_whole
from mvcore_model.errors import InputError
from mvcore_model.spec.settings import Settings
from mvcore_synth import routing
from mvcore_synth.devices import DEFAULT_DEVICE, device_named
from mvcore_synth.export import top_verilog
from mvcore_synth.pace import bound_on, frames_per_second, holds
from mvcore_synth.report import Built, Report
from mvcore_synth.synthesis import Synthesis
from mvcore_synth.verilog import to_verilog
from mvcore_synth.wrapper import wrap

Progress = Callable[[str], None]

NAME = "mvcore"
MOST_SEEDS = 100


def synthesize(
    config: Config,
    settings: Settings,
    device: str = DEFAULT_DEVICE,
    seed: int = 1,
    progress: Progress | None = None,
    bus: str = "stream",
    seeds: int = 1,
) -> Report:
    """Build a core for a device, with so many `seeds` from `seed` on. `progress` is told of each
    step as it starts."""
    if not device_named(device).family.placer and seeds != 1:
        raise InputError(f"{device} is only synthesized, so it takes no seeds")
    check_whole("the number of seeds", seeds, 1, MOST_SEEDS)
    _check_seed(seed)
    _check_seed(seed + seeds - 1)
    if progress:
        progress("Writing Verilog")
    verilog = top_verilog(config, settings, bus, NAME)
    builds = {one: _build(verilog, device, one, progress) for one in range(seed, seed + seeds)}
    built = min(builds.values(), key=lambda one: one.fmax_mhz or 0)
    routed = {number: one.fmax_mhz for number, one in builds.items() if one.fmax_mhz}

    def rate(size: tuple[int, int]) -> float | None:
        if not built.fmax_mhz or not holds(config, size):
            return None
        return frames_per_second(built.fmax_mhz, bound_on(bus, config, settings, size), size)

    return Report(
        **vars(built),
        bound=bound_on(bus, config, settings),
        fps_1080p=rate((1920, 1080)),
        fps_2160p=rate((3840, 2160)),
        seeds=routed,
        fmax_median_mhz=round(median(routed.values()), 2) if routed else None,
    )


def route(component: wiring.Component, device: str = DEFAULT_DEVICE, seed: int = 1) -> Built:
    """Build any component for a device."""
    _check_seed(seed)
    return _build(to_verilog(component, NAME), device, seed, None)


def count(component: wiring.Component, device: str = DEFAULT_DEVICE) -> Built:
    """Only synthesize a component, which is several times quicker than `route`."""
    return _build(to_verilog(component, NAME), device, None, None)


def _check_seed(seed: int) -> None:
    check_whole("the seed", seed, 0, 2**31 - 1)


def _build(verilog: str, device: str, seed: int | None, progress: Progress | None) -> Built:
    """With no seed, or no nextpnr for the device, stop after synthesis."""
    placer = device_named(device).family.placer
    synthesis = Synthesis(wrap(verilog, NAME), device, progress or (lambda step: None))
    return routing.routed(synthesis, seed) if placer and seed is not None else synthesis.built()
