"""`estimate` and `profile`: one design over one clip, and the files that its vectors go to."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TextIO

from mvcore.files import flow, pictures
from mvcore.files.protection import protect
from mvcore.files.report import profile as report
from mvcore.files.report.album import Album
from mvcore.files.vectors import writing
from mvcore.runs.design import Design
from mvcore.runs.field import Sink
from mvcore.studies import profiling, running
from mvcore.studies.estimation import EngineName
from mvcore.studies.listener import Listener
from mvcore.studies.stages import Busy
from mvcore.video import Clip
from mvcore_model.errors import InputError
from mvcore_model.host.files import whole

MOST_FPS = 10_000


@dataclass(frozen=True)
class Outputs:
    """Where the vectors go. `text` is an open file, which takes them as CSV. `html` is the page
    of a profile."""

    vectors: Path | None = None
    overlay: Path | None = None
    predicted: Path | None = None
    flo: Path | None = None
    html: Path | None = None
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


def measure(
    clip: Clip,
    design: Design,
    engine: EngineName,
    outputs: Outputs,
    listener: Listener,
    fps: float | None = None,
    activity: bool = False,
) -> tuple[Design, dict[str, Any]]:
    """The design as it was run, and its figures. With `fps`, the frame rate that counts as real
    time, they are those of a whole profile."""
    if fps is not None and not 0 < fps <= MOST_FPS:
        raise InputError(f"fps must be above 0 and at most {MOST_FPS}, not {fps:g}")
    paths = [outputs.vectors, outputs.overlay, outputs.predicted, outputs.flo, outputs.html]
    protect([clip.origin, *design.inputs], paths)
    if outputs.flo and design.forward is False:
        raise InputError("a .flo file says where each pixel goes, so --flo always runs forward")
    design = running.fit(replace(design, forward=True) if outputs.flo else design, clip)
    with ExitStack() as files:
        page = outputs.html and files.enter_context(whole(outputs.html))
        album = Album(design.config)
        sinks = outputs.sinks(files, clip, design) + ([album.add] if page else [])
        busy = Busy(design)
        sinks += [busy.add] if fps else []
        summary = running.run(clip, design, engine, sinks, listener, activity=activity)
        for note in summary.notes():
            listener.note(f"{clip.name}: {note}")
        figures = summary.figures()
        if fps:
            figures = profiling.profile(summary, busy.clocks, design, clip.size, fps)
        if page:
            report.write(page, clip, design, engine, summary, figures, album)
    return design, figures
