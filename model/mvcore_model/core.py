"""The model of the whole core: values and clocks for one pair of frames after another."""

from dataclasses import asdict

import numpy as np

from mvcore_model import window
from mvcore_model.block import LIVE, STATE, Block
from mvcore_model.config import Config, blocks_in
from mvcore_model.control import run_blocks
from mvcore_model.memory import Memory, Stalls, place
from mvcore_model.record import JOB, ROUND, TALLY, Record, record
from mvcore_model.results import ROW, Frame, Rows, check_pair
from mvcore_model.search.engine import tables
from mvcore_model.settings import Settings
from mvcore_model.timing.bound import longest_block
from mvcore_model.timing.schedule import latencies
from mvcore_model.timing.timeline import NO_STALLS, Timeline, timeline
from mvcore_model.timing.trace import BlockRecord, Trace, trace


def _options(config: Config) -> Record:
    """A configuration as compiled code reads it."""
    return record(
        range=config.range,
        lanes=config.lanes,
        beats=config.beats,
        adaptive=config.plan.engine == "adaptive",
        full=config.plan.engine == "full",
        done=config.plan.done,
        cut=len(config.plan.modes) - 1,
        skips_repeats=config.plan.skips_repeats,
        budgeted=config.budgeted,
        inside=config.border == "inside",
        eliminates=config.eliminate != "none",
        by_sums=config.eliminate == "sums",
        wavelet=config.domain == "wavelet",
        level_shift=config.level_shift,
        half=config.subpel == "half",
        by_variance=config.metric == "variance",
        decides=config.decision != "none",
        decides_by_variance=config.decision == "variance",
    )


class Model:
    """An engine that needs no simulator."""

    def __init__(
        self, config: Config, memory: Memory | None = None, stalls: Stalls | None = None
    ) -> None:
        self.config, self.memory = config, memory or Memory()
        self._stalls = stalls.pattern() if stalls and stalls.probability else NO_STALLS
        self._clock = 0
        self._size = (0, 0)
        self._vectors = self._thresholds = np.empty(0)
        self._options, self._latency = _options(config), latencies(config)
        self._tables = tables(config.plan)

    def match(self, current: Frame, reference: Frame, settings: Settings) -> Rows:
        """Run one frame."""
        block, settings, rows, durations = self._begin(current, reference, settings)
        run_blocks(block, self._latency, 0, len(rows), rows, durations)
        self._time(settings, rows, durations, transfers=False)
        return rows

    def trace(self, current: Frame, reference: Frame, settings: Settings) -> Trace:
        """Run one frame, and give what the hardware must show on each of its clocks."""
        block, settings, rows, durations = self._begin(current, reference, settings)
        records = []
        for index in range(len(rows)):
            run_blocks(block, self._latency, index, index + 1, rows, durations)
            rounds, jobs, _, finished = block.tally.item()
            kept = block.rounds[:rounds].copy(), block.jobs[:jobs].copy()
            records.append(BlockRecord(*kept, finished))
        line = self._time(settings, rows, durations, transfers=True)
        return trace(self.config, settings, rows, line, records)

    def close(self) -> None:
        """The model holds nothing but memory."""

    def _begin(
        self, current: Frame, reference: Frame, settings: Settings
    ) -> tuple[Block, Settings, Rows, np.ndarray]:
        check_pair(current, reference)
        config, (height, width) = self.config, current.shape
        settings.check(config)
        settings = place(config, settings, width, height)
        rows, columns = blocks_in(height), blocks_in(width)
        if settings.new_sequence or self._size != (width, height):
            self._size = width, height
            self._vectors = np.zeros((rows + 2, columns + 2, 2), np.int64)
            self._thresholds = np.full((rows, columns), settings.first_threshold, np.int64)
        # Each job and round takes a clock at least; pages that are never written cost nothing.
        most = longest_block(config, settings.budget)
        numbers = asdict(settings)
        numbers["intra_bias"] *= config.decision == "variance"
        block = Block(
            config=self._options,
            settings=record(**numbers),
            state=np.zeros(1, STATE)[0],
            tally=np.zeros(1, TALLY)[0],
            pictures=window.pictures(config, current, reference),
            tables=self._tables,
            vectors=self._vectors,
            thresholds=self._thresholds,
            best=np.zeros(2, np.int64),
            latest=np.zeros(2, np.int64),
            seen=np.zeros((4 * config.range + 1,) * 2, np.int32),
            live=np.empty(most, LIVE),
            rounds=np.empty(most, ROUND),
            jobs=np.empty(most, JOB),
        )
        return block, settings, np.zeros(rows * columns, ROW), np.zeros(rows * columns, np.int64)

    def _time(
        self, settings: Settings, rows: Rows, durations: np.ndarray, transfers: bool
    ) -> Timeline:
        line = timeline(
            self.config, self.memory, settings.width, durations, self._stalls, self._clock, transfers
        )
        offered, taken = line.results.T
        rows["cycles"] = np.diff(taken, prepend=-1)
        rows["starved"] = line.starts - np.r_[1, offered[:-1]]
        self._clock += taken[-1] + 1
        return line
