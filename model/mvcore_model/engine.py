"""The model of the whole core: values and clocks for one pair of frames after another."""

import numpy as np

from mvcore_model.fast import window
from mvcore_model.fast.block import FOUND, STATE, TAG, UNIT, Block
from mvcore_model.fast.interpolator import PIXEL
from mvcore_model.fast.search.engine import tables
from mvcore_model.fast.walker import run_tiles
from mvcore_model.memory import Memory, Stalls, place
from mvcore_model.spec.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.parts import Part, levels, most_results, parts
from mvcore_model.spec.results import ROW, Frame, Rows, arrange, check_pair
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.record import JOB, LAUNCH, ROUND, TALLY, Record, record
from mvcore_model.timing.schedule import latencies
from mvcore_model.timing.timeline import NO_STALLS, Timeline, Work, timeline
from mvcore_model.timing.trace import TileRecord, Trace, trace

# Room for jobs and rounds, far beyond what video causes. Pages that are never written cost nothing.
_RECORDED = 1 << 22


def _options(config: Config) -> Record:
    """A configuration as compiled code reads it."""
    passes = 1 if config.eliminate == "none" else parts(config)[0].beats + 1
    return record(
        range=config.range,
        lanes=config.lanes,
        block=config.block,
        overlap=config.overlap,
        shaped=config.shaped,
        adaptive_range=config.adaptive_range,
        adaptive=config.plan.engine == "adaptive",
        full=config.plan.engine == "full",
        hinted=config.hinted,
        done=config.plan.done,
        cut=len(config.plan.modes) - 1,
        longest_round=(config.widest_round + 8) * passes,
        skips_repeats=config.plan.skips_repeats,
        budgeted=config.budgeted,
        inside=config.border == "inside",
        eliminates=config.eliminate != "none",
        by_sums=config.eliminate == "sums",
        wavelet=config.domain == "wavelet",
        level_shift=config.level_shift,
        fraction=config.fraction,
        apron=Geometry(config).apron,
        first_square=len(config.plan.patterns),
        by_variance=config.metric == "variance",
        decides=config.decision != "none",
        decides_by_variance=config.decision == "variance",
    )


class Model:
    """An engine that needs no simulator."""

    def __init__(
        self, config: Config, memory: Memory = Memory(), stalls: Stalls = Stalls()
    ) -> None:
        self.config, self.memory = config, memory
        self._stalls = stalls.pattern() if stalls.probability else NO_STALLS
        self._clock = 0
        self._size = (0, 0)
        self._vectors = self._thresholds = np.empty(0)
        self._options, self._latency = _options(config), latencies(config)
        self._tables = tables(config.plan)
        self._parts = np.array(parts(config), [(name, np.int64) for name in Part._fields])
        self._jobs = np.empty(_RECORDED + self._options["longest_round"], JOB)
        self._rounds = np.empty(2 * _RECORDED, ROUND)

    def match(self, current: Frame, reference: Frame, settings: Settings) -> Rows:
        """Run one frame."""
        block, settings, rows, work = self._begin(current, reference, settings)
        run_tiles(block, 0, len(work.ends), rows, work)
        rows, _ = self._time(settings, rows, work, transfers=False)
        return arrange(self.config, rows)

    def trace(self, current: Frame, reference: Frame, settings: Settings) -> Trace:
        """Run one frame, and give what the hardware must show on each of its clocks."""
        block, settings, rows, work = self._begin(current, reference, settings)
        block.tally["keep"], records = 1, []
        for tile in range(len(work.ends)):
            run_tiles(block, tile, tile + 1, rows, work)
            kept = block.rounds[: block.tally["rounds"]], block.jobs[: block.tally["jobs"]]
            records.append(TileRecord(*(array.copy() for array in (block.launches, *kept))))
        rows, line = self._time(settings, rows, work, transfers=True)
        return trace(self.config, settings, rows, line, work.ends, records)

    def close(self) -> None:
        """The model holds nothing but memory."""

    def _begin(
        self, current: Frame, reference: Frame, settings: Settings
    ) -> tuple[Block, Settings, Rows, Work]:
        check_pair(current, reference)
        config, (height, width) = self.config, current.shape
        settings.check(config)
        settings = place(config, settings, width, height)
        across, down = config.tiles(width, height)
        if settings.new_sequence or self._size != (width, height):
            self._size, columns = (width, height), across * config.overlap
            self._vectors = np.zeros((down + 2, columns + 2, 2), np.int64)
            self._thresholds = np.full((down, columns), settings.first_threshold, np.int64)
        block = Block(
            config=self._options,
            settings=record(**vars(settings)),
            latency=self._latency,
            state=np.zeros(1, STATE)[0],
            tally=np.zeros(1, TALLY)[0],
            pictures=window.pictures(config, current, reference),
            tables=self._tables,
            parts=self._parts,
            vectors=self._vectors,
            thresholds=self._thresholds,
            tags=np.zeros(max(config.tags, 2), TAG),
            seen=np.zeros((config.overlap, *(2 * PIXEL * config.range + 1,) * 2), np.int32),
            units=np.zeros(levels(config), UNIT),
            found=np.zeros(len(self._parts), FOUND),
            chosen=np.zeros(len(self._parts), np.int64),
            launches=np.zeros(len(self._parts), LAUNCH),
            rounds=self._rounds,
            jobs=self._jobs,
        )
        most = across * down * most_results(config)
        work = Work(np.zeros(most, np.int64), np.zeros(across * down, np.int64))
        return block, settings, np.zeros(most, ROW), work

    def _time(
        self, settings: Settings, rows: Rows, work: Work, transfers: bool
    ) -> tuple[Rows, Timeline]:
        """The results in the order of the port, with their clocks."""
        count, ends = work.ends[-1], work.ends
        rows, work = rows[:count], Work(work.ready[:count], ends)
        line = timeline(
            self.config, self.memory, settings.width, work, self._stalls, self._clock, transfers
        )
        offered, taken = line.results.T
        rows["cycles"] = taken - np.append(-1, taken[:-1])
        rows["starved"][np.append(0, ends[:-1])] = line.starts - np.append(
            1, offered[ends[:-1] - 1]
        )
        self._clock += taken[-1] + 1
        return rows, line
