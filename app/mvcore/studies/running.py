"""Runs a design over a clip, and hands each result to whatever writes it."""

from collections.abc import Iterable

from mvcore.runs.design import Design
from mvcore.runs.field import Pair, Sink
from mvcore.runs.summary import Summary
from mvcore.studies.estimation import EngineName, Estimator
from mvcore.studies.listener import Listener
from mvcore.video import Clip
from mvcore_model.errors import InputError
from mvcore_model.spec.frames import check_count


def fit(design: Design, clip: Clip) -> Design:
    """The design for this clip. A clip that cannot be run is refused before anything is built."""
    try:
        if clip.count == 1:
            check_count(1, design.distance)
        return design.fitted(clip.size)
    except InputError as error:
        raise InputError(f"{clip.name}: {error}") from error


def run(
    clip: Clip,
    design: Design,
    engine: EngineName,
    sinks: Iterable[Sink] = (),
    listener: Listener = Listener(),
    summary: Summary | None = None,
    activity: bool = False,
) -> Summary:
    """The results are added to the `summary`, if there is one."""
    config, settings, memory = design.config, design.settings, design.memory
    summary = summary or Summary(config)
    with Estimator(
        config, settings, engine, memory=memory, notify=listener.status, activity=activity
    ) as estimator:
        for number, current, reference in design.pairs(clip, clip.start):
            field = estimator.pair(current, reference, frame=number)
            summary.add(field)
            summary.activity.update(estimator.activity)
            for sink in sinks:
                sink(Pair(field, current, reference, estimator.work))
            listener.progress(summary.frames, clip.count and clip.count - design.distance)
    return summary
