"""What a study says goes to standard error. So does why the model's first run is slow."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from numba.core import event
from rich import console, progress

from mvcore.cli.console import say
from mvcore.cli.interrupts import Interrupts
from mvcore.studies.listener import Listener

# Where standard error is a log and no terminal, progress is a line this often.
_LOG_SECONDS = 10


class _Announcer(event.Listener):
    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            say("compiling the model, which takes a while; later runs find it in the cache")
        self.said = True

    def on_end(self, _: object) -> None:
        """Numba wants both hooks."""


@contextmanager
def listening(unit: str, note: Callable[[str], None] = say) -> Iterator[Listener]:
    """A listener whose progress is counted in `unit`s, on a bar that goes away at the end."""
    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn(unit),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    )
    task, logged, on_terminal = bar.add_task("", total=None), time.monotonic(), sys.stderr.isatty()

    def advanced(done: int, total: int | None) -> None:
        nonlocal logged
        Interrupts.check()
        if on_terminal:
            bar.update(task, completed=done, total=total)
        elif time.monotonic() - logged > _LOG_SECONDS:
            logged = time.monotonic()
            say(f"{unit}: {done}" + (f" of {total}" if total else ""))

    with event.install_listener("numba:compile", _Announcer()):
        with bar if on_terminal else nullcontext():
            yield Listener(note, say, advanced)
