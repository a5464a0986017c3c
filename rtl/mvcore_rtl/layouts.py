"""The payloads that pass between stages, and the widths that follow from a `Config`.

A field of an option that is off has no bits, and so costs nothing.
"""

from functools import cache
from math import prod
from typing import Any

from amaranth import Cat, Shape, Value, signed, unsigned
from amaranth.lib.data import ArrayLayout, StructLayout

from mvcore_model.config import QUARTERS, WHITE, Config
from mvcore_model.search.fixed import AREA_CENTRES
from mvcore_model.search.table import MAX_LIMIT, MEDIAN, SEEDS
from mvcore_model.spec import bands
from mvcore_model.spec.compensate import WORD_BITS
from mvcore_model.spec.control_word import SLICE_BITS, VECTOR_BITS, VECTOR_FIELDS
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.output import SURE
from mvcore_model.spec.parts import GRAIN, cuts, depths, most_results
from mvcore_model.spec.settings import MAX_LAMBDA, MAX_QP, MAX_THRESHOLD, widths
from mvcore_model.spec.shares import CELL, CELLS, SPLITS
from mvcore_model.tiling import BLOCK

PIXELS = BLOCK * BLOCK
BEATS_BITS = 4  # the fewest that the port `read_beats` has
NOTHING = StructLayout({})


def within(x: int, y: int) -> StructLayout:
    """A vector that reaches so far each way."""
    return StructLayout({"x": range(-x, x + 1), "y": range(-y, y + 1)})


def _only(present: object, layout: StructLayout) -> StructLayout:
    return layout if present else NOTHING


class Scores:
    """Vectors with so many bits below the point, and what is measured of them."""

    outcome: StructLayout  # a search's, with these scores

    def __init__(self, config: Config, fraction: int) -> None:
        self.vector = within(*(far << fraction for far in config.reach))
        # A vector with |x| + |y|, which breaks ties.
        distance = range((sum(config.reach) << fraction) + 1)
        self.ranked = StructLayout({**self.vector.members, "distance": distance})

        # Samples are compared as unsigned numbers, with their band's weight.
        weight = max(bands.shifts(config.band_bits)) if config.domain == "wavelet" else 0
        self.sample = Geometry(config).sample_bits + weight
        most = config.block**2 * ((1 << self.sample) - 1)
        worst = 2 * most if fraction and config.satd else most
        longest_code = 2 * (2 * QUARTERS * max(config.reach)).bit_length() + 1
        dearest = worst + 2 * longest_code * MAX_LAMBDA * config.rate_cost
        self.sad, self.cost = Shape.cast(range(worst + 1)), Shape.cast(range(dearest + 1))
        self.variance = Shape.cast(range(PIXELS * WHITE**2 * config.moments + 1))  # times 256
        total = range(-most, most + 1) if config.moments else 0
        self.sums = StructLayout({"sad": self.sad, "total": total, "squares": self.variance})

        self.best = StructLayout({"vector": self.ranked, "cost": self.cost, "sums": self.sums})
        # A candidate whose cost is its variance.
        self.varied = StructLayout({**self.best.members, "cost": self.variance})
        # The SAD of each 8x8 cell, and what is measured aside: for those, or the whole part.
        self.cells = ArrayLayout(range(CELL * CELL * WHITE + 1), CELLS * config.tiling.in_cells)
        whole = ArrayLayout(range(most + 1), 1)
        each = self.cells if config.tiling.in_cells else whole
        self.aside = _only(config.marks, StructLayout({"zero_sads": each, "textures": each}))
        # The best of all that was scored for a part.
        self.leaders = StructLayout(
            {
                "by_cost": self.best,
                "variance": self.variance,  # of that one
                "by_variance": _only(config.metric == "variance", self.varied),
                "own_variance": self.variance,  # of the block itself
                "aside": self.aside,
            }
        )
        # A block's best shared split. Its cost is that of its parts, and the charge.
        total = range(CELLS * dearest + 2**17)
        split = {"kind": range(len(SPLITS)), "charge": total, "cost": total}
        split_layout = StructLayout({**split, "parts": ArrayLayout(self.best, CELLS)})
        self.split = _only(config.tiling.shared, split_layout)


class Layouts(Scores):
    """A section for each stage, in the order of the pipeline. Up to the integer stage all vectors
    are whole pixels. `fine` has the scores of the stages after it."""

    def __init__(self, config: Config) -> None:
        super().__init__(config, 0)
        self.fine = Scores(config, config.fraction)
        geometry = Geometry(config)
        self._numbers(config)
        self._fetch(config, geometry)
        self._tiles(config, geometry)
        self._coarse(config)
        self._parts(config, geometry)
        self._rounds(config)
        self._jobs(config, geometry)
        self._outcomes(config)
        self._results(config)

    def _numbers(self, config: Config) -> None:
        # The legal vectors of a part, inclusive, and the widest ring of a pattern that it scores.
        widest = 2 * max(config.reach) + max(cut.margin for cut in cuts(config))
        radius = range(widest + 1) if config.adaptive_range else 0
        self.limits = StructLayout({"low": self.vector, "high": self.vector, "radius": radius})
        self.threshold = Shape.cast(range(MAX_THRESHOLD + 1 if config.search == "adaptive" else 0))

    def _fetch(self, config: Config, geometry: Geometry) -> None:
        self.settings = StructLayout(widths(config))
        beats = max((geometry.strip // geometry.beat).bit_length(), BEATS_BITS)
        self.read = StructLayout({"address": config.address_width, "beats": beats})
        self.data = StructLayout({"word": config.bus_width})
        # What a strip takes of the ring: its columns, and a gap of so many strips after them.
        gap = range(geometry.widest_gap // geometry.strip + 1)
        self.room = StructLayout({"columns": range(geometry.ring + 1), "gap": gap})
        # Some columns of one row of the window, and how far they complete their strip.
        samples = ArrayLayout(geometry.sample_bits, geometry.piece)
        self.piece = StructLayout(
            {
                "samples": samples,
                "row": range(geometry.rows),
                "plane": range(geometry.planes),
                "ends_row": 1,
                "ends_strip": 1,
                "room": self.room,
            }
            | ({"pixels": samples} if config.ignore_light and config.prediction else {})
        )
        # Before the light filter, which drops some rows and must know a row's first strip.
        before = {"row": range(geometry.fetched_rows), "first": int(config.ignore_light)}
        self.unpacked = StructLayout({**self.piece.members, **before})
        self.placed = StructLayout({**self.piece.members, "column": range(geometry.ring)})

    def _tiles(self, config: Config, geometry: Geometry) -> None:
        across, down = config.batches(*config.max_size)
        self.slot = Shape.cast(range(config.overlap))
        self.index = Shape.cast(range(across * down))  # of a batch
        # Where a block lies in the frame, and which of the frame's edges it touches.
        self.position = StructLayout(
            {
                "column": range(across * config.overlap),
                "row": range(down),
                "edges": StructLayout(dict.fromkeys(("left", "top", "right", "bottom"), 1)),
                "ends_batch": 1,
                "ends_tile": 1,
            }
        )
        # A column of the window. It may run past the ring's end.
        self.column = Shape.cast(range(geometry.ring + geometry.span))
        # The corner of some rows that are copied out of the window. The row may wrap below 0.
        self.copy = StructLayout({"row": range(geometry.rows), "column": self.column})
        self._controls(config)
        self.block = StructLayout(
            {
                "position": self.position,
                "slot": self.slot,
                "origin": self.column,
                "limits": _only(config.limited, self.limits),
                "weight": self.weight,
                "control": self.control,
            }
        )

    def _controls(self, config: Config) -> None:
        qp, weight = range(MAX_QP + 1), range(MAX_LAMBDA + 1)
        self.word = StructLayout(
            {"qp": qp, "lambda_": weight, **dict.fromkeys(VECTOR_FIELDS, signed(VECTOR_BITS))}
            | {"intra": 1, "slice_x": SLICE_BITS, "slice_y": SLICE_BITS}
        )
        # What a block keeps of its word, beside its limits. Its λ travels with each candidate.
        self.weight = Shape.cast(weight if config.controls and config.rate_cost else 0)
        in_slice = StructLayout(dict.fromkeys((*MEDIAN, "top_left"), 1))
        self.control = _only(
            config.controls,
            StructLayout({"hint": self.vector, "qp": qp, "intra": 1, "in_slice": in_slice}),
        )

    def _coarse(self, config: Config) -> None:
        self.seeds = StructLayout(dict.fromkeys(SEEDS if config.coarse else (), self.vector))
        self.seeded = StructLayout(
            self.block.members | ({"seeds": self.seeds} if config.coarse else {})
        )

    def _parts(self, config: Config, geometry: Geometry) -> None:
        # What a search is told: seeds, neighbours' vectors and costs, or `adaptive`'s area.
        plan, grains = config.plan, config.block // GRAIN
        self.hints = StructLayout(
            dict.fromkeys((*plan.neighbours, *plan.seeds) if plan.rows else (), self.vector)
            | {
                "area": _only(
                    plan.engine == "adaptive",
                    StructLayout(dict.fromkeys("xy", range(len(AREA_CENTRES)))),
                )
            }
            | {"threshold": self.threshold}
            | {"costs": StructLayout(dict.fromkeys(plan.costs, range(MAX_LIMIT + 1)))}
        )
        predictor = _only(config.predicts, self.vector)
        self.hinted = StructLayout(
            {**self.block.members, "hints": self.hints, "predictor": predictor}
        )

        # In grains from its block's corner.
        self.rectangle = StructLayout(
            dict.fromkeys("xy", range(grains)) | dict.fromkeys("wh", range(grains + 1))
        )
        # A beat's place in its part.
        indices = range(config.block // config.lanes)
        self.cell = StructLayout({"index": indices, "group": range(config.block // BLOCK)})
        # How the array covers a part.
        self.cover = StructLayout(
            {
                "last": self.cell,
                "last_columns": BLOCK // GRAIN,  # the grains that the last group uses
                "last_lanes": -(-config.lanes // GRAIN),  # and those that a group's last beat uses
            }
        )
        # Where a part's samples lie: in the window, for each slice of the lanes, and in the array.
        self.corner = StructLayout(
            {
                "row": range(config.tile[1] if config.tiling.tree or config.tile_rows > 1 else 0),
                "column": self.column,
            }
        )
        self.site = StructLayout(
            {
                "corners": ArrayLayout(self.corner, geometry.slices),
                "rectangle": _only(config.tiling.tree, self.rectangle),
                "cover": _only(config.tiling.tree, self.cover),
            }
        )
        # Copies a part into the SAD array, which starts its search.
        self.load = StructLayout({"slot": self.slot, "site": self.site, "ends_batch": 1})

        # A part's unit in the quadtree, its cut, and the depth up to which it closes units.
        depth = range(depths(config))
        self.unit = StructLayout({"depth": depth, "cut": range(len(cuts(config))), "top": depth})
        # What the selector needs to know of a part. It travels with each round, candidate and beat.
        self._context = {"site": self.site, "predictor": predictor, "weight": self.weight}
        self._limited = {
            **self._context,
            "limits": _only(config.limited or config.adaptive_range, self.limits),
        }
        # All that a slot keeps: a block, or a part of a tree block.
        self.part = StructLayout(
            {**self._limited, "position": self.position, "slot": self.slot}
            | {"hints": self.hints, "unit": self.unit, "control": self.control}
        )

    def _rounds(self, config: Config) -> None:
        plan = config.plan
        self.label = Shape.cast(range(plan.labels))
        self.mode = Shape.cast(range(len(plan.modes)))
        self.state = Shape.cast(range(plan.done + 1))
        # A pattern around a centre; `report` if the search will wait for the winner.
        self.ask = StructLayout(
            {
                "centre": self.vector,
                "pattern": range(len(plan.patterns) + 1),
                "tag": range(plan.tags),
                "report": 1,
            }
        )
        # Where slots take turns, one that `ends` is no round, but says that no more will come.
        self.round = StructLayout(
            {**self.ask.members, **self._limited, "slot": self.slot}
            | {"ends": int(config.overlap > 1)}
        )
        # What a candidate's cost is for.
        self.note = StructLayout(
            {
                "slot": self.slot,
                "tag": range(plan.tags),
                "label": self.label,
                "last": 1,  # of its round, or under elimination of its pass
                "report": 1,
                "spent": int(config.budgeted),  # the budget has cut this candidate or one before
                "partial": int(config.eliminate != "none"),  # rows are still missing
            }
        )
        farthest = max(
            1, *(abs(n) for members in plan.patterns for one in members for n in one[:2])
        )
        self.reach = within(*(far + farthest for far in config.reach))
        self.member = StructLayout({"vector": self.reach, "note": self.note, **self._limited})
        self.candidate = StructLayout(
            {"vector": self.ranked, "scored": 1, "note": self.note, **self._context}
        )

    def _jobs(self, config: Config, geometry: Geometry) -> None:
        kinds = range(len(Kind) if config.marks else Kind.ZERO)
        task = {"kind": kinds, "vector": self.ranked, "note": self.note}
        # The sums of the beats that were done before, under elimination.
        none = StructLayout(dict.fromkeys(self.sums.members, 0))
        base = none if config.eliminate == "none" else self.sums
        self.task = StructLayout({**task, "base": base, **self._context})
        # A job's beats run from `first` to the part's last, unless it is a `single` one.
        self.job = StructLayout({"task": self.task, "first": self.cell, "single": 1})
        self.beat = StructLayout({"task": self.task, "cell": self.cell, "first": 1, "last": 1})

        lane = ArrayLayout(ArrayLayout(self.sample, BLOCK // geometry.slices), geometry.slices)
        self.rows = StructLayout({"beat": self.beat, "lanes": ArrayLayout(lane, config.lanes)})
        measured = {"sums": self.sums, "cost": self.cost, "cells": self.cells}
        self.scored = StructLayout(task | measured)
        self.varied_job = StructLayout({**self.scored.members, "cost": self.variance})

    def _outcomes(self, config: Config) -> None:
        # A tag's best, as a search sees it.
        self.winner = StructLayout(
            {
                "found": 1,
                "vector": self.vector,
                "cost": self.cost,
                "label": self.label,
                "spent": int(config.budgeted),
            }
        )
        # What leaves the integer stage, and what the fractional stage makes of it.
        known = {"position": self.position, "unit": self.unit, "mode": self.mode}
        known |= {"rectangle": self.site["rectangle"].shape}
        known |= {
            name: self.part[name].shape for name in ("predictor", "limits") if config.fraction
        }
        more = {"slot": self.slot, "threshold": self.threshold}
        more |= {"weight": self.weight, "control": self.control}
        more |= {"corner": _only(config.fraction or config.prediction, self.corner)}
        known |= {"corner": self.corner} if config.prediction else {}
        self.outcome = StructLayout({**known, "leaders": self.leaders, "split": self.split, **more})
        scores = {"leaders": self.fine.leaders, "split": self.fine.split}
        refined = StructLayout({**known, **scores, "skip": int(config.coded_cost)})
        self.fine.outcome = refined if config.fraction else self.outcome

    def _results(self, config: Config) -> None:
        decides = config.decision != "none"
        self.verdict = StructLayout(
            {
                "rectangle": _only(config.tiling.tree or config.tiling.shared, self.rectangle),
                "vector": self.fine.vector,
            }
            | {"sad": self.fine.sad, "mode": self.mode, "intra": int(decides)}
            | {"skip": int(config.coded_cost), "aside": self.aside}
            | ({"corner": self.corner} if config.prediction else {})
        )
        words = dict.fromkeys(("predicted", "current"), WORD_BITS)
        self.prediction = StructLayout({**words, "ends_block": 1, "last": 1})
        self.decided = StructLayout({"position": self.position, "verdict": self.verdict})

        tiles, (mvx, mvy) = config.tiles(*config.max_size), self.fine.vector.members.values()
        x, y = (range(count * side) for count, side in zip(tiles, config.tile, strict=True))
        # The sums of a frame's statistics. They come with its last result, and are 0 on the others.
        blocks = prod(config.tiling.covered(config.max_size)) // config.block**2
        total = range(blocks * (2**self.fine.sad.width - 1) + 1)
        moving = range(blocks * most_results(config) // config.overlap + 1)
        sums: dict[str, Any] = {
            "sad": total,
            "zero_sad": total,
            "moving": moving,
            "mvx": mvx,
            "mvy": mvy,
        }
        sums |= {"valid": 1}
        self.statistics = _only(
            config.statistics, StructLayout({f"frame_{name}": one for name, one in sums.items()})
        )
        largest = config.largest_result
        sad = unsigned(self.fine.sad.width + ((largest // config.block) ** 2 - 1).bit_length())
        self.result = StructLayout(
            {"x": x, "y": y}
            | ({} if config.tiling.only_macroblocks else dict.fromkeys("wh", range(largest + 1)))
            | {"mvx": mvx, "mvy": mvy, "sad": sad, "mode": self.mode}
            | ({"intra": 1} if decides else {})
            | {"last": 1}
            | ({"confidence": range(SURE + 1), "moving": 1} if config.smooth else {})
            | ({"skip": 1, "ends_block": 1} if config.coded_cost else {})
            | self.statistics.members
        )


@cache
def layouts(config: Config) -> Layouts:
    return Layouts(config)


def carried_or(carried: Any, layout: StructLayout, **constant: Any) -> Any:
    """A field of a payload or, if this core leaves it out, the constant that it would be."""
    return carried if carried.shape().size else layout(Value.cast(layout.const(constant)))


def limits_of(config: Config, payload: Any) -> Any:
    low, high = ({"x": sign * config.range, "y": sign * config.range_y} for sign in (-1, 1))
    return carried_or(payload.limits, layouts(config).limits, low=low, high=high)


def is_legal(vector: Any, limits: Any, fraction: int = 0) -> Value:
    """With `fraction` bits below the point: whether the whole vectors on both sides of it are."""
    x, y = (
        (vector[axis] >= limits.low[axis].shift_left(fraction))
        & (vector[axis] <= limits.high[axis].shift_left(fraction))
        for axis in "xy"
    )
    return x & y


def rectangle_of(config: Config, payload: Any) -> Any:
    side = config.block // GRAIN
    return carried_or(payload.rectangle, layouts(config).rectangle, w=side, h=side)


def unranked(vector: Any) -> Value:
    """A vector without its distance."""
    return Cat(vector.x, vector.y)
