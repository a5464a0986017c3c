"""A block's pieces: a cursor that goes down their strips, and where each lies in the reference."""

from collections.abc import Callable, Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import QUARTER_BITS, Config
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import CURRENT_PIECE, OTHER_PIECE, SKIP_PIECE, Piece, passes_of
from mvcore_model.spec.shares import SPLITS
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.layouts import layouts, unranked
from mvcore_rtl.pipeline import fill, look_up, select
from mvcore_rtl.split import in_grains

# From a piece's number and its height in groups: the width of its strips, and their last step.
Strips = Callable[[Value, Value], tuple[Any, Any]]


class Cursor(wiring.Component):
    """Stands on a step of a strip of a piece, moves on with `advance`, and after the last step is
    on the first again. It follows the one of `programs` that is for the `outcome`.

    The outcome's split is not read before the second piece.
    """

    def __init__(self, config: Config, programs: Sequence[Sequence[Piece]], strips: Strips) -> None:
        self._config, self._strips, groups = config, strips, config.block // GRAIN
        self._programs = programs[: len(SPLITS) if config.tiling.shared else 1]
        at: dict[str, Any] = {
            "piece": range(OTHER_PIECE + 1),
            "pass_": range(passes_of(config).count),
        }
        at |= {"x": range(groups), "y": range(groups), "h": range(groups + 1)}
        at |= {"step": range(GRAIN * (groups + 2)), "last_step": range(GRAIN * (groups + 2))}
        at |= dict.fromkeys(("last_strip", "last_piece", "ends_strip", "ends_piece", "ends"), 1)
        super().__init__(
            {"outcome": In(layouts(config).outcome), "advance": In(1), "o": Out(StructLayout(at))}
        )

    def elaborate(self, platform: object) -> Module:
        m, at = Module(), self.o
        entry = self._entry(m)
        box = self.outcome.rectangle if self._config.tiling.tree else entry.box
        across, last_step = self._strips(entry.piece, box.h)
        step, left = Signal.like(at.step, name="step"), Signal.like(at.x, name="left")
        m.d.comb += [
            *fill(at, piece=entry.piece, pass_=entry.pass_, last_piece=entry.last),
            *fill(at, x=entry.box.x | left, y=entry.box.y, h=box.h, step=step),
            *fill(at, last_step=last_step, last_strip=left + across >= box.w),
        ]
        ends_strip = step == Value.cast(last_step)
        ends_piece = ends_strip & (left + across >= box.w)
        m.d.comb += fill(at, ends_strip=ends_strip, ends_piece=ends_piece)
        m.d.comb += at.ends.eq(ends_piece & entry.last)
        with m.If(self.advance):
            m.d.sync += step.eq(Mux(ends_strip, 0, step + 1))
            with m.If(ends_strip):
                m.d.sync += left.eq(Mux(ends_piece, 0, left + across))
        return m

    def _entry(self, m: Module) -> Any:
        """The piece, from a table."""
        config, fields = self._config, self.o.shape().members
        shape = StructLayout(
            {name: fields[name] for name in ("piece", "pass_")}
            | {"box": layouts(config).rectangle, "last": 1}
        )

        def described(program: Sequence[Piece], at: int) -> Any:
            number, box = piece = program[at if at < len(program) else 0]
            pass_ = 0 if number == CURRENT_PIECE else passes_of(config).pass_of(number)
            last = piece == program[-1]
            return {"piece": number, "pass_": pass_, "box": in_grains(box), "last": last}

        entry = Signal(shape, init=described(self._programs[0], 0))
        following = Signal(range(max(map(len, self._programs)) + 1), init=1)
        entries = range(1 << len(following))
        table = [shape.const(described(one, at)) for one in self._programs for at in entries]
        kind: Any = Cat()
        if config.tiling.shared:
            kind = Mux(entry.piece == CURRENT_PIECE, 0, self.outcome.split.kind)
        with m.If(self.advance & self.o.ends_piece):
            m.d.sync += entry.eq(look_up(m, Cat(following, kind), table, shape, "upcoming"))
            m.d.sync += following.eq(Mux(entry.last, 1, following + 1))
        return entry


def whole_vector(
    m: Module, config: Config, piece: Value, outcome: Any, predicted: Any = None
) -> Any:
    """The whole-pixel vector at which a piece's patch is copied."""
    shape, parts = layouts(config).vector, outcome.split.parts if config.tiling.shared else ()
    winners = [unranked(one.vector) for one in (outcome.leaders.by_cost, *parts)]
    vector = Signal(shape, name="whole_vector")
    m.d.comb += vector.eq(select(m, piece, winners, shape, "winner"))
    for number, own in () if predicted is None else _inherited(config, predicted):
        with m.If(piece == number):
            m.d.comb += [vector[axis].eq(own[axis].shift_right(QUARTER_BITS)) for axis in "xy"]
    return vector


def centre_offset(m: Module, config: Config, piece: Value, block: Any) -> Any:
    """From there to its centre, in quarter pixels."""
    offset = Signal(own_layouts(config).offset, name="offset")
    m.d.comb += offset.eq(select(m, piece, list(block.offsets), offset.shape(), "found"))
    for number, own in _inherited(config, block.predicted):
        with m.If(piece == number):
            m.d.comb += [offset[axis].eq(own[axis][:QUARTER_BITS]) for axis in "xy"]
    return offset


def _inherited(config: Config, predicted: Any) -> list[tuple[int, Any]]:
    """The pieces whose centres come from other blocks, each with its own."""
    fields = {SKIP_PIECE: "skip", OTHER_PIECE: "other"}
    return [(number, predicted[fields[number]]) for number, _ in passes_of(config).skipped]
