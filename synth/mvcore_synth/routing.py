"""Placement and routing with nextpnr. Each seed's figures are kept in the cache."""

import json
import pickle
import tempfile
from pathlib import Path
from typing import Any

from mvcore_model.host import cache
from mvcore_synth import floorplan, tools
from mvcore_synth.devices import PIN_FILE, Device, device_named
from mvcore_synth.netlist import Netlist
from mvcore_synth.report import Built, CriticalPath, Hop
from mvcore_synth.synthesis import Synthesis, sources
from mvcore_synth.wrapper import PINS, TOP

# A target out of reach keeps the placer and the router working on the slowest paths.
PLACER_OPTIONS = ("--freq", "200", "--timing-allow-fail")

# A run of nets into these ports is one step of a path.
CARRY_PORTS = ("FCI", "CIN")
CARRY = "(carry chain)"


def routed(synthesis: Synthesis, seed: int) -> Built:
    """Yosys's figures, with nextpnr's timing and its count of logic cells."""
    target = device_named(synthesis.device)
    tool = f"nextpnr-{target.family.placer}"
    options = [*target.options, *PLACER_OPTIONS, *target.family.placing, "--seed", str(seed)]
    inputs = [*synthesis.inputs(), *options, tools.tool_version(tool)]

    def run(kept: Path) -> None:
        with tempfile.TemporaryDirectory(prefix="mvcore-") as folder:
            built = _run(synthesis, tool, options, Path(folder))
        (kept / "built").write_bytes(pickle.dumps(built))

    kept = cache.once(cache.entry("routes", inputs, sources("floorplan.py", "routing.py")), run)
    return pickle.loads((kept / "built").read_bytes())


def _run(synthesis: Synthesis, tool: str, options: list[str], folder: Path) -> Built:
    built, design, target = synthesis.built(), synthesis.design(), device_named(synthesis.device)
    netlist = Netlist(design, synthesis.verilog, target.family)
    synthesis.tell("Placing and routing with nextpnr")
    _prepare(list(design["modules"][TOP]["cells"].values()), target)
    (folder / "netlist.json").write_text(json.dumps(design), encoding="utf-8")
    (folder / PIN_FILE).write_text(target.pins, encoding="utf-8")
    files = ["--json", "netlist.json", "--report", "report.json", "--write", "routed.json"]
    tools.run(tool, [*options, *files], folder)

    report = json.loads((folder / "report.json").read_bytes())
    (placed,) = json.loads((folder / "routed.json").read_bytes())["modules"].values()
    built.lut4 = built.wrapper.lut4 = 0
    for name, cell in placed["cells"].items():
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
