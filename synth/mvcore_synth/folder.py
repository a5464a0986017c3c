"""The folder that an FPGA engineer takes away: the Verilog, and all that goes with it."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.host import tomlfile
from mvcore_model.memory import Memory
from mvcore_model.search.catalogue import file_of, is_own
from mvcore_model.search.given import Given
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.results import Frame
from mvcore_model.spec.samples import format_of
from mvcore_model.spec.settings import Settings, widths
from mvcore_model.spec.video import FrameRing
from mvcore_rtl.axi import registers
from mvcore_synth import selfcheck, vivado
from mvcore_synth.export import lifting_verilog, top_verilog
from mvcore_synth.exported import stating
from mvcore_synth.ownership import Claim
from mvcore_synth.pace import BOARD_PEAK, bound_on, frames_per_second, holds, traffic
from mvcore_synth.ports import declared
from mvcore_synth.render import render
from mvcore_synth.verilog import check_name
from mvcore_synth.verilog.text import WAIVERS

# The constraint asks for the clock that gives this frame rate, if FPGAs reach that clock.
WANTED_FPS = 60
MOST_MHZ = 160
MODEST_MHZ = 100

# The data sheet gives the bound for those of these frames that the core holds.
SHEET_SIZES = ((1920, 1080), (1280, 720), (720, 576), (640, 480), (352, 288), (176, 144), (16, 16))


def write(
    config: Config,
    settings: Settings,
    directory: str | Path,
    name: str = "mvcore",
    bus: str = "stream",
    frames: Iterable[Frame] | None = None,
    inputs: Collection[Path] = (),
) -> list[Path]:
    """Write every file into `directory`, which is made if need be. The Verilog comes first. The
    bench runs on `frames`, or else on a few small ones. No file of `inputs` is changed."""
    check_name(name)
    folder, record = Path(directory), f"{name}.toml"
    search, text = _search_file(config), tomlfile.dumps(config, settings)
    # The user may edit these two, and export from them. Then they stay as they are.
    spared = {file for file, data in search.items() if _contains(folder / file, data)}
    settled = spared | ({record} if _describes(folder / record, config, text) else set())
    spared = settled - {record} if _contains(folder / record, text.encode()) else settled
    templates = {name + ending: template for ending, template in _templates(bus).items()}
    modules = [name, f"{name}_lifting"] if config.domain == "wavelet" else [name]
    hexes = [f"{name}_memory.hex", f"{name}_results.hex"]
    hexes += [f"{name}_controls.hex"] * config.controls
    wanted = [*(f"{module}.v" for module in modules), *templates, *hexes, record, *search]
    claim = Claim(folder, name, wanted, settled, [*inputs, Path(config.search)])

    clip = None if frames is None else selfcheck.taken(config, frames)
    verilog = {module: _verilog(config, settings, bus, name, module) for module in modules}
    facts = _facts(config, settings, name, bus)
    vectors = selfcheck.vectors(config, settings, facts["bound"], clip)
    sizes = dict.fromkeys([config.max_size, *(size for size in SHEET_SIZES if holds(config, size))])
    facts |= {
        "modules": {module: declared(source, module) for module, source in verilog.items()},
        "vectors": vectors,
        "bounds": {size: bound_on(bus, config, settings, size) for size in sizes},
    }
    files = {f"{module}.v": source.encode() for module, source in verilog.items()}
    files |= {file: render(template, **facts).encode() for file, template in templates.items()}
    files |= dict(zip(hexes, (vectors.memory, vectors.results, vectors.controls), strict=False))
    return claim.fill(files | {record: text.encode()} | search, spared)


def header(config: Config, settings: Settings, name: str = "mvcore", bus: str = "axi") -> str:
    """The core's C header."""
    return render("header.h", **_facts(config, settings, name, bus))


def driver(config: Config, settings: Settings, name: str = "mvcore") -> str:
    """The C driver that goes with that header."""
    return render("driver.c", **_facts(config, settings, name, "axi"))


def _templates(bus: str) -> dict[str, str]:
    """By the ending of the file that each fills."""
    return ({".c": "driver.c"} if bus == "axi" else {}) | {
        ".h": "header.h",
        ".core": "fusesoc.core",
        ".sdc": "clock.sdc",
        ".md": "datasheet.md",
        "_tb.v": f"bench_{bus}.v",
    }


def _verilog(config: Config, settings: Settings, bus: str, name: str, module: str) -> str:
    if module == name:
        verilog = top_verilog(config, settings, bus, name)
    else:
        verilog = lifting_verilog(config, bus, module)
    verilog = stating(verilog, config)
    return vivado.annotated(verilog, module, config) if bus == "axi" else verilog


def _contains(path: Path, data: bytes) -> bool:
    return path.is_file() and path.read_bytes() == data


def _describes(record: Path, config: Config, text: str) -> bool:
    """Whether a TOML file says what `text` does, in any words. Its own search is not run."""
    try:
        values = tomlfile.values_in(record)
        if str(search := values.get("search")).endswith(".py"):
            if file_of(str(search)) != file_of(config.search):
                return False
            values["search"] = config.search
        return tomlfile.dumps(*tomlfile.build(values)) == text
    except InputError:
        return False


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
        "options": tables["config"],
        "fixed": tables["settings"],
        "tuning": [one.name for one in registers.built_settings(config) if one.tunes],
        "ring": FrameRing(config),
        "geometry": Geometry(config),
        "sample": format_of(config),
        "settings": registers.built_settings(config),
        "bits": widths(config),
        "traffic": traffic(config),
        "board_peak": BOARD_PEAK,
        "constants": registers.constants(config),
        "waivers": WAIVERS,
        "bound": bound,
        "memory": Memory(),
        "mhz": mhz,
        "fps": math.floor(10 * mhz * fps_per_mhz) / 10,
    }
