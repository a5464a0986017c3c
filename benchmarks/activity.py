"""What elimination saves of the activity that stands in for dynamic power."""

from dataclasses import replace

from benchmarks.clips import read
from benchmarks.elimination import CLIP, FULL, METHODS
from benchmarks.manual import Table, section
from mvcore import Config, profile

FRAMES = 5
CORES = {"`full`, range 15, one lane": FULL, "`hd`": Config()}


@section
def elimination() -> Table:
    frames, rows, targets = read(CLIP, FRAMES), [], {}
    for name, core in CORES.items():
        runs = {
            method: profile(frames, replace(core, eliminate=method), activity=True)
            for method in ("none", *METHODS)
        }
        for method, run in runs.items():
            assert run.activity and run.toggles_per_block and runs["none"].toggles_per_block
            counts = (
                run.cycles.mean,
                run.toggles_per_block,
                100 * run.toggles_per_block / runs["none"].toggles_per_block,
                sum(stage["register_toggles"] for stage in run.activity.values()),
                run.ram_reads_per_block or 0,
                run.ram_writes_per_block or 0,
            )
            rows.append((name, f"`{method}`", *map(round, counts)))
        targets[f"{name} keeps its total SAD"] = len({run.sad for run in runs.values()}) == 1
    head = ("Core", "`--eliminate`", "Clocks", "Toggles", "Toggles, %", "Toggles of registers")
    return Table((*head, "RAM reads", "RAM writes"), rows, targets)
