"""What a study says goes to standard error. So does why the model's first run is slow."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

from mvcore.cli.console import Progress, say
from mvcore.cli.interrupts import Interrupts
from mvcore.studies.listener import Listener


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
    """A listener whose progress is counted in `unit`s."""
    with event.install_listener("numba:compile", _Announcer()), Progress(unit) as progress:

        def advanced(done: int, total: int | None) -> None:
            Interrupts.check()
            progress.update(done, total)

        yield Listener(note, say, advanced)
