"""The command line. A command imports its machinery only as it runs, so that help is quick."""

import os
import signal
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from mvcore.cli import compare, hardware, motion
from mvcore.cli.console import say
from mvcore.cli.groups import expanded
from mvcore_model.errors import InputError, MvcoreError

FAILED, BAD_INPUT = 1, 2
# As a shell reports a program that these signals ended.
INTERRUPTED, PIPE_CLOSED, TERMINATED = 130, 141, 143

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
    (motion.encode, "clip.y4m --subpel half --bitrate 2M -o clip.m2v"),
    (hardware.cosim, "clip.y4m --frames 3 --stalls 0.3"),
    (hardware.verilog, "--lanes 8 --name motion -o out"),
    (hardware.synth, "--search predictive --device ecp5-45f-8"),
    (hardware.setup, ""),
):
    app.command(epilog=f"Example: mvcore {command.__name__} {example}")(expanded(command))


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
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    # As an exception, a request to end removes unfinished files just as Ctrl-C does.
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(TERMINATED))
    try:
        _invoke(arguments)
    except typer.Exit as done:
        return done.exit_code
    except typer.TyperException as error:
        return _fail(error.format_message(), BAD_INPUT)
    except MvcoreError as error:
        return _fail(str(error), BAD_INPUT if isinstance(error, InputError) else FAILED)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except MemoryError:
        return _fail("out of memory", FAILED)
    except OSError as error:
        _abandon_output()
        if isinstance(error, BrokenPipeError):
            return PIPE_CLOSED
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", FAILED)
    finally:
        signal.signal(signal.SIGTERM, before)
    return 0


def _invoke(arguments: list[str]) -> None:
    group = typer.main.get_command(app)
    with group.make_context("mvcore", list(arguments), obj=arguments) as context:
        group.invoke(context)
    sys.stdout.flush()


def _fail(message: str, status: int) -> int:
    say(f"error: {' '.join(message.splitlines())}")
    return status


def _abandon_output() -> None:
    """Python flushes standard output as it exits, and would report the same failure again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
