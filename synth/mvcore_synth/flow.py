"""Synthesis with Yosys, then placement and routing with nextpnr."""

import json
import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from amaranth.lib import wiring

from mvcore_model.config import Config, check_whole
from mvcore_model.errors import InputError
from mvcore_model.host import cache
from mvcore_model.spec.settings import Settings
from mvcore_synth import floorplan, tools
from mvcore_synth.devices import DEFAULT_DEVICE, PIN_FILE, Device, device_named
from mvcore_synth.export import top_verilog
from mvcore_synth.netlist import Netlist, ram_bits
from mvcore_synth.pace import bound_on, frames_per_second, holds
from mvcore_synth.report import Built, CriticalPath, Hop, Report
from mvcore_synth.verilog import to_verilog
from mvcore_synth.wrapper import PINS, TOP, wrap

Progress = Callable[[str], None]

NAME = "mvcore"
MOST_SEEDS = 100

SCRIPT = f"""
read_verilog design.v
{{family.synthesis}} -top {TOP} -run :{{family.last_step}}
{{family.finish}}
blackbox =A:whitebox
write_json netlist.json
"""

# A target out of reach keeps the placer and the router working on the slowest paths.
PLACER_OPTIONS = ("--freq", "200", "--timing-allow-fail")

# A run of nets into these ports is one step of a path.
CARRY_PORTS = ("FCI", "CIN")
CARRY = "(carry chain)"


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
    target = device_named(device)
    placing = []
    if seed is not None and target.family.placer:
        placing = [f"nextpnr-{target.family.placer}", *target.options, *PLACER_OPTIONS]
        placing += [*target.family.placing, "--seed", str(seed)]
    design = wrap(verilog, NAME)
    script = SCRIPT.format(family=target.family)
    inputs = [design, script, device, *placing, *map(tools.tool_version, ["yosys", *placing[:1]])]
    readers = ("devices.py", "floorplan.py", "flow.py", "netlist.py", "report.py")
    inputs += [Path(__file__).with_name(reader).read_text(encoding="utf-8") for reader in readers]

    def run_tools(kept: Path) -> None:
        with tempfile.TemporaryDirectory(prefix="mvcore-") as folder:
            Path(folder, "design.v").write_text(design, encoding="utf-8")
            Path(folder, "script.ys").write_text(script, encoding="utf-8")
            built = _run(Path(folder), device, target, placing, progress or (lambda step: None))
        (kept / "built").write_bytes(pickle.dumps(built))

    kept = cache.once(cache.entry("synthesis", inputs), run_tools)
    return pickle.loads((kept / "built").read_bytes())


def _run(folder: Path, device: str, target: Device, placing: list[str], tell: Progress) -> Built:
    tell("Synthesizing with Yosys")
    tools.run("yosys", ["-q", "-s", "script.ys"], folder)
    verilog = (folder / "design.v").read_text(encoding="utf-8")
    design = json.loads((folder / "netlist.json").read_bytes())
    netlist = Netlist(design, verilog, target.family)
    built = Built(
        **vars(netlist.core()), device=device, wrapper=netlist.wrapper(), stages=netlist.stages()
    )
    built.ram_bits = ram_bits(verilog)
    if placing:
        tell("Placing and routing with nextpnr")
        _prepare(list(design["modules"][TOP]["cells"].values()), target)
        (folder / "netlist.json").write_text(json.dumps(design), encoding="utf-8")
        (folder / PIN_FILE).write_text(target.pins, encoding="utf-8")
        files = ["--json", "netlist.json", "--report", "report.json", "--write", "routed.json"]
        tools.run(placing[0], [*placing[1:], *files], folder)
        report = json.loads((folder / "report.json").read_bytes())
        (routed,) = json.loads((folder / "routed.json").read_bytes())["modules"].values()
        built.lut4 = built.wrapper.lut4 = 0
        for name, cell in routed["cells"].items():
            owner = built.wrapper if name.startswith(f"{PINS}.") else built
            owner.lut4 += target.family.logic_cells.get(cell["type"], 0)
        (clock,) = report["fmax"].values()
        built.fmax_mhz = round(clock["achieved"], 2)
        built.critical_path = _critical_path(report, netlist)
    return built


def _prepare(cells: list[floorplan.Cell], target: Device) -> None:
    """Change Yosys's cells as nextpnr needs them."""
    if floorplan.is_crowded(cells, target.sites):
        floorplan.pin(cells, target.sites)
    adders = [cell["connections"] for cell in cells if cell["type"] == target.family.open_carries]
    carries = {bit for ports in adders for bit in ports.get("COUT", ())}
    for ports in adders:
        ports["CIN"] = [bit for bit in ports.get("CIN", ()) if bit in carries]


def _critical_path(report: dict[str, Any], netlist: Netlist) -> CriticalPath:
    """The slowest path within the clock. nextpnr also reports those from and to the pins."""
    (path,) = (
        found["path"]
        for found in report["critical_paths"]
        if "<async>" not in (found["from"], found["to"])
    )
    steps: list[Hop] = []
    arrival = routing = 0.0
    for segment in path:
        arrival += segment["delay"]
        if segment["type"] == "routing":
            routing += segment["delay"]
            port = segment["to"]["port"]
            if port in CARRY_PORTS and steps and steps[-1].net == CARRY:
                steps.pop()
            label = CARRY if port in CARRY_PORTS else netlist.net_label(segment["net"])
            steps.append(Hop(round(arrival, 2), label or "-"))
    return CriticalPath(
        source=netlist.cell_label(path[0]["to"]["cell"]),
        sink=netlist.cell_label(path[-1]["to"]["cell"]),
        logic_ns=round(arrival - routing, 2),
        routing_ns=round(routing, 2),
        steps=steps,
    )
