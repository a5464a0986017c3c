"""The integer stage's parts, built from a configuration and a frame's settings."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from mvcore_model.fast.integer.batches import Scheduler, Stage, run_batches
from mvcore_model.fast.integer.neighbours import Store, new_store
from mvcore_model.fast.integer.recorder import Recorder, new_recorder
from mvcore_model.fast.integer.search.mode_select import Thresholds
from mvcore_model.fast.integer.search.table import table_of
from mvcore_model.fast.integer.selector.rounds import Progress
from mvcore_model.fast.integer.selector.scoring import Effort, Measures
from mvcore_model.fast.integer.selector.screen import new_screen, patterns_of
from mvcore_model.fast.integer.selector.standings import Standing
from mvcore_model.fast.integer.slot import Engine, Program, Slot
from mvcore_model.fast.integer.walker import Grid, Walker, parts_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.window import Window
from mvcore_model.spec.config import QUARTERS, Config
from mvcore_model.spec.parts import Part
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array
from mvcore_model.timing import schedule
from mvcore_model.timing.record import Batch


class IntegerStage:
    """Searches the `parts` of each block. It keeps the neighbour store from frame to frame."""

    def __init__(self, config: Config, parts: Sequence[Part]) -> None:
        self._config, self._parts = config, parts_of(parts)
        self._table, self._patterns = table_of(config), patterns_of(config.plan)
        self._clocks = schedule.clocks_of(config)
        self._recorder = self._new_recorder()
        self._size, self._store = (0, 0), new_store(0, 0, 0)

    def run(
        self, window: Window, settings: Settings
    ) -> tuple[Array[Outcome], Callable[[], Iterator[Batch]]]:
        """A frame's outcomes, and a function that searches it again for its record."""
        if settings.new_sequence or self._size != (settings.width, settings.height):
            self._size, grid = (settings.width, settings.height), self._grid(settings)
            self._store = new_store(grid.columns, grid.rows, settings.first_threshold)
        replay = partial(self._replay, window, settings, self._store.copy())
        stage = self._connect(window, settings, self._store)
        self._recorder = run_batches(stage, self._recorder, 0, self._batches(settings))
        return stage.outcomes, replay

    def _replay(self, window: Window, settings: Settings, store: Store) -> Iterator[Batch]:
        stage, recorder = self._connect(window, settings, store.copy()), self._new_recorder()
        for batch in range(self._batches(settings)):
            recorder = run_batches(stage, recorder, batch, batch + 1)
            yield recorder.batch()

    def _batches(self, settings: Settings) -> int:
        across, down = self._config.tiles(settings.width, settings.height)
        return across * down * len(self._parts)

    def _new_recorder(self) -> Recorder:
        return new_recorder(self._config, int(self._parts["beats"].max()))

    def _connect(self, window: Window, settings: Settings, store: Store) -> Stage:
        grid, slots = self._grid(settings), schedule.Slot.zeros(self._config.overlap)
        return Stage(
            window,
            Walker(grid, self._parts, store),
            self._slot(settings),
            Scheduler(self._clocks, schedule.Selector(), slots),
            Outcome.zeros(grid.columns * grid.rows * len(self._parts)),
        )

    def _grid(self, settings: Settings) -> Grid:
        config = self._config
        width, height = config.covered((settings.width, settings.height))
        return Grid(
            columns=width // config.block,
            rows=height // config.block,
            side=config.block,
            reach=QUARTERS * config.range,
            inside=config.border == "inside",
            shaped=config.shaped,
            narrows=config.adaptive_range and bool(settings.range_adapts),
        )

    def _slot(self, settings: Settings) -> Slot:
        config, plan = self._config, self._config.plan
        program = Program(
            engine=Engine[plan.engine.upper()],
            hinted=config.hinted,
            done=plan.done,
            cut=len(plan.modes) - 1,
            lanes=config.lanes,
            refines=config.subpel == "half",
            variance_threshold=settings.spread_threshold,
        )
        limits = {name: getattr(settings, name) for name in ("l1", "l2", "l3", "l4", "delta")}
        measures = Measures(
            weight=settings.lambda_,
            bounds=config.eliminate == "sums",
            variance=config.metric == "variance",
        )
        return Slot(
            program,
            Thresholds(**limits, shift=config.threshold_shift),
            self._table,
            new_screen(config, self._patterns, settings.budget),
            measures,
            Effort(),
            Standing.zeros(plan.tags),
            Progress(),
        )
