"""The payloads inside the quarter-pixel stage. Places within a block count groups of 4x4 pixels."""

from functools import cache
from typing import Any

from amaranth import Cat, Module, Signal, Value, signed
from amaranth.lib.data import ArrayLayout, StructLayout

from mvcore_model.config import DEPTH, QUARTER_BITS, Config
from mvcore_model.spec.coded import LARGEST
from mvcore_model.spec.merges import MERGE_BITS
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import FARTHEST, HALVES, SIDE, passes_of
from mvcore_model.spec.shares import CELLS
from mvcore_model.spec.standards import standard_of
from mvcore_model.tiling import BLOCK
from mvcore_rtl.layouts import NOTHING, layouts, within
from mvcore_rtl.pipeline import carry

# The RAMs have room for so many blocks. A place is taken again only once its block is at the judge.
PLACES = 4


def pixels(rows: int, columns: int) -> ArrayLayout:
    return ArrayLayout(ArrayLayout(DEPTH, columns), rows)


class Layouts:
    def __init__(self, config: Config) -> None:
        self._blocks(config)
        self._samples(config)
        self._costs(config)

    def _blocks(self, config: Config) -> None:
        shapes, shared = layouts(config), config.tiling.shared
        vector = shapes.fine.vector
        # What the blocks around one say of it.
        self.predicted = StructLayout(
            {
                "whole": vector,
                "halves": ArrayLayout(vector, len(HALVES) * shared),
                "skip": vector if config.coded_cost else NOTHING,
            }
        )
        if config.merges:  # two centres; its five neighbours and (0, 0); and AMVP's two
            offer = StructLayout(
                {"vector": vector, "listed": 1, "bits": range(max(MERGE_BITS) + 1)}
            )
            self.predicted = StructLayout(
                {"skip": vector, "other": vector}
                | {"offers": ArrayLayout(offer, 6), "predictors": ArrayLayout(vector, 2)}
            )
        # Whether the copier is to take an outcome's own patches, and the late ones at a corner.
        self.visit = StructLayout({"own": 1, "late": 1, "corner": shapes.outcome["corner"].shape})
        # A block's final vectors.
        self.decided = StructLayout(
            {"position": shapes.position, "cells": ArrayLayout(vector, CELLS)}
            | {"intra": int(config.controls)}
        )
        # From a piece's whole-pixel vector to its centre.
        self.offset = within(FARTHEST, FARTHEST)
        # A block's context. The gradients fill in its offsets, and the predictor the rest.
        self.block = StructLayout(
            {
                "outcome": shapes.outcome,
                "place": range(PLACES),
                "offsets": ArrayLayout(self.offset, 1 + CELLS * shared),
                "predicted": self.predicted,
            }
        )

    def _samples(self, config: Config) -> None:
        groups, taps = config.block // GRAIN, len(standard_of(config).taps)
        where = {"place": range(PLACES), "pass_": range(passes_of(config).count)}
        where |= {"x": range(groups), "y": range(groups)}
        self.group = StructLayout({**where, "last": 1})  # of its block
        # Four rows of the window. They are the `word`th of a strip whose first group is at x, y.
        strip = {"word": range(groups + 2), "is_current": 1, "has_gradients": 1}
        self.destination = StructLayout(where | strip)
        self.copied = StructLayout({"to": self.destination, "rows": pixels(GRAIN, BLOCK)})

        # One row of a group, with the pixels around it and the block's own.
        self.row = StructLayout({**where, "lower": 1})
        plain = ArrayLayout(DEPTH, GRAIN)
        self.cross = StructLayout(
            {"row": ArrayLayout(DEPTH, GRAIN + 2)}
            | dict.fromkeys(("above", "below", "current"), plain)
        )

        # What travels with a pair of a strip's rows. Every second one, and so the last, ends four
        # rows of the grid. Once the filter is full, those complete the samples of a `group`.
        phase = StructLayout(dict.fromkeys("xy", QUARTER_BITS))
        self.note = StructLayout(
            {"group": self.group, "phase": phase, "ends_four": 1, "completes": 1}
        )
        # The `pair`th of a strip that starts at `top`, for a centre at an `offset`.
        self.scan = StructLayout(
            {
                "note": self.note,
                "top": range(groups),
                "pair": range(2 * groups + passes_of(config).latency.fill),
                "offset": self.offset,
            }
        )
        self.pair = StructLayout({"note": self.note, "rows": pixels(2, GRAIN + taps)})
        # A group at the three vectors of one `line` of the square.
        self.turn = StructLayout({"group": self.group, "line": range(SIDE)})
        self.samples = pixels(GRAIN, GRAIN)
        self.candidates = StructLayout(
            {"turn": self.turn, "samples": ArrayLayout(self.samples, SIDE)}
        )

    def _costs(self, config: Config) -> None:
        passes, fine = passes_of(config), layouts(config).fine
        # Of one cell at one vector. Where `sad` is not the coded cost, that has a field of its own.
        bits = fine.sad.width - (passes.cells - 1).bit_length()
        coded = bits * (config.coded_cost and not config.sad_is_coded)
        self.sums = StructLayout({**fine.sums.members, "sad": bits, "coded": coded})
        # The energy is that at the middle one of three vectors.
        self.line = StructLayout(
            {"sums": ArrayLayout(self.sums, SIDE), "energy": (bits + 3) * config.coded_cost}
        )
        self.address = StructLayout(
            {
                "line": range(SIDE),
                "cell": range(passes.cells),
                "pass_": range(passes.count),
                "place": range(PLACES),
            }
        )
        # HEVC's low coefficients: those of a turn, one candidate's in a cell, and what they add.
        low, count = signed(LARGEST.bit_length() + 1), len(standard_of(config).prices.lows)
        lanes = ArrayLayout(ArrayLayout(low, count), SIDE)
        self.lows = StructLayout({"turn": self.turn, "lanes": lanes})
        self.asked = StructLayout({"address": self.address, "lane": range(SIDE)})
        self.priced = StructLayout({"cost": bits, "energy": bits + 3})


@cache
def own_layouts(config: Config) -> Layouts:
    return Layouts(config)


def cell_of(m: Module, config: Config, turn: Any) -> tuple[Any, Value]:
    """The address of a turn's costs, and the number of its group among those of that cell."""
    group, address = turn.group, Signal(own_layouts(config).address, name="cell")
    m.d.comb += [*carry(address, group), address.line.eq(turn.line)]
    if not config.tiling.shared:
        return address, Cat(group.x, group.y)
    m.d.comb += address.cell.eq(Cat(group.x[1], group.y[1]))
    return address, Cat(group.x[0], group.y[0])
