"""`estimate` and `profile`: one design over one clip, and the files that its vectors go to."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from mvcore.files import flow, pictures
from mvcore.files.protection import protect
from mvcore.files.report import profile as report
from mvcore.files.report.album import Album
from mvcore.files.vectors import writing
from mvcore.runs.design import Design
from mvcore.runs.field import Sink
from mvcore.runs.summary import Summary
from mvcore.studies import profiling, running
from mvcore.studies.estimation import EngineName
from mvcore.studies.listener import Listener
from mvcore.video import Clip
from mvcore_model.errors import InputError
from mvcore_model.host.files import whole

MOST_FPS = 10_000


@dataclass(frozen=True)
class Outputs:
    """Where the vectors go. `text` is an open file, which takes them as CSV."""

    vectors: Path | None = None
    overlay: Path | None = None
    predicted: Path | None = None
    flo: Path | None = None
    text: TextIO | None = None

    def sinks(self, files: ExitStack, clip: Clip, design: Design) -> list[Sink]:
        """The files are whole once `files` has closed."""
        wanted = [
            self.vectors and writing.to_file(self.vectors, design, clip.size),
            self.overlay and pictures.overlay(self.overlay, clip),
            self.predicted and pictures.predicted(self.predicted, design.config, clip),
            self.flo and flow.to_folder(self.flo),
        ]
        sinks = [files.enter_context(each) for each in wanted if each]
        return [*sinks, writing.to_text(self.text, design.config)] if self.text else sinks


class Measured(NamedTuple):
    design: Design  # as it was run
    figures: dict[str, Any]


def estimate(
    clip: Clip, design: Design, engine: EngineName, outputs: Outputs, listener: Listener
) -> Measured:
    design = _prepared(clip, design, outputs)
    with ExitStack() as files:
        summary = _run(clip, design, engine, outputs.sinks(files, clip, design), listener)
    return Measured(design, summary.figures())


def profile(
    clip: Clip,
    design: Design,
    engine: EngineName,
    outputs: Outputs,
    listener: Listener,
    fps: float,
    html: Path | None,
) -> Measured:
    """`fps` is the frame rate that counts as real time."""
    if not 0 < fps <= MOST_FPS:
        raise InputError(f"fps must be above 0 and at most {MOST_FPS}, not {fps:g}")
    design = _prepared(clip, design, outputs, html)
    with ExitStack() as files:
        page, album = html and files.enter_context(whole(html)), Album(design.config)
        sinks = outputs.sinks(files, clip, design) + ([album.add] if page else [])
        summary = _run(clip, design, engine, sinks, listener)
        figures = profiling.profile(summary, design, clip.size, fps)
        if page:
            report.write(page, clip, design, engine, summary, figures, album)
    return Measured(design, figures)


def _prepared(clip: Clip, design: Design, outputs: Outputs, html: Path | None = None) -> Design:
    paths = [outputs.vectors, outputs.overlay, outputs.predicted, outputs.flo, html]
    protect([clip.origin, *design.inputs], paths)
    if outputs.flo and design.forward is False:
        raise InputError("a .flo file says where each pixel goes, so --flo always runs forward")
    return running.fit(replace(design, forward=True) if outputs.flo else design, clip)


def _run(
    clip: Clip, design: Design, engine: EngineName, sinks: list[Sink], listener: Listener
) -> Summary:
    summary = running.run(clip, design, engine, sinks, listener)
    for note in summary.notes():
        listener.note(f"{clip.name}: {note}")
    return summary
