"""What the functions take for a clip."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from mvcore.video import Clip, open_clip
from mvcore.video.clip import clip_of
from mvcore_model.spec.results import Frame

Name = str | Path

# A file's name, an open clip, any frames of luma, or None for the generated scene.
Video = Name | Clip | Iterable[Frame] | None


@contextmanager
def opened(video: Video, notify: Callable[[str], None] | None = None) -> Iterator[Clip]:
    """A clip makes one pass, so one that was open already is closed too."""
    if isinstance(video, Name | None):
        video = open_clip(video, notify=notify)
    with video if isinstance(video, Clip) else clip_of(video) as clip:
        yield clip


def path_of(name: Name | None) -> Path | None:
    return None if name is None else Path(name)
