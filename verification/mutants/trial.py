"""Runs tests of the suite, as they are, on a design with a fault in it."""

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

# Of processor time for one simulation. A test that a fault makes hang has failed.
SECONDS = 300

BUILDS = ("for_cocotb", "for_harness")

Planter = Callable[[str, str], str]


class Trial:
    """Stands between some tests and their builds. `planter` turns Verilog, given with its top's
    name, into the same with faults that `+fault=N` chooses among."""

    def __init__(self, tests: Sequence[pytest.Item], planter: Planter, folder: Path) -> None:
        self._tests, self._planter, self._folder = tests, cache(planter), folder

    def failure(self, fault: int) -> str | None:
        """What the first test that fails says. Fault 0 is none."""
        used = []

        def build(
            real: Callable[..., Path], verilog: str, top: str, *more: str, **options: Any
        ) -> Path:
            used.append(real(self._planter(verilog, top), top, *more, **options))
            return self._launcher(used[-1], fault)

        planting = {name: partial(build, getattr(builds, name)) for name in BUILDS}
        with patch.dict(vars(builds), planting):
            for test in self._tests:
                used.clear()
                reports = runtestprotocol(test, log=False)
                said = next((_cause(report) for report in reports if report.failed), None)
                if not used:
                    raise ToolError(f"{test.nodeid} simulated nothing: {said}")
                if said:
                    return said
        return None

    def _launcher(self, simulator: Path, fault: int) -> Path:
        launcher = self._folder / "simulator"
        launcher.write_text(
            f"#!/bin/sh\nulimit -t {SECONDS}\n"
            f'COCOTB_MAX_FAILURES=1 exec {shlex.quote(str(simulator))} "$@" +fault={fault}\n'
        )
        launcher.chmod(0o755)
        return launcher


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
