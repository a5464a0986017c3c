"""Runs sections (`far.quality`), files of them (`far`) or all, and writes their tables.

The exit status is 1 if a target is missed. A run of all that is cut off goes on after the
finished sections, unless the source has changed.
"""

import sys
import warnings
from functools import partial

from benchmarks import manual
from benchmarks.clips import NoClips
from verification.ledger import Ledger


def measure(name: str) -> list[str]:
    """Write a section's table, and give the targets that it misses."""
    table = manual.sections()[name]()
    markdown = table.markdown()
    manual.write(name, markdown)
    print(f"{name}\n\n{markdown}", flush=True)
    return [f"MISSED: {target}" for target, met in table.targets.items() if not met]


def main(wanted: list[str]) -> int:
    files = {name: name.partition(".")[0] for name in manual.sections()}
    if unknown := set(wanted) - {*files, *files.values()}:
        sys.exit(f"no section {min(unknown)}: there are {', '.join(files)}")
    chosen = [name for name, file in files.items() if not wanted or {name, file} & set(wanted)]
    # The tables of `routed` quote the others, so they come last, and follow every run.
    routed = [name for name, file in files.items() if file == "routed"]
    ledger = Ledger(manual.ROOT / "build" / "bench")
    faults: list[str] = []
    for name in (name for name in chosen if name not in routed):
        try:
            faults += measure(name) if wanted else ledger.part(name, partial(measure, name))
        except NoClips as reason:
            faults.append(f"NOT RUN: {name}, since {reason}")
    for name in routed:
        if name in chosen:
            faults += measure(name)
        else:
            manual.write(name, manual.sections()[name]().markdown())
    if not wanted:
        ledger.clear()
    print(*faults or ["every target is met"], sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".* at the limit of --range")  # short ranges are measured too
    sys.exit(main(sys.argv[1:]))
