"""The clips of a comparison, which each job opens for itself."""

import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from mvcore.files.truth import Scene, scenes_in
from mvcore.runs.table import MEAN
from mvcore.video.clip import STDIN, Clip, clip_of, open_clip
from mvcore_model.errors import InputError


@dataclass(frozen=True)
class Footage:
    """A clip that any worker can open. `options` are those of `open_clip`."""

    name: str
    path: Path | None
    options: dict[str, Any] = field(compare=False)

    def open(self, notify: Callable[[str], None]) -> Clip:
        return open_clip(self.path, **self.options, notify=notify)

    def scenes(
        self, notify: Callable[[str], None], truth: bool
    ) -> Iterator[tuple[dict[int, Path], Clip]]:
        """The clip, with the files of its `truth` by frame. Unrelated pairs are a clip each."""
        scenes = scenes_in(self.path) if truth and self.path else [Scene({})]
        if not scenes[0].images:
            yield scenes[0].truth, self.open(notify)
            return
        options = {name: value for name, value in self.options.items() if value}
        frames = options.pop("frames", 2 * len(scenes))
        for name in options.keys() & {"start", "fade", "flash"}:
            raise InputError(f"{self.name}: it is a set of pairs, which takes no --{name}")
        for files, images in scenes[: -(-frames // 2)]:
            opened = (open_clip(image, **options, notify=notify) for image in images)
            yield files, clip_of(chain.from_iterable(opened))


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
