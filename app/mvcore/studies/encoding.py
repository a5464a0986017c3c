"""`encode`: a clip as a stream, from one design's vectors."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mvcore.files.protection import protect
from mvcore.runs.design import Design
from mvcore.studies import coding
from mvcore.studies.estimation import EngineName
from mvcore.studies.listener import Listener
from mvcore.video import Clip, Picture

# Zero bytes that pad a stream to its bit rate are worth a note above this share.
_MUCH_STUFFING = 0.02


def encode(
    clip: Clip, design: Design, engine: EngineName, path: Path, listener: Listener, **options: Any
) -> coding.Coded:
    """`options` are those of `coding.encode`."""
    protect([clip.origin, *design.inputs], [path])
    config = design.fitted(clip.size).config
    stated: dict[str, Any] = {"frame_rate": clip.rate, "aspect": clip.aspect}
    stated |= {"colour": clip.colour, "rotation": clip.rotation}
    stated |= {"keep_lambda": design.keeps_lambda, "notify": listener.note}
    pictures = _counted(clip, listener)
    coded = coding.encode(pictures, path, config, design.settings, engine, **stated | options)
    if coded.stuffing > _MUCH_STUFFING * coded.bytes:
        listener.note(
            f"even the finest quantiser stays below the rate: {coded.stuffing} bytes are padding"
        )
    return coded


def _counted(clip: Clip, listener: Listener) -> Iterator[Picture]:
    for done, picture in enumerate(clip.limited_pictures(), 1):
        yield picture
        listener.progress(done, clip.count)
