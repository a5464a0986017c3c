"""A parser must read any file or refuse it in one line, soon and in little memory."""

import signal
import tracemalloc
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mvcore import load_vectors, open_clip
from mvcore_model.errors import InputError
from mvcore_model.host import tomlfile
from verification.fuzz import files

SECONDS = 5
MEGABYTES = 64

Parser = Callable[[Path], object]


def _video(path: Path) -> None:
    with open_clip(path, notify=lambda _: None) as clip:
        for picture in clip.pictures():
            assert picture.y.shape == clip.size[::-1]


PARSERS: dict[str, tuple[Parser, st.SearchStrategy[files.File]]] = {
    "y4m": (_video, files.y4m()),
    "raw": (_video, files.raw()),
    "toml": (tomlfile.load, files.toml()),
    "csv": (load_vectors, files.csv_vectors()),
    "json": (load_vectors, files.json_vectors()),
    "npz": (load_vectors, files.npz_vectors()),
}


class Runaway(BaseException):
    """Not an `Exception`, so that no parser can turn it into a refusal."""


def fate(parser: Parser, path: Path) -> str:
    """`read` or `refused`. Anything else is raised, a warning too."""
    with _limited(), warnings.catch_warnings(action="error"):
        try:
            parser(path)
        except InputError as error:
            assert "\n" not in str(error), "a refusal of more than one line"
            return "refused"
    return "read"


@contextmanager
def _limited() -> Iterator[None]:
    def stop(*_: object) -> None:
        raise Runaway(f"over {SECONDS} s of processor time")

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    tracemalloc.start()
    try:
        yield
        if (peak := tracemalloc.get_traced_memory()[1] >> 20) > MEGABYTES:
            raise Runaway(f"{peak} MB of memory")
    finally:
        tracemalloc.stop()
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def fuzz(name: str, examples: int) -> Counter[str]:
    """Give one of `PARSERS` some files, the same on every run, and count their fates."""
    (parser, strategy), fates = PARSERS[name], Counter[str]()

    @settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=[HealthCheck.too_slow],
    )
    @given(strategy)
    def survives(file: files.File) -> None:
        with TemporaryDirectory() as folder:
            path = Path(folder, file[0])
            path.write_bytes(file[1])
            fates[fate(parser, path)] += 1

    survives()
    return fates
