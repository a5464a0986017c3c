"""The clocks of the output stage: its marker, statistics, smoother or uniters, and the port."""

from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.host.jit import inner
from mvcore_model.memory import RESULT
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.merges import UNITER_LATENCY
from mvcore_model.spec.output import IN_FLIGHT, SWEEPS, bins, stored_rows
from mvcore_model.spec.shares import CELL, CELLS
from mvcore_model.spec.taps import REACH, TAPS
from mvcore_model.structs import Struct
from mvcore_model.timing.record import Work
from mvcore_model.timing.world import unstalled

_TAPS, _BETWEEN_ROWS = len(TAPS), 2


class Parts(Struct):
    """A part that is not built takes no clocks."""

    mark: int
    sweep: int  # over both histograms: to clear them, and then to find their medians
    cleared: int
    # The smoother's rows of cells: how many it holds, how many the frame has, and how long each is.
    stored: int
    rows: int
    columns: int
    smooth: int  # as in `Latency`
    # Where they stand.
    complete: int = 0  # rows that are in the store,
    smoothed: int = 0  # those that have been scanned,
    idle: int = 0  # and from when another cell can start
    blocks: int = 0  # results that the first uniter has taken,
    units: int = 0  # and the second,
    uniter: int = 0  # and from when that can take another
    results: int = 0  # that have come to the port,
    port: int = 0  # and from when it can take another


class Output(NamedTuple):
    parts: Parts
    stalls: np.ndarray
    stored: np.ndarray  # for each row of cells, from when it can be read,
    left: np.ndarray  # and from when it has been scanned
    results: np.ndarray  # for each result, when it was offered and when it was taken
    given: tuple[np.ndarray, ...]  # as in `Work`


def start_output(config: Config, size: tuple[int, int], work: Work, stalls: np.ndarray) -> Output:
    columns, rows = (side // CELL for side in config.tiling.covered(size))
    sweep = 2 * len(bins(config)) * config.statistics
    parts = Parts(
        mark=Latency.mark * config.marks,
        sweep=sweep,
        cleared=Latency.first_bin + sweep if sweep else 0,
        stored=stored_rows(config) * config.smooth,
        rows=rows,
        columns=columns,
        smooth=Latency(config).smooth,
    )
    verdicts = work.given[-1].sum() if config.joins else work.verdicts[-1]
    results = np.zeros((rows * columns if config.smooth else verdicts, 2), np.int64)
    stored, left = np.zeros((2, rows), np.int64)
    given = work.given if config.joins else tuple(each[:0] for each in work.given)
    return Output(parts, stalls, stored, left, results, given)


@inner
def put(output: Output, entered: int, y: int, of: int, ends_row: bool, last: bool) -> int:
    """Take one `of` so many verdicts on a block whose top is at `y`. Gives the first clock on which
    the stage can take another."""
    if len(output.given[0]):
        return _unite(output, entered)
    parts, lower = output.parts, y // CELL + 1
    pieces = CELLS // of if parts.stored else 1
    for piece in range(pieces):
        offered = max(entered + parts.mark, parts.cleared)
        if last and parts.sweep and piece == pieces - 1:
            offered += SWEEPS * parts.sweep + 2
        entered = max(offered, _room(output, lower)) if parts.stored else _hand(output, offered)
    if parts.stored and ends_row:
        output.stored[parts.complete : lower + 1], parts.complete = entered + 1, lower + 1
        if last:
            _smooth(output, parts.rows)
    return entered + 1 if parts.mark else parts.port


@inner
def _unite(output: Output, entered: int) -> int:
    """Take a verdict through both uniters. One that gives nothing takes a clock to hold it back."""
    parts, offered = output.parts, entered + UNITER_LATENCY
    count, parts.blocks = output.given[0][parts.blocks], parts.blocks + 1
    for _ in range(count):
        taken = max(offered, parts.uniter)
        offered, clock, more = taken + 1, taken + UNITER_LATENCY, output.given[1][parts.units]
        for _ in range(more):
            clock = _hand(output, clock) + 1
        parts.uniter, parts.units = clock + (more == 0), parts.units + 1
    return offered + (count == 0)


@inner
def _room(output: Output, row: int) -> int:
    """From when the store has room for a row. The row that it replaces is read for as long as
    the taps reach it."""
    needed = row - output.parts.stored + REACH + 1
    _smooth(output, needed)
    return output.left[needed - 1] if needed > 0 else 0


@inner
def _smooth(output: Output, rows: int) -> None:
    """Go on until so many rows have been scanned. Each waits for those that its taps reach, and
    each cell for a place on the way to the port."""
    parts = output.parts
    for row in range(parts.smoothed, rows):
        starts = max(parts.idle, output.stored[min(row + REACH, parts.rows - 1)] + 1)
        for _ in range(parts.columns):
            if parts.results >= IN_FLIGHT:
                starts = max(starts, output.results[parts.results - IN_FLIGHT, 0])
            _hand(output, starts + parts.smooth)
            starts += _TAPS
        parts.smoothed, output.left[row] = row + 1, starts + 1
        parts.idle = starts + _BETWEEN_ROWS


@inner
def _hand(output: Output, offered: int) -> int:
    """When the port's register takes a result."""
    parts = output.parts
    entered = max(offered, parts.port)
    taken = unstalled(output.stalls, RESULT, entered + 1)
    output.results[parts.results, 0], output.results[parts.results, 1] = entered + 1, taken
    parts.results, parts.port = parts.results + 1, taken + 1
    return entered
