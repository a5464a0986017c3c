"""What a user can see of mvcore, through the released API and command line alone.

The recorder runs these on the release, and the tests on today's code.
"""

import inspect
import io
import json
import os
import re
from contextlib import chdir, redirect_stdout
from dataclasses import fields
from pathlib import Path
from unittest.mock import patch

import mvcore
from mvcore.cli import main
from release import video

RECORDED = Path(__file__).parent / "recorded"
PRESETS = ("small", "hd", "exact", "wide", "mpeg2", "fades", "hevc", "uhd")
COLUMNS = ("x", "y", "w", "h", "mvx", "mvy", "sad", "mode", "intra", "points", "work")

# The commands whose JSON needs no placer. `cosim` shares its build with the manual's snippet.
JSON_COMMANDS = (
    "estimate clip.y4m",
    "profile clip.y4m",
    "profile clip.y4m --search diamond --partitions symmetric --lambda 4",
    "compare clip.y4m --search diamond,adaptive --coded --jobs 1",
    "encode clip.y4m -o clip.m2v",
    "cosim clip.y4m --search diamond --frames 2",
    "verilog -o out",
)

# The cores whose vector files are kept.
WRITERS = {
    "fades": "--subpel half --metric variance --decision variance",
    "parts": "--search zonal --block 32 --partitions all --lambda 4",
}


def recorded(name):
    return json.loads((RECORDED / f"{name}.json").read_text())


def released(core):
    """The configuration file that the release wrote for a core, which spells out every option."""
    return RECORDED / "configurations" / f"{core}.toml"


def run(*arguments):
    """What a command line prints."""
    with redirect_stdout(io.StringIO()) as printed:
        status = main([str(argument) for argument in arguments])
    assert status == 0, f"mvcore {arguments} ended with status {status}"
    return printed.getvalue()


def results(case):
    """For each pair of frames, its PSNR and then its rows, as text.

    A case reads `72x40 frames=4 search=diamond lambda_=4`, and also seeds its own video.
    """
    size, *words = case.split()
    options = {name: _value(text) for name, text in (word.split("=") for word in words)}
    count, distance = options.pop("frames"), options.pop("distance", 1)
    if options.get("search", "").endswith(".py"):
        options["search"] = str(RECORDED / options["search"])
    built = {each.name for each in fields(mvcore.Config)}
    config = mvcore.Config(**{name: options[name] for name in options.keys() & built})
    settings = mvcore.Settings(**{name: options[name] for name in options.keys() - built})
    frames = video.frames(case, _value(size), count, speed=min(config.range, 12))
    return [
        [f"{field.psnr:.4f}", *rows_as_text(field, COLUMNS)]
        for field in mvcore.estimate(frames, config, settings, distance=distance)
    ]


def _value(text):
    if re.fullmatch(r"\d+x\d+", text):
        return tuple(map(int, text.split("x")))
    return int(text) if text.isdigit() else {"True": True, "False": False}.get(text, text)


def rows_as_text(field, columns):
    return [
        ",".join(
            field.modes[value] if name == "mode" else f"{value:.12g}"
            for name, value in zip(columns, row, strict=True)
        )
        for row in field.rows[list(columns)].tolist()
    ]


def clocks(core, folder):
    """Clocks a block on a CIF clip, and the MHz that the bound asks for at each video format."""
    clip = video.write_y4m(folder / "cif.y4m", (352, 288), 4)
    profile = json.loads(run("profile", clip, "--config", released(core), "--json"))
    bounds = {f"MHz at {name}": mhz["bound"] for name, mhz in profile["clock_mhz"].items()}
    return {name: profile["cycles"][name] for name in ("mean", "bound")} | bounds


def interfaces(folder):
    """Of an exported folder: its files, each top module's ports, and the header's contents."""
    found = {f"file {path.name}": "written" for path in folder.iterdir()}
    for module in ("mvcore", "mvcore_lifting"):
        if f"file {module}.v" in found:
            found |= _ports((folder / f"{module}.v").read_text(), module)
    header = (folder / "mvcore.h").read_text()
    for name, value in re.findall(r"^#define (\w+) (\S+)", header, re.M):
        if name != "MVCORE_VERSION_VALUE":
            found[f"constant {name}"] = str(int(value.removesuffix("u"), 0))
    for name, body in re.findall(r"^struct (\w+) \{(.*?)^\};", header, re.M | re.S):
        found[f"struct {name}"] = ", ".join(re.findall(r"^ +(\w+ \w+);", body, re.M))
    return found


def _ports(verilog, module):
    body = re.search(rf"^module {module}\(.*?^endmodule", verilog, re.M | re.S)[0]
    declared = re.findall(
        r"^ *(input|output|inout) (?:signed )?(?:\[(\d+):0\] )?(\w+);", body, re.M
    )
    return {f"port {module}.{name}": f"{way} {int(top or 0) + 1}" for way, top, name in declared}


def flags(command):
    """The options that a command's help lists. The command "" is mvcore itself."""
    with patch.dict(os.environ, COLUMNS="200"):
        text = re.sub(r"\x1b\[[\d;]*m", "", run(*command.split(), "--help"))
    return sorted(" ".join(re.findall(r"^\W \*? {0,3}((?:-[-\w]+ +)+)", text, re.M)).split())


def json_keys(command, folder):
    """Every path through a command's JSON, such as `cycles.mean`."""
    video.write_y4m(folder / "clip.y4m", (64, 48), 3)
    with chdir(folder):
        return sorted(set(_paths(json.loads(run(*command.split(), "--json")))))


def _paths(value, prefix=""):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, prefix)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield prefix + key
            yield from _paths(item, f"{prefix}{key}.")


def write_vectors(core, path, folder):
    clip = video.write_y4m(folder / "small.y4m", (61, 30), 3)
    run("estimate", clip, *WRITERS[core].split(), "-o", path)


def parameters(function):
    """The names that a call may give by position, in their order, and all that it may give."""
    given = inspect.signature(function).parameters.values()
    return {
        "positional": [one.name for one in given if one.kind == one.POSITIONAL_OR_KEYWORD],
        "all": [one.name for one in given],
    }


def printed_by(snippet):
    """What a snippet of the manual prints, but for the PSNR of the generated scene."""
    with redirect_stdout(io.StringIO()) as printed:
        exec(snippet, {"frames": list(video.frames("snippet", (48, 32), 3, speed=4))})
    return re.sub(r"\d+\.\d{3,}", "PSNR", printed.getvalue())
