"""Adds a release to `recorded/`. From `tests/`, with a checkout of that release installed:

    python -m release.record PATH/OF/THAT/CHECKOUT COMMIT

First give `results.txt` a line for each new case, and name the files to store below. What earlier
releases left stays as it is.
"""

import json
import re
import shutil
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import mvcore
from release import observe
from release.observe import RECORDED

VECTORS = ("flow.csv", "flow.json", "flow.npz")
CONFIGURATIONS = {
    "hevc.toml": "--preset hevc",
    "writer.toml": "--preset flow --bus axi --writer --address-width 40 --axi-cache 15",
}
EXAMPLES = ("*.py", "embedded/*.py", "embedded/*.v")


def save(folder, name, table):
    """JSON with one entry on each line."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def programs(checkout):
    """The examples, and those snippets of the manual that run on their own."""
    examples = (path for pattern in EXAMPLES for path in (checkout / "examples").glob(pattern))
    found = {str(path.relative_to(checkout)): path.read_text() for path in sorted(examples)}
    for page in [checkout / "README.md", *sorted(checkout.glob("docs/*.md"))]:
        snippets = re.findall(r"^```python\n(.*?)^```", page.read_text(), re.M | re.S)
        whole = (code for code in snippets if "import " in code and "add_to(soc)" not in code)
        found |= {f"{page.stem}{number}.py": code for number, code in enumerate(whole, 1)}
    return found


def record(checkout, folder, scratch):
    if not Path(mvcore.__file__).is_relative_to(checkout):
        sys.exit(f"mvcore is imported from {mvcore.__file__}, not from {checkout}")
    folder.mkdir(exist_ok=True)
    for name in VECTORS:
        observe.write_vectors(folder / name, scratch)
    for name, options in CONFIGURATIONS.items():
        observe.run("verilog", *options.split(), "-o", scratch / name)
        shutil.copyfile(scratch / name / "mvcore.toml", folder / name)
    cores = [*mvcore.presets(), *(str(p.relative_to(RECORDED)) for p in RECORDED.glob("*/*.toml"))]
    save(folder, "registers", {core: observe.registers(core) for core in sorted(cores)})

    save(folder, "programs", files := programs(checkout))
    observe.unpack(files, scratch)
    mains = (name for name in files if "/" not in name or re.search("run|sweep|stabilise", name))
    save(folder, "outcomes", {name: observe.outcome(scratch / name, scratch) for name in mains})

    heading, *cases = (RECORDED / "results.txt").read_text().strip().split("\n\n")
    with chdir(scratch):
        for at, case in enumerate(cases):
            if "\n" not in case:
                cases[at] = "\n".join([case, *map(" ".join, observe.results(case))])
    (RECORDED / "results.txt").write_text("\n\n".join([heading, *cases]) + "\n")


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        record(Path(sys.argv[1]).resolve(), RECORDED / sys.argv[2], Path(temporary))
