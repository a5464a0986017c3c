"""The searches of a frame, batch by batch: walked, run, recorded and timed."""

from typing import NamedTuple

import numpy as np

from mvcore_model.fast.address import address_of
from mvcore_model.fast.integer.neighbours import remember
from mvcore_model.fast.integer.recorder import Recorder
from mvcore_model.fast.integer.shares import share
from mvcore_model.fast.integer.slot import Slot, search
from mvcore_model.fast.integer.walker import Walker, context
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.window import Window
from mvcore_model.host.jit import compiled, inner
from mvcore_model.structs import Array
from mvcore_model.timing import schedule


class Scheduler(NamedTuple):
    """What `timing.schedule` needs beside a batch."""

    clocks: schedule.Clocks
    selector: schedule.Selector
    slots: Array[schedule.Slot]


class Stage(NamedTuple):
    """The stage's parts, for one frame."""

    window: Window
    walker: Walker
    slot: Slot
    scheduler: Scheduler
    outcomes: Array[Outcome]
    shares: np.ndarray  # for each outcome, the winner of each shared part; or empty


def run_batches(stage: Stage, recorder: Recorder, first: int, end: int) -> Recorder:
    """Run some batches. Gives the recorder that holds the last, which may have had to grow."""
    while (first := _run(stage, recorder, first, end)) < end:
        recorder = recorder.grown()
    return recorder


@compiled
def _run(stage: Stage, recorder: Recorder, first: int, end: int) -> int:
    """Run batches until one overflows the recorder. Gives its number, or `end`."""
    stage_at, recorder_at = address_of(stage), address_of(recorder)
    while first < end and _run_batch(stage_at, recorder_at, first):
        first += 1
    return first


@inner
def _run_batch(stage: Stage, recorder: Recorder, batch: int) -> bool:
    """Search a batch's blocks one by one, and time them together. They become neighbours only
    when all are done. Tells whether the recorder had room; if not, nothing has changed."""
    walker, used = stage.walker, recorder.used
    parts = len(walker.parts)
    span, number = walker.spans[batch // parts], batch % parts
    left, row, part = span.column, span.row, walker.parts[number]
    outcomes = stage.outcomes[span.before * parts :]
    used.searches, used.rounds, used.jobs = span.blocks, 0, 0
    searches = recorder.searches[: used.searches]
    for slot, entry in enumerate(searches):
        own, entry.first = outcomes[slot * parts :], used.rounds
        first_job = used.jobs
        block = address_of(context(walker, left + slot, row, part, own))
        search(stage.slot, stage.window, block, recorder, own[number])
        entry.end = used.rounds
        if len(stage.shares):
            jobs = recorder.jobs[first_job : used.jobs]
            share(stage.window, own[number], jobs, stage.shares[span.before + slot])
    if used.overflowed:
        return False
    scheduler = stage.scheduler
    schedule.schedule(
        scheduler.clocks,
        part.load,
        searches,
        recorder.rounds,
        recorder.jobs,
        scheduler.selector,
        scheduler.slots,
    )
    for slot, entry in enumerate(searches):
        outcomes[slot * parts + number].done = entry.done
        if number == parts - 1:
            remember(walker.store, left + slot, row, outcomes[slot * parts])
    return True
