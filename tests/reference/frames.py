"""Whole frames: the neighbours, the thresholds and the quadtree."""

import runpy
from functools import partial
from statistics import median

from mvcore_model.spec.search.catalogue import TABLES
from reference.part import Part
from reference.pictures import Bands, Pixels
from reference.searches import DEFINED, follow

# Where a unit may be cut, in quarters of its side, and the margin of its parts' adaptive range.
CUTS = {"none": [], "symmetric": [(2, 4)], "all": [(2, 4), (1, 8), (3, 8)]}


class Reference:
    """`match` gives x, y, w, h, mvx, mvy, sad, mode and intra of each result, in raster order.
    `points` is then the number of candidates that were scored in the frame."""

    def __init__(self, config):
        self.config, self.shape, self.search = config, None, DEFINED.get(config.search)
        if not self.search:
            table = TABLES.get(config.search) or runpy.run_path(config.search)["search"]
            self.search = partial(follow, table=table(config.range))

    def match(self, current, reference, settings):
        if settings.new_sequence or self.shape != current.shape:
            self.shape, self.vectors, self.thresholds = current.shape, {}, {}
            self.first_threshold = settings.first_threshold
        config, side = self.config, self.config.block
        self.settings, self.points = settings, 0
        self.pictures = (Pixels if config.domain == "pixel" else Bands)(config, current, reference)
        columns, rows = (size // side for size in self.pictures.size)
        chosen = []
        for row in range(rows):
            for first in range(0, columns, config.overlap):
                # Blocks that are searched together do not see each other's vectors.
                together = range(first, min(first + config.overlap, columns))
                trees = {(column, row): self._tree(column, row) for column in together}
                for place, (whole, _, parts) in trees.items():
                    self._remember(place, whole)
                    chosen += parts
        return sorted((part.row() for part in chosen), key=lambda row: row[1::-1])

    def _tree(self, column, row):
        def neighbour(right, down):
            return self.vectors.get((column + right, row + down), (0, 0))

        threshold = self.thresholds.setdefault((column, row), self.first_threshold)
        known = {"neighbour": neighbour, "threshold": threshold}
        self._part = partial(Part, self.config, self.settings, self.pictures, **known)
        hints = zip(neighbour(-1, 0), neighbour(0, -1), neighbour(1, -1), strict=True)
        side = self.config.block
        return self._unit(column * side, row * side, side, tuple(map(median, hints)))

    def _searched(self, box, predictor, **narrowed):
        part = self._part(box, predictor, **narrowed).run(self.search)
        self.points += len(part.scored)
        return part

    def _unit(self, x, y, side, predictor):
        """The unit searched whole, and the cost and the parts of its cheapest tiling."""
        config, box, charge = self.config, (x, y, side, side), self.settings.split_cost
        if config.shaped and not self._part(box, predictor).legal(predictor):
            predictor = (0, 0)
        whole = self._searched(box, predictor)
        tilings = [(whole.cost(whole.vector), [whole])]
        if side == 8 or config.partitions == "none":
            return whole, *tilings[0]

        far = max(abs(a - b) for a, b in zip(whole.whole, predictor, strict=True))
        adapts = config.adaptive_range and self.settings.range_adapts
        for horizontal in (True, False):
            for quarters, margin in CUTS[config.partitions]:
                at, narrowed = quarters * side // 4, {"radius": far + margin} if adapts else {}
                across = (x, y, side, at), (x, y + at, side, side - at)
                down = (x, y, at, side), (x + at, y, side - at, side)
                boxes = across if horizontal else down
                parts = [self._searched(one, predictor, **narrowed) for one in boxes]
                tilings.append((charge + sum(part.cost(part.vector) for part in parts), parts))
        half = side // 2
        corners = [(left, top) for top in (y, y + half) for left in (x, x + half)]
        _, costs, parts = zip(*(self._unit(*at, half, whole.whole) for at in corners), strict=True)
        tilings.append((charge + sum(costs), [part for some in parts for part in some]))
        return whole, *min(tilings, key=lambda tiling: (tiling[0], len(tiling[1])))

    def _remember(self, place, part):
        settings, level = self.settings, part.level(part.whole)
        change = -1 if level < settings.l3 else 1 if level > settings.l4 else 0
        self.vectors[place] = part.whole
        self.thresholds[place] = min(max(part.threshold + change * settings.delta, 0), 4000)
