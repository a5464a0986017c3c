"""Write `recorded/` from the release. From `tests/`, with a checkout of 871395f installed:

python -m release.record PATH/OF/THAT/CHECKOUT
"""

import json
import re
import shutil
import sys
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory

import mvcore
from release import observe, spread
from release.observe import PRESETS, RECORDED, released

CORES = {name: ("--preset", name) for name in PRESETS} | {"wavelet": ("--domain", "wavelet")}
COMMANDS = ("", "estimate", "profile", "compare", "encode", "cosim", "verilog", "synth", "setup")
CALLS = (
    *("Config", "Settings", "Memory", "estimate", "Estimator", "Estimator.pair"),
    *("open_clip", "load_vectors"),
)


def save(name, table):
    """JSON with one entry on each line, so that a change shows as one line."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    (RECORDED / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_exports(scratch):
    """`interfaces` gives each fact's values, and for each value the exports that have it."""
    facts = {}
    released("").parent.mkdir()
    for core, options in CORES.items():
        for bus in ("stream", "axi"):
            folder = scratch / core / bus
            observe.run("verilog", *options, "--bus", bus, "-o", folder)
            for fact, value in observe.interfaces(folder).items():
                facts.setdefault(fact, {}).setdefault(value, []).append(f"{core}/{bus}")
        shutil.copyfile(folder / "mvcore.toml", released(core))
    ordered = sorted(facts.items())
    save("interfaces", {fact: {v: " ".join(on) for v, on in has.items()} for fact, has in ordered})


def record_results():
    """A case, and below it a line for each pair of frames."""
    blocks = (
        "\n".join([case, *(" ".join(pair) for pair in observe.results(case))])
        for case in spread.cases()
    )
    heading = f"A case; then for each pair its PSNR and its rows: {','.join(observe.COLUMNS)}"
    (RECORDED / "results.txt").write_text("\n\n".join([heading, *blocks]) + "\n")


def record_manual(checkout):
    """The snippets that run on their own. The other two are parts of the examples."""
    snippets = {}
    for page in ("README.md", "docs/python.md", "docs/cosimulation.md"):
        for number, code in enumerate(_code(checkout / page, "python"), 1):
            if "import " in code:
                printed = observe.printed_by(code)
                snippets[f"{page} {number}"] = {"code": code, "prints": printed}
    save("snippets", snippets)
    (configuration,) = _code(checkout / "docs/formats.md", "toml")
    released("manual").write_text(configuration)


def _code(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def record(checkout, scratch):
    if not Path(mvcore.__file__).is_relative_to(checkout):
        sys.exit(f"mvcore is imported from {mvcore.__file__}, not from {checkout}")
    shutil.rmtree(RECORDED, ignore_errors=True)
    (RECORDED / "vectors").mkdir(parents=True)
    for source in (checkout / "examples").rglob("*"):
        if source.suffix in (".py", ".v"):
            copy = RECORDED / source.relative_to(checkout)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
    record_exports(scratch)
    record_results()
    record_manual(checkout)
    for core in observe.WRITERS:
        for kind in ("csv", "json", "npz"):
            observe.write_vectors(core, RECORDED / "vectors" / f"{core}.{kind}", scratch)
    save("clocks", {name: observe.clocks(name, scratch) for name in PRESETS})
    save("flags", {command: observe.flags(command) for command in COMMANDS})
    save("keys", {line: observe.json_keys(line, scratch) for line in observe.JSON_COMMANDS})
    save("calls", {name: observe.parameters(attrgetter(name)(mvcore)) for name in CALLS})


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        record(Path(sys.argv[1]).resolve(), Path(temporary))
