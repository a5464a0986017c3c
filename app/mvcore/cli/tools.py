"""The commands that install the simulators, and run them."""

import shutil
import subprocess
from typing import Annotated

import typer

from mvcore.cli.console import say
from mvcore_model.errors import ToolError


def setup() -> None:
    """Install Verilator and Icarus Verilog into your cache, unless good enough ones are there."""
    from mvcore_cosim import toolbox, verilator

    found = verilator.setup(say)
    print(f"Verilator {found.version} is ready: {found.program}")
    try:
        print(f"Icarus Verilog is ready: {toolbox.setup_icarus(say)}")
    except ToolError as error:
        say(f"{error}; mvcore's own commands need only Verilator")


def run(
    command: Annotated[
        list[str], typer.Argument(metavar="TOOL...", help="A program and its arguments.")
    ],
) -> None:
    """Run verilator, iverilog, vvp, fusesoc or any program, with the tools of setup on PATH."""
    from mvcore_cosim import toolbox

    environment = toolbox.environment()
    if not (program := shutil.which(command[0], path=environment["PATH"])):
        raise ToolError(f"{command[0]} was not found, neither on PATH nor where setup installs")
    status = subprocess.run([program, *command[1:]], env=environment).returncode
    raise typer.Exit(status if status >= 0 else 128 - status)
