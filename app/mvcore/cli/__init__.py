"""The command line. A command imports its machinery only as it runs, so that help is quick."""

import errno
import io
import os
import sys
from collections.abc import Sequence
from functools import cache
from typing import Annotated

import typer

from mvcore.cli import compare, cosim, encode, hardware, motion, tools
from mvcore.cli.console import say
from mvcore.cli.groups import expanded
from mvcore.cli.interrupts import Interrupts
from mvcore_model.errors import InputError, MvcoreError

FAILED, BAD_INPUT = 1, 2
PIPE_CLOSED = 141  # as if by SIGPIPE

app = typer.Typer(
    add_completion=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Example: mvcore profile clip.y4m --html report.html",
)
for command, example in (
    (motion.estimate, "clip.y4m --search diamond --range 16 -o vectors.csv"),
    (motion.profile, "clip.y4m --engine rtl --html report.html"),
    (compare.compare, "a.y4m b.mp4 --search full,diamond,adaptive --lanes 2,4"),
    (encode.encode, "clip.y4m --preset h264 --qp 27 -o clip.264"),
    (cosim.cosim, "clip.y4m --frames 3 --stalls 0.3"),
    (hardware.verilog, "--lanes 8 --name motion -o out"),
    (hardware.synth, "--search predictive --device ecp5-45f-8"),
    (tools.setup, ""),
):
    app.command(epilog=f"Example: mvcore {command.__name__} {example}")(expanded(command))
# All that follows the tool's name is the tool's.
app.command(
    epilog="Example: mvcore run iverilog mvcore_tb.v mvcore.v",
    context_settings={"allow_interspersed_args": False},
)(tools.run)


@app.callback(invoke_without_command=True)
def _overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """A block-matching motion-estimation core for FPGAs, with a bit- and clock-exact model."""
    if version:
        from importlib import metadata

        print("mvcore", metadata.version("mvcore"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status. Every failure is one line on standard error."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a file's name may be in any encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    with Interrupts() as interrupts:
        try:
            status = _invoke(list(sys.argv[1:] if arguments is None else arguments))
            sys.stdout.flush()
        except (Exception, KeyboardInterrupt) as error:
            _release_output()
            # Compiled code may turn an interrupt into an error of any kind.
            status = FAILED if interrupts.received else _report(error)
        return interrupts.report() if interrupts.received else status


@cache
def _group() -> typer.core.TyperGroup:
    return typer.main.get_group(app)


def _invoke(arguments: list[str]) -> int:
    group = _group()
    try:
        with group.make_context("mvcore", list(arguments), obj=arguments) as context:
            group.invoke(context)
    except typer.Exit as done:
        return done.exit_code
    except typer.TyperException as error:
        if arguments[:1] == ["cosim"]:
            cosim.report_usage(group.commands["cosim"], arguments[1:], error)
        raise
    return 0


def _report(error: BaseException) -> int:
    match error:
        case typer.TyperException():
            return _fail(error.format_message(), BAD_INPUT)
        case InputError():
            return _fail(str(error), BAD_INPUT)
        case MvcoreError():
            return _fail(str(error), FAILED)
        case MemoryError():
            return _fail("out of memory", FAILED)
        case BrokenPipeError():
            return PIPE_CLOSED
        case OSError():
            place = f"{error.filename}: " if error.filename else ""
            status = BAD_INPUT if error.errno == errno.ENAMETOOLONG else FAILED
            return _fail(f"{place}{error.strerror or error}", status)
    raise error


def _fail(message: str, status: int) -> int:
    say(f"error: {' '.join(message.splitlines())}")
    return status


def _release_output() -> None:
    """Python flushes standard output as it exits, and would report the same failure again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
