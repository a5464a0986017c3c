"""The files that can be written from a clip's vectors."""

from contextlib import ExitStack
from pathlib import Path

from mvcore.files import flow, pictures
from mvcore.files.vectors import writing
from mvcore.runs.design import Design
from mvcore.runs.field import Sink
from mvcore.video import Clip


def sinks(
    files: ExitStack,
    clip: Clip,
    design: Design,
    vectors: Path | None,
    overlay: Path | None,
    predicted: Path | None,
    flo: Path | None,
) -> list[Sink]:
    """One for each path that is given. The files are whole once `files` has closed."""
    wanted = [
        vectors and writing.to_file(vectors, design, clip.size),
        overlay and pictures.overlay(overlay, clip),
        predicted and pictures.predicted(predicted, design.config, clip),
    ]
    opened = [files.enter_context(each) for each in wanted if each]
    return [*opened, flow.to_folder(flo)] if flo else opened
