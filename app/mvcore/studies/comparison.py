"""`compare`: any designs over any clips. All is checked before the first job starts."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from mvcore.codecs import Codec, check_codec
from mvcore.files.protection import protect
from mvcore.files.report.compare import writer
from mvcore.files.truth import scenes_in
from mvcore.runs.design import Design, labels
from mvcore.runs.table import Comparison
from mvcore.studies import footage, jobs, running
from mvcore.studies.footage import Footage
from mvcore.studies.jobs import Asked
from mvcore.studies.listener import Listener
from mvcore.video.clip import STDIN
from mvcore_model.errors import InputError
from mvcore_model.host.files import whole
from mvcore_synth.devices import device_named


def compare(
    clips: Sequence[str],
    reading: dict[str, Any],
    designs: Sequence[Design] | Mapping[str, Design],
    asked: Asked,
    pool: AbstractContextManager[Executor],
    listener: Listener,
    outputs: Sequence[tuple[str, Path]] = (),
) -> Comparison:
    """`reading` goes to `open_clip`, and a mapping gives the designs names. Each of `outputs` is a
    "table", a "plot" or a "page", with its path."""
    if not designs:
        raise InputError("there is no core to compare")
    listener = replace(listener, note=cache(listener.note))
    if not isinstance(designs, Mapping):
        designs = dict(zip(labels(designs), designs, strict=True))
    named = {name: _directed(design, asked) for name, design in designs.items()}
    inputs = [*_checked_inputs(clips, asked), *(p for each in named.values() for p in each.inputs)]
    protect(inputs, [path for _, path in outputs])
    with ExitStack() as stack:
        writers = [(writer(kind, path), stack.enter_context(whole(path))) for kind, path in outputs]
        found = stack.enter_context(footage.gathered(clips, reading))
        for clip in found:
            _check_clip(clip, list(named.values()), asked.codec, listener)
        with pool as executor:
            rows = jobs.measure(found, named, asked, executor, listener)
        result = Comparison(named, rows, asked.engine, asked.device, asked.codec, inputs)
        for write, partial in writers:
            write(result, partial)
    return result


def _directed(design: Design, asked: Asked) -> Design:
    """True flow points to the next frame, and a stream predicts from the one before."""
    if asked.truth and design.distance != 1:
        raise InputError("--truth is the flow to the next frame, so it takes no --distance")
    if asked.codec and (design.distance != 1 or design.forward or asked.truth):
        raise InputError(
            "--coded predicts from the frame before: it takes no --distance, --forward or --truth"
        )
    return replace(design, forward=True) if asked.truth else design


def _checked_inputs(clips: Sequence[str], asked: Asked) -> list[str | Path]:
    """The clips, and their true flow."""
    check_codec(asked.codec)
    if asked.device:
        device_named(asked.device)
    if asked.truth and (not clips or STDIN in clips):
        raise InputError("--truth needs clips that are files or folders, with their .flo files")
    judged = filter(Path.exists, map(Path, clips)) if asked.truth else ()
    scenes = (one for clip in judged for one in scenes_in(clip))
    return [*clips, *(path for one in scenes for path in one.truth.values())]


def _check_clip(
    found: Footage, designs: list[Design], codec: Codec | None, listener: Listener
) -> None:
    with found.open(listener.note) as clip:
        for design in designs:
            running.fit(design, clip)
    if codec:
        from mvcore.codecs import catalogue

        for design in designs:
            catalogue.check_core(codec, design.config)
        catalogue.check_size(codec, clip.size)
