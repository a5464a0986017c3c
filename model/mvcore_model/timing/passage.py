"""A batch's way through the integer stage and those behind it, once its tile is in the window."""

from typing import NamedTuple

import numpy as np

from mvcore_model.host.jit import inner
from mvcore_model.spec.order import Order
from mvcore_model.structs import Struct
from mvcore_model.timing.compensate import Compensate, filter_part, send_block
from mvcore_model.timing.half import Fractional, hand_on, take
from mvcore_model.timing.output import Output, put
from mvcore_model.timing.quarter import Quarter, centre, copy, refine, refine_late
from mvcore_model.timing.queue import Queue, leave, room_in
from mvcore_model.timing.record import Work


class Timeline(NamedTuple):
    """Clocks from the frame's start."""

    rooms: np.ndarray  # for each strip, from when the window had room for it, and memory its rows
    free: np.ndarray  # for each batch of blocks, from when the integer stage could take it,
    opens: np.ndarray  # and when it did
    starts: np.ndarray  # for each search, when its batch started,
    handed: np.ndarray  # when its outcome left its slot,
    released: np.ndarray  # when the window was last read for it,
    refined: np.ndarray  # and a row of its clocks in the fractional stage, from its being taken
    results: np.ndarray  # for each result, when it was offered and when it was taken
    pixels: np.ndarray  # for each block, when its prediction was first offered and last taken
    joins: np.ndarray  # with controls: for each batch, from when and until when it took words

    @property
    def clocks(self) -> int:
        """That the frame takes."""
        return int(self.pixels[-1:].max(initial=self.results[-1, 1])) + 1


class Stages(Struct):
    serial: bool  # whether each search is a batch of its own
    walk: int  # before each batch
    last_x: int  # of a row's last batch
    # The first clock on which each of these stages can take more.
    integer: int = 1
    decide: int = 0
    output: int = 0
    # How many have passed.
    searches: int = 0
    verdicts: int = 0


class Behind(NamedTuple):
    """The stages that an outcome passes."""

    queue: Queue
    places: np.ndarray
    fractional: Fractional
    programs: np.ndarray
    quarter: Quarter
    decide: np.ndarray  # its clocks, by part
    compensate: Compensate
    output: Output


@inner
def pass_batch(
    stages: Stages, behind: Behind, batches: Order, work: Work, line: Timeline, batch: int
) -> None:
    """Take a batch through the integer stage and those behind it."""
    start = quiet = line.opens[batch] + stages.walk  # from `quiet` on no search reads the window
    for search in range(
        stages.searches, stages.searches if stages.serial else work.searches[batch]
    ):
        quiet = max(quiet, start + work.done[search])
    for search in range(stages.searches, work.searches[batch]):
        line.starts[search] = start
        done, y = start + work.done[search], batches.y[batch]
        ends_row = search + 1 == work.searches[batch] and batches.x[batch] == stages.last_x
        if behind.quarter.state.late:
            _visit(stages, behind, batches, work, line, search)
        elif behind.quarter.state.built:
            left = _copy_out(behind, stages.decide, max(done, quiet), y, work, line, search)
            _give(stages, behind, work, line, search, left, y, ends_row)
        else:
            left = _hand_over(behind, stages.decide, done, work, line, search)
            _give(stages, behind, work, line, search, left, y, ends_row)
        stages.integer = line.handed[search] + 1
        if stages.serial:
            start = line.handed[search] + stages.walk
    stages.searches = work.searches[batch]


@inner
def _give(
    stages: Stages,
    behind: Behind,
    work: Work,
    line: Timeline,
    search: int,
    left: int,
    y: int,
    ends_row: bool,
) -> None:
    """Take an outcome to the port, from when it `left` for the decide stage."""
    compensate, due = behind.compensate, work.verdicts[search] - stages.verdicts
    stages.decide = decided = left + behind.decide[search % len(behind.decide)]
    for more in range(due - 1, -1, -1):
        entered, last = max(decided, stages.output), search + 1 == len(work.done)
        ends, taken = ends_row and not more, entered
        if compensate.state.built:
            taken, entered = filter_part(compensate, decided, due, stages.output)
        stages.output = put(behind.output, entered, y, due, ends, ends and last)
        stages.decide = stages.output if decided == left else taken + 1
    if compensate.state.built:
        send_block(compensate, search)
        line.released[search] = compensate.state.scanned
        stages.decide = compensate.state.free if decided == left else stages.decide
    stages.verdicts = work.verdicts[search]


@inner
def _hand_over(
    behind: Behind, free: int, done: int, work: Work, line: Timeline, search: int
) -> int:
    """Take an outcome from its slot to the decide stage, which is `free` from a clock on. Gives the
    clock on which that takes it."""
    queue, fractional = behind.queue, behind.fractional
    following = fractional.free if fractional.built else free
    handed = max(done, room_in(queue, behind.places, following))
    left = leave(queue, behind.places, handed, following)
    line.handed[search], line.refined[search, 0], released = handed, left, handed
    if fractional.built:
        released = take(fractional, left, behind.programs[work.programs[search]])
        left = hand_on(fractional, released, free)
    line.released[search] = released
    return left


@inner
def _copy_out(
    behind: Behind, free: int, done: int, y: int, work: Work, line: Timeline, search: int
) -> int:
    """The same with quarter pixels. An outcome leaves its slot once its patches are copied."""
    offered = max(done, behind.queue.free)
    handed, left = refine(behind.quarter, search, work.programs[search], y, offered, free)
    leave(behind.queue, behind.places, handed, handed)
    line.handed[search] = line.released[search] = handed
    return left


@inner
def _visit(
    stages: Stages, behind: Behind, batches: Order, work: Work, line: Timeline, search: int
) -> None:
    """The same where merge candidates come late, and each block is a batch. The copier takes a
    block's own patches, and then the late ones of the block before. A tile's last block stays for
    a second visit. Patches that a visit has no block for take their clocks all the same."""
    quarter, program, tile = behind.quarter, work.programs[search], batches.tile[search]
    offered = max(line.starts[search] + work.done[search], behind.queue.free)
    begun, handed = copy(quarter, program, offered)
    if search and batches.tile[search - 1] == tile:
        handed = _finish(stages, behind, batches, work, line, search - 1, handed + 1)
    else:
        handed += quarter.state.skip_copy
    centre(quarter, search, program, begun)
    quarter.state.predictor = handed + 1
    if search + 1 == batches.tiles[tile]:
        _, handed = copy(quarter, program, handed + 1)
        handed = _finish(stages, behind, batches, work, line, search, handed + 1)
    leave(behind.queue, behind.places, handed, handed)
    line.handed[search] = handed


@inner
def _finish(
    stages: Stages,
    behind: Behind,
    batches: Order,
    work: Work,
    line: Timeline,
    search: int,
    free: int,
) -> int:
    """Copy a block's late patches from when the copier is `free`, and take it to the port. Gives
    the copier's last clock."""
    copied, left = refine_late(behind.quarter, search, work.programs[search], free, stages.decide)
    line.released[search], ends_row = copied, batches.x[search] == stages.last_x
    _give(stages, behind, work, line, search, left, batches.y[search], ends_row)
    return copied
