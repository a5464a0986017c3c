"""The options that choose a core. They are made from the fields of `Config` and `Settings`."""

import inspect
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from mvcore.cli.console import say
from mvcore.cli.groups import Group
from mvcore_model.config import CHOICES, MAX_RANGE, MAX_RANGE_Y, Config
from mvcore_model.host import tomlfile
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.presets import DEFAULT, PRESETS, Preset, preset
from mvcore_model.spec.settings import ADDRESSES, Settings

if TYPE_CHECKING:
    from mvcore.runs.design import Design

_HELP = {
    "search": f"{', '.join(SEARCHES)}, or a .py file of your own.",
    "range": f"Largest vector along each axis, up to {MAX_RANGE} pixels.",
    "range_y": f"Largest vertical vector, up to {MAX_RANGE_Y}. Unless given, the range or that.",
    "lanes": "Rows of 16 differences a clock.",
    "border": "Repeat the edge pixels, or keep matches inside the frame.",
    "eliminate": "Drop losing candidates early; the vectors stay the same.",
    "domain": "What is matched.",
    "band_bits": "Bits of a stored wavelet sample.",
    "metric": "With variance, vectors hold through fades.",
    "decision": "How blocks are marked intra.",
    "subpel": "Refine vectors, on MPEG-2's half pixels or the standard's quarter pixels.",
    "standard": "Whose quarter pixels are made, and whose vectors the coded cost counts.",
    "satd": "Refine by the Hadamard transform of the difference, not by its SAD.",
    "coded_cost": "Decide by distortion and bits at the --qp, and flag the blocks to skip.",
    "block": "Side of a tree block.",
    "partitions": "Cut blocks down to 8x8: in halves, in 1/4 + 3/4 too, or as H.264 in one search.",
    "adaptive_range": "Narrow the search of a unit's parts.",
    "overlap": "Blocks of a row searched together, to keep the array busy.",
    "tile_rows": "Rows of blocks that share what is read above and below them.",
    "coarse": "Scan the whole range on a small copy, for the seeds of hierarchical.",
    "ignore_light": "Match the frames less their local mean, so that exposure does not count.",
    "prediction": "Put out each block's predicted luma beside its own pixels, for an encoder.",
    "smooth": "Give each 8x8 cell the weighted median around it, a confidence and a moving flag.",
    "statistics": "Sum each frame up: its costs, what moves, and a global vector.",
    "rate_cost": "Build the rate cost; --lambda does so too.",
    "budgeted": "Build the budget; --budget does so too.",
    "follow": "Start on frames that are still being written, and wait for their rows.",
    "controls": "Take a word for each block: its QP, lambda, hint, limits, slice and intra flag.",
    "sample_format": "Luma in memory: bytes, or 10 bits high or low in 16. The top 8 are matched.",
    "bus_width": "Bits of the memory bus.",
    "burst_bytes": "Bytes in a burst. Longer ones hide more latency, and need a wider window.",
    "max_size": "Largest frame, as WxH. Unless given, 1920x1088 or enough for the clip.",
    "writer": "On AXI, write the results to memory in raster order, in place of the stream.",
    "video_in": "On AXI, take a video stream, keep its frames in memory, and follow them.",
    "address_width": "Bits of an address on AXI, from 32 to 64.",
    "axi_cache": "The value of arcache and awcache.",
    "axi_prot": "The value of arprot and awprot.",
}
_UNSAID = f"With no other option of the core it is {DEFAULT}, and with one it is hd."
_UNSHOWN = ("range_y", "max_size", "lambda_", "budget")
_MEMORY = {
    "latency": "Clocks before the memory answers; 32 unless given.",
    "bursts": "Bursts that the memory takes at once; 8 unless given.",
    "bytes_per_clock": "The memory's peak, if that is below a beat a clock.",
    "burst_gap": "Clocks that the memory loses on each burst.",
}
_AT_WORK = ("memory", *_MEMORY, "distance", "forward")


class _Option(NamedTuple):
    kind: type
    help: str
    panel: str
    default: object = None


def _options() -> dict[str, _Option]:
    options = {
        "preset": _Option(str, f"Start from one of {', '.join(PRESETS)}. {_UNSAID}", "Core"),
        "config": _Option(Path, "Start from a TOML file. Other options override it.", "Core"),
    }
    for each in fields(Config):
        kind = each.type if each.type in (int, bool) else str
        text = _HELP.get(each.name, "")
        if each.name in CHOICES and kind is not bool:
            text += f" One of {', '.join(map(str, CHOICES[each.name]))}."
        options[each.name] = _Option(kind, text, "Core", each.default)
    for each in fields(Settings):
        if each.name in tomlfile.TUNABLE:
            text = f"{each.metadata['doc'].capitalize()} ({each.metadata['needs']})."
            options[each.name] = _Option(int, text, "Run-time settings", each.default)
    options["distance"] = _Option(int, "Take the reference from N frames back.", "Clip", 1)
    options["forward"] = _Option(bool, "Take it from ahead, as optical flow does.", "Clip")
    options["memory"] = _Option(str, "Start from ideal, or from ecpix5: DDR3 on ECP5.", "Memory")
    return options | {name: _Option(int, text, "Memory") for name, text in _MEMORY.items()}


OPTIONS = _options()


def flag(name: str) -> str:
    return "--" + name.rstrip("_").replace("_", "-")


def _address(text: str) -> int:
    return int(text, base=0)


def parameter(name: str, kind: Any) -> inspect.Parameter:
    """An option that is None unless it is given."""
    about = OPTIONS[name]
    shown = about.default is not None and about.kind is not bool and name not in _UNSHOWN
    whose = "hd" if about.panel == "Core" else "default"
    text = about.help + (f" [dim]\\[{whose}: {about.default}][/]" if shown else "")
    flags, metavar = flag(name), {int: "N", Path: "FILE", str: "NAME"}.get(about.kind)
    if name == "max_size":
        metavar = "WxH"
    if about.kind is bool:  # a switch that a preset or a file has set needs a way to be turned off
        flags += f"/--no-{flags[2:]}"
    parser = _address if name in ADDRESSES else None
    option = typer.Option(
        flags, metavar=metavar, help=text, rich_help_panel=about.panel, parser=parser
    )
    typed = Annotated[kind | None, option]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=typed)


class Core(Group):
    """One core, as it is built."""

    def __init__(self, **values: Any) -> None:
        self.given = {name: value for name, value in values.items() if value not in (None, [])}

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        return [parameter(n, about.kind) for n, about in OPTIONS.items() if n not in _AT_WORK]

    def design(self) -> "Design":
        return design_of(self.given)


class CoreOfEncoder(Core):
    """One core, which gets its QP from the stream."""

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        return [each for each in super().parameters() if each.name != "qp"]


class CoreAtWork(Core):
    """One core, with the memory that it reads and the distance of its references."""

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        return [parameter(name, about.kind) for name, about in OPTIONS.items()]


def says_nothing_of_the_core(given: dict[str, Any]) -> bool:
    return given.keys() <= {*_AT_WORK}


def design_of(given: dict[str, Any], notify: Callable[[str], None] = say) -> "Design":
    """The options go over the configuration file, and that over the preset."""
    from mvcore.runs.design import Design
    from mvcore_model.memory import Memory

    if says_nothing_of_the_core(given):
        given = {"preset": DEFAULT, **given}
    start, file = preset(given.get("preset", "hd")), given.get("config")
    options = {n: v for n, v in given.items() if n not in ("preset", "config", *_AT_WORK)}
    base = _changes(start)
    if file:
        config, settings = tomlfile.load(file, base, options, notify)
    else:
        config, settings = tomlfile.build(base, options)
    chosen = {*options, *(tomlfile.values_in(file) if file else ())}
    memory = Memory.named(given.get("memory", "ideal"))
    return Design(
        config,
        settings,
        replace(memory, **{name: given[name] for name in _MEMORY if name in given}),
        given.get("distance", 1),
        grows="max_size" not in {*base, *chosen},
        files=(file,) if file else (),
        keeps_lambda="lambda_" in chosen,
        forward=given.get("forward"),
        device=start.device,
    )


def _changes(start: Preset) -> dict[str, Any]:
    """What a preset changes from the defaults."""
    config, settings = start.config, start.settings
    changes = {
        each.name: getattr(chosen, each.name)
        for chosen in (config, settings)
        for each in fields(chosen)
        if getattr(chosen, each.name) != each.default
    }
    if config.plan.skips_repeats:
        del changes["budgeted"]  # it comes with the search, and must not pass to another
    return changes
