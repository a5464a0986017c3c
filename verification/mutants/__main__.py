"""`python -m verification.mutants [TARGET ...]`: ends with the counts, and fails on a survivor.

A run that is cut off goes on after the faults that have been tried.
"""

import argparse
import re
import sys
from collections import Counter
from functools import partial
from pathlib import Path
from typing import NamedTuple

from mvcore_model.errors import ToolError
from verification.ledger import Ledger
from verification.mutants.equivalence import unchanged_module
from verification.mutants.excuses import excuse_for
from verification.mutants.faults import Fault, draw, every, find, plant
from verification.mutants.netlist import Operator, operators
from verification.mutants.targets import TARGETS
from verification.mutants.trial import Trial, in_pytest

FATES = ("caught", "equivalent", "explained", "survived")


class Verdict(NamedTuple):
    fate: str
    fault: str
    why: str

    def __str__(self) -> str:
        return f"{self.fate:<11}{self.fault}"[:140] + f"\n{'':<11}{self.why}"[:140]


class Campaign:
    """The faults of one target, drawn from the design that its first test builds. With no seed,
    all that match `only` are taken."""

    def __init__(self, name: str, seed: int | None, only: str, ledger: Ledger) -> None:
        self._name, self._target, self._seed, self._only = name, TARGETS[name], seed, only
        self._verilog, self._faults, self._ledger = "", list[Fault](), ledger
        self._verdicts: list[Verdict] = []

    def run(self) -> list[Verdict]:
        in_pytest(self._target.tests, self._plant, self._try)
        return self._verdicts

    def _plant(self, verilog: str, top: str) -> str:
        everywhere = operators(verilog, top)
        if not self._verilog:
            self._verilog = verilog
            self._draw(everywhere)
        return plant(verilog, find(self._faults, everywhere))

    def _draw(self, everywhere: list[Operator]) -> None:
        for stage, paths in self._target.stages.items():
            within = [at for at in everywhere if re.fullmatch(paths, at.path)]
            if not within:
                raise ToolError(f"the design has no stage {stage}")
            self._faults += (
                every(within, self._only) if self._seed is None else draw(within, self._seed)
            )

    def _try(self, trial: Trial) -> None:
        if said := trial.failure(0):
            raise ToolError(f"the tests fail with no fault: {said}")
        for number, fault in enumerate(self._faults, 1):
            if re.search(self._only, str(fault)):
                work = partial(self._fate, trial, number, fault)
                fate, why = self._ledger.part(f"{self._name}-{fault.digest}", work)
                self._verdicts.append(Verdict(fate, str(fault), why))
                print(self._verdicts[-1], file=sys.__stdout__, flush=True)

    def _fate(self, trial: Trial, number: int, fault: Fault) -> tuple[str, str]:
        if said := trial.failure(number):
            return "caught", said
        excuse = excuse_for(self._name, fault)
        if excuse and unchanged_module(excuse.blurred(self._verilog), excuse.rest(fault)):
            return "explained", excuse.reason
        if module := unchanged_module(self._verilog, fault):
            return "equivalent", f"proved to change no output of {module}"
        return "survived", f"in {fault.at.module}: {fault.at.target} = {fault.at.expression}"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m verification.mutants")
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--seed", type=int, default=1, help="draws other faults")
    parser.add_argument("--only", default="", help="a pattern that a fault's line must contain")
    parser.add_argument("--every", action="store_true", help="draws none, and tries all that match")
    options, verdicts = parser.parse_args(), list[Verdict]()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"there is no target {', '.join(sorted(unknown))}")
    seed = None if options.every else options.seed
    ledger = Ledger(Path(f"build/mutants/{'every' if options.every else seed}"), also=("tests",))
    for name in options.targets or TARGETS:
        campaign = Campaign(name, seed, options.only, ledger)
        try:
            tried = campaign.run() if options.only else ledger.part(name, campaign.run)
        except ToolError as error:
            sys.exit(f"{name}: {error}")
        verdicts += map(Verdict._make, tried)
    fates = Counter(verdict.fate for verdict in verdicts)
    if survivors := [verdict for verdict in verdicts if verdict.fate == "survived"]:
        print("The survivors:", *survivors, sep="\n")
    print(f"{fates.total()} faults:", ", ".join(f"{fates[fate]} {fate}" for fate in FATES))
    return int(fates["survived"] > 0 or not fates)


if __name__ == "__main__":
    sys.exit(main())
