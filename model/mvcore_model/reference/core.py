"""The whole core: frames in, a row of results for each block or part out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from mvcore_model.config import Config
from mvcore_model.reference import (
    coarse,
    compensate,
    fetch,
    mode_select,
    output,
    searches,
    walker,
    window,
)
from mvcore_model.reference.blocks import Samples
from mvcore_model.reference.decide import Result
from mvcore_model.reference.matching import Matcher
from mvcore_model.reference.neighbours import Neighbours, predictor
from mvcore_model.reference.units import united
from mvcore_model.reference.walker import Walk
from mvcore_model.spec import presets
from mvcore_model.spec.controls import Controls, checked
from mvcore_model.spec.frames import check_sizes, pairs
from mvcore_model.spec.output import Statistics
from mvcore_model.spec.results import Frame, Rows, added_columns, arrange, check_pair, row_of
from mvcore_model.spec.samples import format_of
from mvcore_model.spec.settings import Settings

# Those of `Field.rows`, but for the clocks.
COLUMNS = ["x", "y", "w", "h", "mvx", "mvy", "sad", "points", "mode", "intra", "work"]


def estimate(
    frames: Iterable[Frame], config: presets.Core = None, settings: Settings | None = None
) -> Iterator[Rows]:
    """Match each frame against the one before it, and yield its rows in raster order.

    Frames are uint8 arrays of shape (height, width), or the uint16 words of the core's
    `sample_format`. A row's `mode` indexes `config.plan.modes`.
    """
    chosen = presets.preset_of(config, settings)
    core = Core(chosen.config)
    for number, current, reference in pairs(frames, stored=format_of(chosen.config)):
        check_sizes(number, current, reference)
        yield core.match(current, reference, chosen.settings)


class Core:
    """Like the hardware, it carries vectors and thresholds from each pair of frames to the next."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.statistics: Statistics | None = None  # of the last frame
        self.prediction: Frame | None = None  # likewise, in whole blocks
        self._table = searches.table_of(config)
        self._size = (0, 0)

    def match(
        self,
        current: Frame,
        reference: Frame,
        settings: Settings = Settings(),
        controls: Controls | None = None,
    ) -> Rows:
        """Run one frame. A new size starts a new sequence."""
        check_pair(self.config, current, reference)
        config, size = self.config, (current.shape[1], current.shape[0])
        config.check_size(*size)
        settings.check(config)
        settings = replace(settings, width=size[0], height=size[1])
        controls = checked(config, settings, controls)
        if settings.new_sequence or size != self._size:
            self._size, self._store = size, Neighbours(settings.first_threshold)
        current, reference = fetch.pixels(config, current), fetch.pixels(config, reference)
        planes = window.planes(config, current), window.planes(config, reference)

        store, table, walks = self._store, self._table, []
        matcher, scan = Matcher(config, settings, controls, *planes), coarse.Stage(config, *planes)
        for batch in walker.batches(config, size):
            # Blocks that are searched together read their neighbours before any of them is done.
            known = [
                (one, store.around(one), store.costs(one), store.threshold(one)) for one in batch
            ]
            for block, neighbours, costs, threshold in known:
                hints = neighbours | scan.seeds(block)
                search = partial(searches.search, config, settings, table, hints, costs, threshold)
                stages = partial(matcher.match, search)
                walk = walker.walk(config, settings, size, stages, block, predictor(neighbours))
                whole = walk.searches[0]
                threshold = mode_select.next_threshold(threshold, whole.integer_cost, settings)
                store.store(block, whole.integer_vector, whole.integer_cost, threshold)
                walks.append(walk)
        results = [part for walk in walks for part in walk.tiling.parts]
        if config.prediction:
            self.prediction = compensate.prediction(config, reference, results)
        return _rows(config, self._output(settings, planes, results), walks)

    def _output(
        self, settings: Settings, planes: tuple[Samples, Samples], results: list[Result]
    ) -> list[Result]:
        config = self.config
        if config.joins:
            return united(results, self._size)
        if config.smooth:
            results = [cell for result in results for cell in output.cells(result)]
        if config.marks:
            mark = partial(output.marked, config, settings.moving_threshold, self._size, *planes)
            results = list(map(mark, results))
        final = output.smoothed(results) if config.smooth else results
        if config.statistics:
            self.statistics = output.statistics(results, sum(one.moving for one in final))
        return final


def _rows(config: Config, results: list[Result], walks: list[Walk]) -> Rows:
    """The results in raster order. A batch's rows share the points and work of its searches."""
    searches = {tiling.parts[0].box[:2]: searched for tiling, searched in walks}  # by their corner
    added = added_columns(config)
    columns, lines = COLUMNS + added, []
    for one in results:
        (x, y, w, h), mode = one.box, config.plan.modes.index(one.mode)
        corners = product(range(x, x + w, config.block), range(y, y + h, config.block))
        searched = [each for corner in corners for each in searches.get(corner, [])]
        points, work = sum(each.points for each in searched), sum(each.work for each in searched)
        line = (*one.box, *one.vector, one.sad, points, mode, one.intra, work)
        lines.append((*line, *(getattr(one, name) for name in added)))
    rows = np.zeros(len(lines), row_of(config))
    row = np.dtype([(name, rows.dtype[name]) for name in columns])
    rows[columns] = np.array(lines, row)
    return arrange(config, rows)[columns].astype(row)
