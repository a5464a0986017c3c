"""What a user can see of mvcore. The recorder runs these on a release, and the tests today."""

import io
import re
import runpy
import sys
from contextlib import chdir, redirect_stdout
from dataclasses import fields
from pathlib import Path
from unittest.mock import patch

import mvcore
from mvcore.cli import main
from mvcore_synth.folder import header
from release import video

RECORDED = Path(__file__).parent / "recorded"
COLUMNS = ("x", "y", "w", "h", "mvx", "mvy", "sad", "mode", "intra", "points", "work")
SMOOTHED = ("confidence", "moving")

# The options behind each stored vector file.
WRITERS = {
    "fades": "--subpel half --metric variance --decision variance",
    "parts": "--search zonal --block 32 --partitions all --lambda 4",
    "flow": "--preset flow --forward",
}


def run(*arguments):
    assert main([str(argument) for argument in arguments]) == 0, arguments


def write_vectors(path, scratch):
    clip = video.write_y4m(scratch / "small.y4m", (61, 30), 3)
    run("estimate", clip, *WRITERS[path.stem].split(), "-o", path)


def results(case, **more):
    """For each pair of frames, its PSNR and then its rows, as text.

    A case reads `72x40 frames=4 search=diamond lambda_=4`, and also seeds its own video. A search's
    file is looked for in the working folder.
    """
    size, *words = case.split()
    options = {name: _value(text) for name, text in (word.split("=") for word in words)} | more
    count, distance = options.pop("frames"), options.pop("distance", 1)
    if "preset" in options:
        config, settings = (one := mvcore.preset(options["preset"])).config, one.settings
    else:
        built = {each.name for each in fields(mvcore.Config)}
        config = mvcore.Config(**{name: options[name] for name in options.keys() & built})
        settings = mvcore.Settings(**{name: options[name] for name in options.keys() - built})
    frames = video.frames(case, _value(size), count, speed=min(config.range, 12))
    return [
        [f"{field.psnr:.4f}", *rows_as_text(field, COLUMNS + SMOOTHED * config.smooth)]
        + [",".join(map(str, field.statistics or ()))] * config.statistics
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


def registers(core):
    """The register map and the result word: the C header of a preset or of a stored TOML file."""
    if core.endswith(".toml"):
        text = header(*mvcore.load_config(RECORDED / core))
    else:
        text = header(mvcore.preset(core).config, mvcore.preset(core).settings)
    defined = re.findall(r"^#define (?!MVCORE_VERSION_VALUE)(\w+) (\d\w*?)u?\b", text, re.M)
    structs = re.findall(r"^(struct \w+) \{(.*?)^\};", text, re.M | re.S)
    return {name: int(value, 0) for name, value in defined} | {
        name: re.findall(r"^ +(\w+ \w+);", body, re.M) for name, body in structs
    }


def unpack(files, folder):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def outcome(program, folder):
    """What a program prints, but for long decimals and clocks, and the files that it writes."""
    clip = video.write_y4m(folder / "clip.y4m", (48, 32), 3)
    given = {"sweep.py": [clip.name], "stabilise.py": [clip.name, "steady.gif"]}
    before = set(folder.iterdir())
    with (
        chdir(folder),
        redirect_stdout(io.StringIO()) as printed,
        patch.object(sys, "argv", [program.name, *given.get(program.name, [])]),
        patch.object(sys, "path", [str(program.parent), *sys.path]),
    ):
        frames = list(video.frames("snippet", (48, 32), 3, speed=4))
        runpy.run_path(str(program), {"frames": frames}, "__main__")
    text = re.sub(r"\d+\.\d{3,}|[\d.]+(?= clocks)", "N", printed.getvalue())
    return [text, *sorted(path.name for path in set(folder.iterdir()) - before)]
