"""The tools' environment for the tests that need Icarus Verilog."""

import shutil

import pytest

from mvcore_cosim import toolbox


def with_icarus():
    """Where there is none, the test is skipped."""
    environment = toolbox.environment()
    if not shutil.which("iverilog", path=environment["PATH"]):
        pytest.skip("needs Icarus Verilog, which `mvcore setup` installs")
    return environment
