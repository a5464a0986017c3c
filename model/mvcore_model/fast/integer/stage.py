"""The integer stage's parts, built from a configuration and a frame's settings."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from mvcore_model.config import QUARTERS, Config
from mvcore_model.fast.coarse import Seed
from mvcore_model.fast.controls import Control
from mvcore_model.fast.integer.batches import Scheduler, Stage, run_batches
from mvcore_model.fast.integer.neighbours import Store, new_store
from mvcore_model.fast.integer.recorder import Recorder, new_recorder
from mvcore_model.fast.integer.search.mode_select import Thresholds
from mvcore_model.fast.integer.search.table import table_of
from mvcore_model.fast.integer.selector.rounds import Progress
from mvcore_model.fast.integer.selector.scoring import Effort, Measures
from mvcore_model.fast.integer.selector.screen import new_screen
from mvcore_model.fast.integer.selector.standings import Standing
from mvcore_model.fast.integer.shares import best_splits
from mvcore_model.fast.integer.slot import Engine, Program, Slot
from mvcore_model.fast.integer.walker import Grid, Span, Walker, parts_of, spans_of
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.window import Window
from mvcore_model.search.plan import LONE
from mvcore_model.spec.parts import Part
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.shares import SHARES
from mvcore_model.structs import Array
from mvcore_model.timing import schedule
from mvcore_model.timing.record import Batch


class _Built(NamedTuple):
    """The parts that depend only on the configuration and the settings."""

    grid: Grid
    spans: Array[Span]
    slot: Slot
    scheduler: Scheduler


class IntegerStage:
    """Searches the `parts` of each block. It keeps the neighbour store from frame to frame."""

    def __init__(self, config: Config, parts: Sequence[Part]) -> None:
        self._config, self._parts = config, parts_of(parts)
        self._size, self._store = (0, 0), new_store(0, 0, 0)
        self._recorder = self._new_recorder()
        self._kept = lru_cache(maxsize=1)(partial(_build, config))  # settings seldom change

    def run(
        self, window: Window, seeds: Array[Seed], controls: Array[Control], settings: Settings
    ) -> tuple[Array[Outcome], Splits, Callable[[], Iterator[Batch]]]:
        """A frame's outcomes, their splits, and a function that searches it again for a record."""
        built, size = self._kept(settings), (settings.width, settings.height)
        if settings.new_sequence or self._size != size:
            self._size = size
            self._store = new_store(built.grid.columns, built.grid.rows, settings.first_threshold)
        replay = partial(self._replay, window, seeds, controls, settings, self._store.copy())
        stage = self._connect(built, window, seeds, controls, self._store)
        self._recorder = run_batches(stage, self._recorder, 0, len(built.spans) * len(self._parts))
        return stage.outcomes, best_splits(settings, stage.outcomes, stage.shares), replay

    def _replay(
        self,
        window: Window,
        seeds: Array[Seed],
        controls: Array[Control],
        settings: Settings,
        store: Store,
    ) -> Iterator[Batch]:
        """It shares nothing that changes with a run, or with another replay."""
        stage = self._connect(_build(self._config, settings), window, seeds, controls, store.copy())
        recorder = self._new_recorder()
        for batch in range(len(stage.walker.spans) * len(self._parts)):
            recorder = run_batches(stage, recorder, batch, batch + 1)
            yield recorder.batch()

    def _new_recorder(self) -> Recorder:
        return new_recorder(self._config, int(self._parts["beats"].max()))

    def _connect(
        self,
        built: _Built,
        window: Window,
        seeds: Array[Seed],
        controls: Array[Control],
        store: Store,
    ) -> Stage:
        grid, spans, slot, scheduler = built
        outcomes = Outcome.zeros(grid.columns * grid.rows * len(self._parts))
        walker = Walker(grid, spans, self._parts, store, seeds, controls)
        shares = np.zeros((len(outcomes) * self._config.tiling.shared, len(SHARES)), np.int64)
        return Stage(window, walker, slot, scheduler, outcomes, shares)


def _build(config: Config, settings: Settings) -> _Built:
    slots = schedule.Slot.zeros(config.overlap)
    scheduler = Scheduler(schedule.clocks_of(config), schedule.Selector(), slots)
    spans = spans_of(config, (settings.width, settings.height))
    return _Built(_grid(config, settings), spans, _slot(config, settings), scheduler)


def _grid(config: Config, settings: Settings) -> Grid:
    width, height = config.tiling.covered((settings.width, settings.height))
    return Grid(
        columns=width // config.block,
        rows=height // config.block,
        side=config.block,
        reach_x=QUARTERS * config.range,
        reach_y=QUARTERS * config.range_y,
        inside=config.border == "inside",
        tree=config.tiling.tree,
        narrows=config.adaptive_range and bool(settings.range_adapts),
    )


def _slot(config: Config, settings: Settings) -> Slot:
    plan = config.plan
    program = Program(
        engine=Engine[plan.engine.upper()],
        hinted=config.hinted,
        lone=plan.patterns.index(LONE) if config.controls else 0,
        done=plan.done,
        cut=len(plan.modes) - 1,
        lanes=config.lanes,
    )
    limits = {name: getattr(settings, name) for name in ("l1", "l2", "l3", "l4", "delta")}
    measures = Measures(
        bounds=config.eliminate == "sums",
        variance=config.metric == "variance",
    )
    return Slot(
        program,
        Thresholds(**limits, shift=config.threshold_shift),
        table_of(config, settings),
        new_screen(config, settings.budget),
        measures,
        Effort(),
        Standing.zeros(plan.tags),
        Progress(),
    )
