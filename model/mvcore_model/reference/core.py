"""The whole core: frames in, a row of results for each block or part out."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from mvcore_model.reference import coarse, mode_select, searches, walker, window
from mvcore_model.reference.matching import Matcher
from mvcore_model.reference.neighbours import Neighbours, predictor
from mvcore_model.reference.walker import Walk
from mvcore_model.spec.config import Config
from mvcore_model.spec.frames import check_sizes, pairs
from mvcore_model.spec.results import ROW, Frame, Rows, arrange, check_pair
from mvcore_model.spec.settings import Settings

# Those of `Field.rows`, but for the clocks.
COLUMNS = ["x", "y", "w", "h", "mvx", "mvy", "sad", "points", "mode", "intra", "work"]


def estimate(
    frames: Iterable[Frame], config: Config = Config(), settings: Settings = Settings()
) -> Iterator[Rows]:
    """Match each frame against the one before it, and yield its rows in raster order.

    Frames are uint8 arrays of shape (height, width). A row's `mode` indexes `config.plan.modes`.
    """
    settings.check(config)
    core = Core(config)
    for number, current, reference in pairs(frames):
        check_sizes(number, current, reference)
        yield core.match(current, reference, settings)


class Core:
    """Like the hardware, it carries vectors and thresholds from each pair of frames to the next."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self._table = searches.table_of(config)
        self._size = (0, 0)

    def match(self, current: Frame, reference: Frame, settings: Settings = Settings()) -> Rows:
        """Run one frame. A new size starts a new sequence."""
        check_pair(current, reference)
        config, size = self.config, (current.shape[1], current.shape[0])
        config.check_size(*size)
        settings.check(config)
        if settings.new_sequence or size != self._size:
            self._size, self._store = size, Neighbours(settings.first_threshold)
        planes = window.planes(config, current), window.planes(config, reference)

        store, table, walks = self._store, self._table, []
        matcher = Matcher(config, settings, *planes)
        for batch in walker.batches(config, size):
            # Blocks that are searched together read their neighbours before any of them is done.
            known = [(block, store.around(block), store.threshold(block)) for block in batch]
            for block, neighbours, threshold in known:
                seeds = coarse.seeds(*planes, block, config.reach) if config.coarse else {}
                hints = neighbours | seeds
                search = partial(searches.search, config, settings, table, hints, threshold)
                stages = partial(matcher.match, search)
                walk = walker.walk(config, settings, size, stages, block, predictor(neighbours))
                whole = walk.searches[0]
                threshold = mode_select.next_threshold(threshold, whole.integer_cost, settings)
                store.store(block, whole.integer_vector, threshold)
                walks.append(walk)
        return _rows(config, walks)


def _rows(config: Config, walks: list[Walk]) -> Rows:
    """The results in raster order. A batch's rows share the points and work of its searches."""
    lines = []
    for tiling, searched in walks:
        points, work = sum(one.points for one in searched), sum(one.work for one in searched)
        for part in tiling.parts:
            mode = config.plan.modes.index(part.mode)
            lines.append((*part.box, *part.vector, part.sad, points, mode, part.intra, work))
            points = work = 0
    row = np.dtype([(name, ROW[name]) for name in COLUMNS])
    rows = np.zeros(len(lines), ROW)
    rows[COLUMNS] = np.array(lines, row)
    return arrange(config, rows)[COLUMNS].astype(row)
