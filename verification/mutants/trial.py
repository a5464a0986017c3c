"""Runs tests of the suite, as they are, on a design with a fault in it."""

import os
import shlex
from collections.abc import Callable, Sequence
from contextlib import chdir
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import pytest
from _pytest.runner import runtestprotocol

from mvcore_cosim import builds
from mvcore_model.errors import ToolError
from verification import stimuli

# A test that a fault makes hang has failed. A simulation may take so many times the processor time
# that all those of its test took with no fault, and so many seconds more.
PATIENCE, SPARE_SECONDS = 4, 5

BUILDS = ("for_cocotb", "for_harness")

Planter = Callable[[str, str], str]


class Trial:
    """Stands between some tests and their builds. `planter` turns Verilog, given with its top's
    name, into the same with faults that `+fault=N` chooses among."""

    def __init__(self, tests: Sequence[pytest.Item], planter: Planter, folder: Path) -> None:
        self._tests, self._planter, self._folder = tests, cache(planter), folder
        self._seconds: dict[pytest.Item, float] = {}

    def failure(self, fault: int) -> str | None:
        """What the first test that fails says. Fault 0 is none, and must be tried first."""
        building: list[float] = []

        def build(
            real: Callable[..., Path], verilog: str, top: str, *more: str, **options: Any
        ) -> Path:
            before = _spent()
            simulator = real(self._planter(verilog, top), top, *more, **options)
            building.append(_spent() - before)
            limit = int(PATIENCE * self._seconds[test]) + SPARE_SECONDS if fault else "unlimited"
            return self._launcher(simulator, fault, limit)

        planting = {name: partial(build, getattr(builds, name)) for name in BUILDS}
        with patch.dict(vars(builds), planting):
            for test in self._tests:
                building.clear()
                before, reports = _spent(), runtestprotocol(test, log=False)
                self._seconds.setdefault(test, _spent() - before - sum(building))
                said = next((_cause(report) for report in reports if report.failed), None)
                if not building:
                    raise ToolError(f"{test.nodeid} simulated nothing: {said}")
                if said:
                    return said
        return None

    def _launcher(self, simulator: Path, fault: int, seconds: int | str) -> Path:
        launcher = self._folder / simulator.parents[1].name  # a test may run several at once
        launcher.write_text(
            f"#!/bin/sh\nulimit -t {seconds}\n"
            f'COCOTB_MAX_FAILURES=1 exec {shlex.quote(str(simulator))} "$@" +fault={fault}\n'
        )
        launcher.chmod(0o755)
        return launcher


def _spent() -> float:
    """The processor time of the child processes that have ended."""
    times = os.times()
    return times.children_user + times.children_system


def _cause(report: Any) -> str:
    return report.longrepr.reprcrash.message.partition("\n")[0].rpartition("Error: ")[2]


def in_pytest(tests: Sequence[str], planter: Planter, work: Callable[[Trial], None]) -> None:
    """Have pytest collect some tests, and then let `work` run them as often as it likes."""
    errors: list[BaseException] = []

    class Plugin:
        def pytest_runtestloop(self, session: pytest.Session) -> bool:
            with TemporaryDirectory() as folder, chdir(folder):  # for the waveforms
                try:
                    work(Trial(session.items, planter, Path(folder)))
                except ToolError as error:
                    errors.append(error)
            return True

    options = ["-qq", "--no-summary", "--capture=sys", "--tb=line", "-p", "no:cacheprovider"]
    # A core's stimuli are the same each time, and take longer to find than most faults do.
    with patch.object(stimuli, "runs", cache(stimuli.runs)):
        status = pytest.main([*options, *tests], [Plugin()])
    if errors or status:
        raise errors[0] if errors else ToolError(f"pytest cannot run {', '.join(tests)}")
