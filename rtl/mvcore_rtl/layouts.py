"""The payloads that pass between stages, and the widths that follow from a `Config`.

A field of an option that is off has no bits, and so costs nothing.
"""

from functools import cache
from typing import Any

from amaranth import Cat, Shape, Value
from amaranth.lib.data import ArrayLayout, StructLayout

from mvcore_model.spec import bands
from mvcore_model.spec.config import BLOCK, Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.settings import MAX_THRESHOLD, widths

PIXELS = BLOCK * BLOCK
ADDRESS_BITS = 32


def _pair(reach: int) -> StructLayout:
    return StructLayout({"x": range(-reach, reach + 1), "y": range(-reach, reach + 1)})


class Layouts:
    def __init__(self, config: Config) -> None:
        geometry, plan = Geometry(config), config.plan
        self._outside(config, geometry)

        # Searches and neighbours count in whole pixels; the rest has `config.fraction` more bits.
        fraction = config.fraction
        self.whole = _pair(config.range)
        self.fine = Shape.cast(range(fraction + 1))  # the bits below the point that a round tries
        self.vector = _pair(config.range << fraction)
        farthest = max(
            abs(n) for members in plan.patterns for member in members for n in member[:2]
        )
        self.reach = _pair((config.range + max(farthest, 1)) << fraction)
        # A vector with |x| + |y|, which breaks ties.
        self.place = StructLayout(
            {**self.vector.members, "distance": range((2 * config.range << fraction) + 1)}
        )
        # The legal vectors of a part, inclusive, and the widest ring of a pattern that it scores.
        radius = range(2 * config.range + 9) if config.adaptive_range else 0
        self.limits = StructLayout({"low": self.whole, "high": self.whole, "radius": radius})

        # Samples are compared as unsigned numbers, with their band's weight.
        weight = max(bands.shifts(config.band_bits)) if config.domain == "wavelet" else 0
        self.sample = geometry.sample_bits + weight
        most = config.block**2 * ((1 << self.sample) - 1)
        longest_code = 2 * (8 * config.range).bit_length() + 1
        self.cost = Shape.cast(range(most + 2 * longest_code * 255 * config.rate_cost + 1))
        self.spread = Shape.cast(range(PIXELS * 255**2 * config.moments + 1))
        self.threshold = Shape.cast(range(MAX_THRESHOLD + 1))
        self.sums = StructLayout(
            {
                "sad": range(most + 1),
                "total": range(-most, most + 1) if config.moments else 0,
                "squares": self.spread,
            }
        )
        self._rounds(config)
        self._parts(config, geometry)
        self._jobs(config, geometry)
        self._outcomes(config)

    def _outside(self, config: Config, geometry: Geometry) -> None:
        self.settings = StructLayout(widths(config))
        self.read = StructLayout({"address": ADDRESS_BITS, "beats": 4})
        self.data = StructLayout({"word": config.bus_width})
        across, down = config.tiles(*config.max_size)
        # A tile's place in the frame.
        self.position = StructLayout(
            {
                "column": range(across),
                "row": range(down),
                "index": range(across * down),
                "last_column": 1,
                "last_row": 1,
            }
        )
        # Some columns of one row of the window, and how far they complete their strip.
        self.piece = StructLayout(
            {
                "samples": ArrayLayout(geometry.sample_bits, geometry.piece),
                "row": range(geometry.rows),
                "plane": range(geometry.planes),
                "ends_row": 1,
                "ends_strip": 1,
                "columns": range(geometry.ring + 1),
            }
        )

    def _rounds(self, config: Config) -> None:
        plan = config.plan
        self.tag = Shape.cast(range(config.tags))
        self.label = Shape.cast(range(plan.labels))
        self.mode = Shape.cast(range(len(plan.modes)))
        self.state = Shape.cast(range(plan.done + 1))
        # A pattern around a centre. `report` if the search will wait for the winner; `fine` for
        # the half-pixel step.
        self.round = StructLayout(
            {
                "centre": self.whole,
                "pattern": range(len(plan.patterns) + 1),
                "tag": self.tag,
                "report": 1,
                "fine": self.fine,
            }
        )
        # What travels with a candidate, through stages that do not look at it.
        self.note = StructLayout(
            {
                "tag": self.tag,
                "label": self.label,
                "last": 1,  # of its round, or under elimination of its pass
                "report": 1,
                "spent": int(config.budgeted),  # the budget has cut this candidate or one before
                "partial": int(config.eliminate != "none"),  # rows are still missing
            }
        )
        self.member = StructLayout({"vector": self.reach, "fine": self.fine, "note": self.note})
        self.candidate = StructLayout(
            {"place": self.place, "scored": 1, "fine": self.fine, "note": self.note}
        )
        # The best of a tag so far. It is `settled` unless a reported round is under way.
        self.best = StructLayout(
            {"place": self.place, "cost": self.cost, "sums": self.sums, "found": 1}
        )
        self.standing = StructLayout(
            {
                "settled": 1,
                "found": 1,
                "vector": self.whole,
                "cost": self.cost,
                "label": self.label,
                "spent": int(config.budgeted),
            }
        )

    def _parts(self, config: Config, geometry: Geometry) -> None:
        across, down = (side // GRAIN for side in config.tile)
        # A beat's place in its part. With half pixels, index -1 reads the row above a group of
        # columns, for a candidate that lies between two rows.
        indices = range(-geometry.apron, config.block // config.lanes)
        self.cell = StructLayout({"index": indices, "group": range(config.tile[0] // BLOCK)})
        # In grains from the tile's corner.
        self._rectangle = {
            "x": range(across),
            "y": range(down),
            "w": range(across + 1),
            "h": range(down + 1),
        }
        self.part = StructLayout(
            {
                **self._rectangle,
                "folded": 1,  # its lower half lies beside its upper half in the array
                "rows": range(down + 1),  # in the array
                "last": self.cell,
                "last_columns": BLOCK // GRAIN,  # the grains that the last group uses
                "last_lanes": -(-config.lanes // GRAIN),  # and those that a group's last beat uses
            }
        )

    def _jobs(self, config: Config, geometry: Geometry) -> None:
        task = {"kind": Kind, "place": self.place, "fine": self.fine, "note": self.note}
        # The sums of the beats that were done before, under elimination.
        none = StructLayout(dict.fromkeys(self.sums.members, 0))
        base = none if config.eliminate == "none" else self.sums
        self.task = StructLayout({**task, "base": base})
        # A job's beats run from `first` to the part's last, unless it is a `single` one.
        self.job = StructLayout({"task": self.task, "first": self.cell, "single": 1})
        self.beat = StructLayout({"task": self.task, "cell": self.cell, "first": 1, "last": 1})

        def rows(columns: int) -> StructLayout:
            lane = ArrayLayout(ArrayLayout(self.sample, columns), geometry.slices)
            return StructLayout({"beat": self.beat, "lanes": ArrayLayout(lane, config.lanes)})

        self.raw_rows = rows(BLOCK // geometry.slices + geometry.apron)
        self.rows = rows(BLOCK // geometry.slices)
        self.priced = StructLayout({**task, "sums": self.sums, "cost": self.cost})

    def _outcomes(self, config: Config) -> None:
        sad, decides = self.sums["sad"].shape, config.decision != "none"
        self.verdict = StructLayout(
            {"vector": self.vector, "sad": sad, "mode": self.mode, "intra": int(decides)}
        )
        # `whole` is the cost winner from before the half-pixel step.
        self.outcome = StructLayout(
            {"done": 1, "verdict": self.verdict, "cost": self.cost}
            | {"whole": self.whole, "whole_cost": self.cost}
        )
        # What a block is told of its neighbours: only what this core uses.
        self.hints = StructLayout(
            dict.fromkeys(config.neighbours, self.whole) | {"threshold": self.threshold}
        )
        self.learned = StructLayout(
            {"vectors": ArrayLayout(self.whole, config.overlap), "cost": self.cost}
        )
        self.found = StructLayout({**self._rectangle, "verdict": self.verdict, "ends_tile": 1})

        tiles, vector = config.tiles(*config.max_size), self.vector["x"].shape
        x, y = (range(count * side) for count, side in zip(tiles, config.tile, strict=True))
        self.result = StructLayout(
            {"x": x, "y": y}
            | (dict.fromkeys("wh", range(config.block + 1)) if config.shaped else {})
            | {"mvx": vector, "mvy": vector, "sad": sad, "mode": self.mode}
            | ({"intra": 1} if decides else {})
            | {"last": 1}
        )


@cache
def layouts(config: Config) -> Layouts:
    return Layouts(config)


def whole_of(config: Config, vector: Any) -> Value:
    """A vector or a place, rounded down to whole pixels."""
    return Cat(vector.x[config.fraction :], vector.y[config.fraction :])


def key(cost: Value, place: Any) -> Value:
    """The one order, as an unsigned number: cost, then |x| + |y|, then y, then x."""
    x, y = (Cat(value[:-1], ~value[-1]) for value in (place.x, place.y))
    return Cat(x, y, place.distance, cost)
