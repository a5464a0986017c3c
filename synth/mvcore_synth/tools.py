"""Runs Yosys and nextpnr, as the `fpga` extra installs them."""

import math
import os
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from mvcore_model.errors import ToolError
from mvcore_model.host import cache

# Steps of the router that may pass without fewer connections being left.
ROUTER_PATIENCE = 300_000


def tool_version(tool: str) -> str:
    """The installed version of `yosys`, or of a nextpnr such as `nextpnr-ecp5`."""
    try:
        return version(f"yowasp-{tool}")
    except PackageNotFoundError:
        raise ToolError(
            f'{tool} is not installed: run pip install ".[fpga]" in mvcore\'s folder'
        ) from None


def environment(package: str, command: list[str]) -> dict[str, str]:
    """The tools are WebAssembly, which each compiles on its first run. In this environment the
    one that `command` starts finds that code in mvcore's cache, and needs no home folder."""

    def using(folder: Path) -> dict[str, str]:
        return os.environ | dict.fromkeys(("XDG_CACHE_HOME", "YOWASP_CACHE_DIR"), str(folder))

    def first_run(folder: Path) -> None:
        subprocess.run([*command, "--version"], cwd=folder, env=using(folder), capture_output=True)
        for counter in list(folder.rglob("*.stats")):  # Wasmtime changes these on every run
            counter.unlink()

    kept = cache.entry("tools", package, version(package), version("wasmtime"))
    return using(cache.once(kept, first_run))


def run(tool: str, arguments: list[str], folder: Path) -> None:
    """Run a tool on files in `folder`, which it must be given by their bare names."""
    module = tool.replace("-", "_")
    program = f"import sys, yowasp_{module} as tool; sys.exit(tool.run_{module}(sys.argv[1:]))"
    command = [sys.executable, "-c", program]
    with subprocess.Popen(
        [*command, *arguments],
        cwd=folder,
        env=environment(f"yowasp-{tool}", command),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            log = "".join(while_advancing(process.stdout or ()))
        except BaseException:
            process.kill()
            raise
    if process.returncode:
        raise ToolError(_cause(tool, log))


def while_advancing(log: Iterable[str]) -> Iterator[str]:
    """Pass a log on, unless it shows the router going round in circles, which it does for ever."""
    fewest, since = math.inf, 0
    for line in log:
        if progress := re.match(r"Info: +(\d+) \|[ \d]+\|[ \d]+\| +(\d+)\|", line):
            step, left = map(int, progress.groups())
            if left < fewest:
                fewest, since = left, step
            if step - since > ROUTER_PATIENCE:
                raise ToolError(
                    f"nextpnr cannot route the last {fewest} connections: "
                    "try another seed or a larger device"
                )
        yield line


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
