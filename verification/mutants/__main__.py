"""`python -m verification.mutants [TARGET ...]`: ends with the counts, and fails on a survivor."""

import argparse
import re
import sys
from collections import Counter

from mvcore_model.errors import ToolError
from verification.mutants.equivalence import unchanged_module
from verification.mutants.excuses import excuse_for
from verification.mutants.faults import Fault, draw, find, plant
from verification.mutants.netlist import Operator, operators
from verification.mutants.targets import TARGETS
from verification.mutants.trial import Trial, in_pytest

FATES = ("caught", "equivalent", "explained", "survived")


class Campaign:
    """The faults of one target, drawn from the design that its first test builds."""

    def __init__(self, name: str, seed: int, only: str) -> None:
        self._name, self._target, self._seed, self._only = name, TARGETS[name], seed, only
        self._verilog, self._faults, self._fates = "", list[Fault](), Counter[str]()

    def run(self) -> Counter[str]:
        in_pytest(self._target.tests, self._plant, self._try)
        return self._fates

    def _plant(self, verilog: str, top: str) -> str:
        everywhere = operators(verilog, top)
        if not self._verilog:
            self._verilog = verilog
            self._draw(everywhere)
        return plant(verilog, find(self._faults, everywhere))

    def _draw(self, everywhere: list[Operator]) -> None:
        for stage, paths in self._target.stages.items():
            drawn = draw([at for at in everywhere if re.fullmatch(paths, at.path)], self._seed)
            if not drawn:
                raise ToolError(f"the design has no stage {stage}")
            self._faults += drawn

    def _try(self, trial: Trial) -> None:
        if said := trial.failure(0):
            raise ToolError(f"the tests fail with no fault: {said}")
        for number, fault in enumerate(self._faults, 1):
            if re.search(self._only, str(fault)):
                said = trial.failure(number)
                fate, why = ("caught", said) if said else self._uncaught(fault)
                self._fates[fate] += 1
                lines = f"{fate:<11}{fault}"[:100], f"{'':<11}{why}"[:140]
                print(*lines, sep="\n", file=sys.__stdout__, flush=True)

    def _uncaught(self, fault: Fault) -> tuple[str, str]:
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
    options, fates = parser.parse_args(), Counter[str]()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"there is no target {', '.join(sorted(unknown))}")
    for name in options.targets or TARGETS:
        try:
            fates += Campaign(name, options.seed, options.only).run()
        except ToolError as error:
            sys.exit(f"{name}: {error}")
    print(f"{fates.total()} faults:", ", ".join(f"{fates[fate]} {fate}" for fate in FATES))
    return int(fates["survived"] > 0 or not fates)


if __name__ == "__main__":
    sys.exit(main())
