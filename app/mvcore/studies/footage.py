"""The clips of a comparison, which each job opens for itself."""

import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mvcore.runs.table import MEAN
from mvcore.video.clip import STDIN, Clip, open_clip


@dataclass(frozen=True)
class Footage:
    """A clip that any worker can open. `options` are those of `open_clip`."""

    name: str
    path: Path | None
    options: dict[str, Any] = field(compare=False)

    def open(self, notify: Callable[[str], None]) -> Clip:
        return open_clip(self.path, **self.options, notify=notify)


@contextmanager
def gathered(clips: Iterable[str], options: dict[str, Any]) -> Iterator[list[Footage]]:
    """Each clip once, or else the generated scene."""
    clips = list(dict.fromkeys(clips))
    with ExitStack() as copies:
        paths = [_rereadable(clip, copies) for clip in clips]
        found = [Footage(*named, options) for named in zip(_names(clips), paths, strict=True)]
        yield found or [Footage("the generated scene", None, options)]


def _names(clips: list[str]) -> list[str]:
    """Clips go by their file names. Where two share one, as many folders as tell them apart."""
    parts = [Path(clip).parts or (clip,) for clip in clips]
    for depth in range(1, 1 + max(map(len, parts), default=0)):
        names = [str(Path(*each[-depth:])) for each in parts]
        if len(set(names)) == len(names):
            clips = names
            break
    return [f"./{clip}" if clip == MEAN else clip for clip in clips]


def _rereadable(clip: str, copies: ExitStack) -> Path:
    """Every job reads the clip anew, so a pipe is first copied to a file."""
    path = Path(clip)
    if clip != STDIN and not path.is_fifo():
        return path.absolute()
    name = "standard input" if clip == STDIN else path.name
    copy = Path(copies.enter_context(tempfile.TemporaryDirectory()), name)
    source = sys.stdin.buffer if clip == STDIN else copies.enter_context(path.open("rb"))
    with copy.open("wb") as file:
        shutil.copyfileobj(source, file)
    return copy
