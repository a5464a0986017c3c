"""The model's first run is slow, and should say why."""

from contextlib import AbstractContextManager

from numba.core import event

from mvcore.cli.console import say


class _Announcer(event.Listener):
    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            say("compiling the model, which takes a while; later runs find it in the cache")
        self.said = True

    def on_end(self, _: object) -> None:
        """Numba wants both hooks."""


def announced() -> AbstractContextManager[None]:
    """Say so once, if anything has to be compiled within."""
    return event.install_listener("numba:compile", _Announcer())


def compile_model() -> None:
    """Compile it here, so that the workers of a pool do not each do so."""
    from mvcore.studies.estimation import estimate
    from mvcore.video import open_clip

    with announced():
        list(estimate(open_clip(size=(16, 16), frames=2)))
