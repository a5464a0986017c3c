"""The folder that an FPGA engineer takes away: the Verilog, and all that goes with it."""

import math
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.host import tomlfile
from mvcore_model.host.files import make_folder, whole
from mvcore_model.search.catalogue import file_of, is_own
from mvcore_model.search.given import Given
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import Settings, widths
from mvcore_rtl.axi import registers
from mvcore_synth import selfcheck, vivado
from mvcore_synth.export import lifting_verilog, top_verilog
from mvcore_synth.pace import BOARD_PEAK, bound_on, frames_per_second, traffic
from mvcore_synth.ports import declared
from mvcore_synth.render import render
from mvcore_synth.verilog.text import WAIVERS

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
    frames: Iterable[Frame] | None = None,
) -> list[Path]:
    """Write every file into `directory`, which is made if need be. The Verilog comes first. The
    bench runs on `frames`, or else on a few small ones."""
    search = _search_file(config)
    clip = None if frames is None else selfcheck.taken(config, frames)
    texts = _texts(config, settings, name, bus, clip)
    files = {file: text.encode() for file, text in texts.items()} | search
    make_folder(directory)
    with ExitStack() as all_or_none:
        for file, data in files.items():
            all_or_none.enter_context(whole(Path(directory, file))).write_bytes(data)
    return [Path(directory, file) for file in files]


def header(config: Config, settings: Settings, name: str = "mvcore") -> str:
    """The C header of the core on AXI."""
    return render("header.h", **_facts(config, settings, name, "axi"))


def driver(config: Config, settings: Settings, name: str = "mvcore") -> str:
    """The C driver that goes with that header."""
    return render("driver.c", **_facts(config, settings, name, "axi"))


def _texts(
    config: Config, settings: Settings, name: str, bus: str, clip: list[Frame] | None
) -> dict[str, str]:
    texts = {f"{name}.v": top_verilog(config, settings, bus, name)}
    if config.domain == "wavelet":
        texts[f"{name}_lifting.v"] = lifting_verilog(config, bus, f"{name}_lifting")
    modules = {Path(file).stem: declared(text, Path(file).stem) for file, text in texts.items()}
    facts = _facts(config, settings, name, bus)
    if bus == "axi":
        texts = {file: vivado.annotated(v, Path(file).stem, config) for file, v in texts.items()}
        texts[f"{name}.c"] = render("driver.c", **facts)
    vectors = selfcheck.vectors(config, settings, facts["bound"], clip)
    for suffix, template in {
        ".h": "header.h",
        ".core": "fusesoc.core",
        ".sdc": "clock.sdc",
        ".md": "datasheet.md",
        "_tb.v": f"bench_{bus}.v",
    }.items():
        texts[name + suffix] = render(template, **facts, modules=modules, vectors=vectors)
    texts[f"{name}_memory.hex"], texts[f"{name}_results.hex"] = vectors.memory, vectors.results
    return texts | {f"{name}.toml": tomlfile.dumps(config, settings, beside=True)}


def _search_file(config: Config) -> dict[str, bytes]:
    """A search of the user's own goes beside the TOML file."""
    search = config.search
    if not is_own(search):
        return {}
    if replace(config) != config:
        raise InputError(f"{search} has changed since this Config was made")
    if isinstance(search, Given):
        return {file_of(search): search.source(config.range).encode()}
    return {file_of(search): Path(search).read_bytes()}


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
        "bits": widths(config),
        "traffic": traffic(config),
        "board_peak": BOARD_PEAK,
        "constants": registers.constants(config),
        "waivers": WAIVERS,
        "bound": bound,
        "mhz": mhz,
        "fps": mhz * fps_per_mhz,
    }
