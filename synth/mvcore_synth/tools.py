"""Runs Yosys and nextpnr, as the `fpga` extra installs them."""

import re
import subprocess
import sys
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from mvcore_model.errors import ToolError


def tool_version(tool: str) -> str:
    """The installed version of `yosys`, `nextpnr-ecp5` or `nextpnr-ice40`."""
    try:
        return version(f"yowasp-{tool}")
    except PackageNotFoundError:
        raise ToolError(f"{tool} is not installed: run pip install 'mvcore[fpga]'") from None


def run(tool: str, arguments: list[str], folder: Path) -> None:
    """Run a tool on files in `folder`, which it must be given by their bare names."""
    module = tool.replace("-", "_")
    program = f"import sys, yowasp_{module} as tool; sys.exit(tool.run_{module}(sys.argv[1:]))"
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        raise ToolError(_cause(tool, done.stdout))


def _cause(tool: str, log: str) -> str:
    short = [
        f"{needed} {kind} of {present}"
        for kind, needed, present in re.findall(r"(\w+): +(\d+)/ *(\d+) +\d+%", log)
        if int(needed) > int(present)
    ]
    if short:
        return f"the design does not fit the device: it needs {' and '.join(short)}"
    lines = re.findall(r"ERROR: (.*)", log) or log.strip().splitlines()[-1:] or ["no message"]
    return f"{tool} failed: {lines[0]}"
