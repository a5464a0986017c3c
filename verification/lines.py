"""Verilator's line and branch coverage of the exported Verilog, under the test suite's runs.

Yosys writes a multiplexer for every condition, so the branches are where untried logic shows.
"""

import argparse
import re
import tempfile
from collections import Counter
from pathlib import Path
from unittest import mock

from mvcore_cosim import builds
from mvcore_cosim.lockstep import TOP
from mvcore_model.config import Config
from mvcore_synth.export import core_verilog
from verification import stimuli
from verification.cores import CORES
from verification.watch import watch

# A point of Verilator's coverage file: its fields, each a key and a value, and then its count.
POINT = re.compile(r"^C '(.*)' (\d+)$", re.MULTILINE)
FIELD = re.compile("\x01([^\x02]+)\x02([^\x01]*)")

# Points, by their kind and by whether they were reached.
Tally = Counter[tuple[str, bool]]


def points(config: Config) -> list[tuple[dict[str, str], int]]:
    """From a build of its own, since counting slows a simulator down."""
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(builds, "_VERILATE", (*builds._VERILATE, "--coverage-line")),
        mock.patch.object(builds, "_COMPILE", (*builds._COMPILE, "-DVM_COVERAGE=1")),
    ):
        file = Path(folder, "coverage.dat")
        watch(config, stimuli.runs(config), f"+verilator+coverage+file+{file}")
        found = POINT.findall(file.read_text())
    return [(dict(FIELD.findall(fields)), int(count)) for fields, count in found]


def _stage(module: str) -> str:
    """The integer stage is most of a core, so each of its components counts as one."""
    return re.sub(r"^integer_stage_(?=[a-z])|_stage", "", module).split("_")[0]


def report(name: str, listed: bool) -> Tally:
    source = core_verilog(CORES[name], TOP).splitlines()
    tally, missed = Tally(), []
    for point, count in points(CORES[name]):
        kind, module = point["page"].removeprefix("v_").split("/")
        tally[kind, count > 0] += 1
        if not count:
            missed.append((module.removeprefix(f"{TOP}_inner_"), int(point["l"]), point["o"]))
    stages = Counter(_stage(module) for module, _, _ in missed)
    print(f"{name}: {_shares(tally)}; unreached: {dict(stages.most_common())}", flush=True)
    for module, line, arm in sorted(missed) if listed else ():
        print(f"  {module}:{line} {arm}: {source[line - 1].strip()[:120]}")
    return tally


def _shares(tally: Tally) -> str:
    shares = []
    for kind in ("line", "branch"):
        reached, total = tally[kind, True], tally[kind, True] + tally[kind, False]
        shares.append(f"{kind} {reached} of {total} ({reached / total:.1%})")
    return ", ".join(shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cores", nargs="+", choices=CORES, default=CORES, metavar="NAME")
    parser.add_argument("--list", action="store_true", help="show each line that is not reached")
    arguments = parser.parse_args()
    tallies = [report(name, arguments.list) for name in arguments.cores]
    print(f"together: {_shares(sum(tallies, Tally()))}")


if __name__ == "__main__":
    main()
