"""The vector on which each pass is centred."""

from typing import Any, NamedTuple

from amaranth import Module, Signal

from mvcore_model.config import Config
from mvcore_model.spec.fractional import PassKind, refinement
from mvcore_model.spec.shares import CELLS, SPLITS
from mvcore_rtl.layouts import layouts, unranked
from mvcore_rtl.pipeline import look_up, register, select


class Centres(NamedTuple):
    """Of an outcome."""

    integers: list[Any]  # by piece
    halves: list[Any]
    predictor: Any


def centre_of(m: Module, config: Config, note: Any, centres: Centres) -> Any:
    """It always lies on the grid of half pixels, so the sources count in those."""
    shapes = layouts(config)
    integer = select(m, note.piece, centres.integers, shapes.ranked, "integer")
    sources = {PassKind.HALF: {axis: integer[axis].shift_left(1) for axis in "xy"}}
    if centres.halves:
        half = select(m, note.piece, centres.halves, shapes.fine.ranked, "half")
        sources[PassKind.QUARTER] = {axis: half[axis].shift_right(1) for axis in "xy"}
    if refinement(config).predicts:
        sources[PassKind.PREDICTOR] = {
            axis: centres.predictor[axis].shift_right(1) for axis in "xy"
        }
    centre = Signal(shapes.fine.vector)
    for step, halves in sources.items():
        with m.If(note.step == step):
            m.d.comb += [centre[a].eq(halves[a].shift_left(config.fraction - 1)) for a in "xy"]
    return centre


def half_pixels(m: Module, config: Config, winners: Any, outcome: Any) -> list[Any]:
    """The winner of each piece's half-pixel pass, from the clock after it is one of `winners`."""
    note, found, borrows = winners.p.note, [], refinement(config).borrows
    for piece in range(borrows, 1 + CELLS * config.tiling.shared):
        with m.If(winners.valid & (note.step == PassKind.HALF) & (note.piece == piece)):
            found.append(register(m, winners.p.leaders.by_cost.vector, f"half{piece}"))
    return [_borrowed(m, config, outcome, found), *found] if borrows else found


def _borrowed(m: Module, config: Config, outcome: Any, halves: list[Any]) -> Any:
    """After a clock: the half pixel of the first part that has the block's own whole-pixel vector,
    or else that vector."""
    whole, split = outcome.leaders.by_cost.vector, outcome.split
    lent = Signal.like(halves[0], reset_less=True, name="half0")
    m.d.sync += [lent[axis].eq(whole[axis].shift_left(config.fraction)) for axis in "xy"]
    for at in reversed(range(CELLS)):
        exists = look_up(m, split.kind, [at < len(one.parts) for one in SPLITS], 1, f"has_part{at}")
        alike = unranked(split.parts[at].vector) == unranked(whole)
        with m.If(register(m, exists & alike, f"part{at}_lends")):
            m.d.sync += lent.eq(halves[at])
    return lent
