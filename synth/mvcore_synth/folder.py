"""The folder that an FPGA engineer takes away: the Verilog, and all that goes with it."""

import math
from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mvcore_model.host import tomlfile
from mvcore_model.host.files import make_folder, whole
from mvcore_model.spec.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.video import LiftingShell
from mvcore_rtl.lifting import Lifting
from mvcore_synth import selfcheck
from mvcore_synth.export import configured_verilog, top_verilog
from mvcore_synth.pace import bound_on, frames_per_second
from mvcore_synth.ports import declared
from mvcore_synth.render import render

# The constraint asks for the clock that gives this frame rate, if FPGAs reach that clock.
WANTED_FPS = 60
MOST_MHZ = 160
MODEST_MHZ = 100


def write(
    config: Config,
    settings: Settings,
    directory: str | Path,
    name: str = "mvcore",
    bus: str = "stream",
) -> list[Path]:
    """Write every file into `directory`, which is made if need be. The Verilog comes first."""
    texts = _texts(config, settings, name, bus)
    make_folder(directory)
    with ExitStack() as all_or_none:
        for file, text in texts.items():
            all_or_none.enter_context(whole(Path(directory, file))).write_bytes(text.encode())
    return [Path(directory, file) for file in texts]


def header(config: Config, settings: Settings, name: str = "mvcore") -> str:
    """The C header of the core on AXI."""
    return render("header.h", **_facts(config, settings, name, "axi"))


def _texts(config: Config, settings: Settings, name: str, bus: str) -> dict[str, str]:
    texts = {f"{name}.v": top_verilog(config, settings, bus, name)}
    if config.domain == "wavelet":
        lifting = LiftingShell if bus == "axi" else Lifting
        texts[f"{name}_lifting.v"] = configured_verilog(lifting, config, f"{name}_lifting")
    modules = {Path(file).stem: declared(text, Path(file).stem) for file, text in texts.items()}
    facts = _facts(config, settings, name, bus)
    vectors = selfcheck.vectors(config, settings, facts["bound"])
    for suffix, template in {
        ".h": "header.h",
        ".core": "fusesoc.core",
        ".sdc": "clock.sdc",
        ".md": "datasheet.md",
        "_tb.v": f"bench_{bus}.v",
    }.items():
        texts[name + suffix] = render(template, **facts, modules=modules, vectors=vectors)
    texts[f"{name}_memory.hex"], texts[f"{name}_results.hex"] = vectors.memory, vectors.results
    return texts | _configuration(config, settings, name)


def _configuration(config: Config, settings: Settings, name: str) -> dict[str, str]:
    """A search of the user's own goes beside the TOML file, which then names no folder."""
    text = tomlfile.dumps(config, settings)
    if not config.search.endswith(".py"):
        return {f"{name}.toml": text}
    source = Path(config.search)
    lines = [
        f'search = "{source.name}"' if line.startswith("search = ") else line
        for line in text.split("\n")
    ]
    return {f"{name}.toml": "\n".join(lines), source.name: source.read_text(encoding="utf-8")}


def _facts(config: Config, settings: Settings, name: str, bus: str) -> dict[str, Any]:
    """What the templates know."""
    bound = bound_on(bus, config, settings)
    fps_per_mhz = frames_per_second(1, bound, config.max_size)
    needed = math.ceil(WANTED_FPS / fps_per_mhz)
    mhz = needed if needed <= MOST_MHZ else MODEST_MHZ
    tables = tomlfile.tables(config, settings)
    return {
        "name": name,
        "axi": bus == "axi",
        "clock": "aclk" if bus == "axi" else "clk",
        "version": version("mvcore"),
        "config": config,
        "options": tables["config"] | {"search": Path(config.search).name},
        "tuning": tables["settings"],
        "geometry": Geometry(config),
        "settings": registers.built_settings(config),
        "constants": registers.constants(config),
        "bound": bound,
        "mhz": mhz,
        "fps": mhz * fps_per_mhz,
    }
