"""The judge: from a block's costs to its winners, its cheapest split, and whether to skip it."""

from itertools import product
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import QUARTER_BITS, QUARTERS, Config
from mvcore_model.spec.coded import SKIP_MARGIN
from mvcore_model.spec.quarter import OTHER_PIECE, SIDE, SKIP_PIECE, QuarterLatency, passes_of
from mvcore_model.spec.shares import CELLS, SHARES, SPLITS
from mvcore_model.spec.standards import standard_of
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.fractional.quarter.merges import crossings, surcharged
from mvcore_rtl.fractional.quarter.pieces import centre_offset, whole_vector
from mvcore_rtl.fractional.quarter.shapes import Shapes, weight_of
from mvcore_rtl.layouts import is_legal, layouts, limits_of, unranked, within
from mvcore_rtl.pipeline import (
    carry,
    delay,
    fill,
    flow,
    follow,
    look_up,
    new_flow,
    pulse,
    register,
    select,
)
from mvcore_rtl.split import cheapest_split, is_cut, parts_of
from mvcore_rtl.variance import Variance

# From a cost's turn until it goes to the shapes.
_LISTED = 3


class Judge(wiring.Component):
    """Takes one block at a time. From the next clock it reads a cost on every clock: by pass,
    candidate and cell. It offers the outcome `QuarterLatency.verdict` clocks after the last, and
    on that clock tells the predictor what is `decided`.

    In HEVC it has `asked` for each cost's `lows` first, and all else comes `QuarterLatency.lows`
    clocks later.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes, own = config, layouts(config), own_layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(stream.Signature(own.block)),
                "address": Out(own.address),
                "line": In(own.line),
                "o": Out(stream.Signature(shapes.fine.outcome)),
                "decided": Out(flow(own.decided)),
            }
            | ({"asked": Out(own.asked), "lows": In(own.priced)} if config.merges else {})
        )
        self.shapes = Shapes(config)
        # Of the cost that the shapes have weighed.
        self.piece = Signal(range(1 + CELLS))
        self.is_last = Signal()

    def elaborate(self, platform: object) -> Module:
        m, latency = Module(), passes_of(self._config).latency
        m.submodules.shapes = shapes = self.shapes
        full = Signal()
        running = Signal()
        m.d.comb += self.i.ready.eq(~full)
        with m.If(~full):
            m.d.sync += [full.eq(self.i.valid), running.eq(self.i.valid)]
            block = register(m, self.i.p, "block")
        m.d.comb += [
            shapes.settings.eq(self.settings),
            shapes.weight.eq(block.outcome.weight),
            shapes.predicted.eq(self._predicted(m, block)),
        ]
        m.d.comb += shapes.clear.eq(pulse(m, self.i.valid & ~full, "taken"))

        turn, ends = self._count(m, block, running)
        if self._config.merges:
            m.d.comb += self.asked.eq(turn.p)
        self._list(m, block, follow(m, turn, "late_turn", latency.lows))
        m.d.comb += self.is_last.eq(pulse(m, ends, "ended", latency.lows + latency.weighed))
        concludes = pulse(m, self.is_last, "concludes", latency.verdict - latency.weighed - 1)
        m.d.sync += self.decided.valid.eq(concludes)
        with m.If(ends):
            m.d.sync += running.eq(0)
        with m.If(concludes):
            m.d.sync += self.o.valid.eq(1)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += [full.eq(0), self.o.valid.eq(0)]
        self._conclude(m, block.outcome)
        self._tell(m)
        if self._config.controls:
            m.d.comb += self.decided.p.intra.eq(block.outcome.control.intra)
        return m

    def _predicted(self, m: Module, block: Any) -> Any:
        """The standard's predictors, or else the integer stage's."""
        if passes_of(self._config).predicts or not self._config.rate_cost:
            return block.predicted
        predicted = Signal.like(block.predicted)
        whole = block.outcome.predictor
        m.d.comb += [predicted.whole[axis].eq(whole[axis] * QUARTERS) for axis in "xy"]
        return predicted

    def _count(self, m: Module, block: Any, running: Value) -> tuple[Any, Value]:
        """Give each cost its turn. Tells when the last has it."""
        passes = passes_of(self._config)
        at = Signal(self.address.shape())
        column = Signal(range(SIDE))
        ends = running
        for counter, count in (
            (at.cell, passes.cells),
            (column, SIDE),
            (at.line, SIDE),
            (at.pass_, passes.count),
        ):
            with m.If(ends):
                m.d.sync += counter.eq(Mux(counter == count - 1, 0, counter + 1))
            ends = ends & (counter == count - 1)
        turn = Signal(own_layouts(self._config).asked)
        m.d.comb += [*fill(turn, address=at, lane=column), turn.address.place.eq(block.place)]
        return new_flow(m, running, turn, "turn"), ends

    def _list(self, m: Module, block: Any, turn: Any) -> None:
        """Give the shapes each cost with its vector."""
        config, at, column = self._config, turn.p.address, turn.p.lane
        m.d.comb += self.address.eq(at)
        piece = register(m, self._piece(m, at, block.outcome), "owner")
        whole = register(
            m, whole_vector(m, config, piece, block.outcome, block.predicted), "vector"
        )
        offset = centre_offset(m, config, piece, block)
        beyond = within(*((far + 2) * QUARTERS for far in config.reach))
        vector = Signal(beyond, reset_less=True, name="candidate")
        for axis, step in (("x", column), ("y", at.line)):
            near = register(m, offset[axis] + register(m, step - 1, f"step_{axis}"), f"near_{axis}")
            m.d.sync += vector[axis].eq(whole[axis].shift_left(QUARTER_BITS) + near)

        cost, lane = self.shapes.i.p, delay(m, column, _LISTED - 1, "lane")
        sums = select(m, lane, list(self.line.sums), cost.sums.shape(), "lane_sums")
        sums, energy = self._with_lows(m, sums) if config.merges else (sums, self.line.energy)
        middle = delay(m, (column == SIDE // 2) & (at.line == SIDE // 2), _LISTED, "is_middle")
        piece = delay(m, piece, _LISTED - 1, "listed_piece")
        is_part = (piece != 0) & (piece < SKIP_PIECE if config.merges else piece != SKIP_PIECE)
        m.d.comb += [
            self.shapes.i.valid.eq(pulse(m, turn.valid, "listed", _LISTED)),
            *fill(cost.vector, x=vector.x, y=vector.y),
            *fill(cost, sums=register(m, sums, "sums"), energy=register(m, energy, "energy")),
            *fill(cost, cell=delay(m, at.cell, _LISTED, "cell"), of_parts=is_part),
            cost.legal.eq(is_legal(vector, limits_of(config, block.outcome), QUARTER_BITS)),
            cost.is_skip.eq(
                middle & (piece >= SKIP_PIECE if config.merges else piece == SKIP_PIECE)
            ),
            self.piece.eq(delay(m, Mux(is_part, piece, 0), QuarterLatency.weighed - _LISTED, "of")),
        ]
        if config.tiling.shared:
            m.d.comb += cost.kind.eq(block.outcome.split.kind)

    def _with_lows(self, m: Module, sums: Any) -> tuple[Any, Value]:
        """A cell's sums and its energy."""
        whole, field = Signal.like(sums, name="with_lows"), "coded" if len(sums.coded) else "sad"
        m.d.comb += [whole.eq(sums), whole[field].eq(sums[field] + self.lows.cost)]
        return whole, self.line.energy + self.lows.energy

    def _piece(self, m: Module, at: Any, outcome: Any) -> Value:
        """The one that a pass's cell belongs to."""
        passes, table = passes_of(self._config), []
        for pieces in passes.scored[: len(SPLITS) if self._config.tiling.shared else 1]:
            owners = {
                (passes.pass_of(piece), cell): piece for piece, box in pieces for cell in box.cells
            }
            places = product(range(1 << len(at.pass_)), range(passes.cells))
            table += [owners.get(place, 0) for place in places]
        kind = outcome.split.kind if self._config.tiling.shared else Cat()
        return look_up(m, Cat(at.cell, at.pass_, kind), table, range(OTHER_PIECE + 1), "next_piece")

    def _conclude(self, m: Module, theirs: Any) -> None:
        """The outcome follows the winners by a few clocks."""
        config, shapes, outcome = self._config, self.shapes, self.o.p
        m.d.comb += carry(outcome, theirs, but=["leaders", "split"])
        m.d.comb += carry(outcome.leaders, theirs.leaders, but=["by_cost", "by_variance"])
        whole, must_split = shapes.whole.cost, Value.cast(0)
        if config.merges:  # a block across the edge loses to its quarters, which then cost nothing
            must_split = Cat(crossings(m, self.settings, theirs.position)).any()
            whole = register(m, surcharged(m, whole) | must_split, "whole_cost")
        to_beat = [whole]
        if config.tiling.shared:
            split = Signal.like(outcome.split, reset_less=True)
            winners = dict(zip(SHARES, shapes.parts, strict=True))
            weight = weight_of(config, self.settings, theirs.weight)
            costs = {part: winner.cost for part, winner in winners.items()}
            splits = standard_of(config).splits
            kind, cost, _ = cheapest_split(
                m, costs, weight, self.settings.split_cost, splits, must_split
            )
            m.d.sync += fill(
                split, kind=kind, cost=Mux(must_split, 0, cost), parts=parts_of(m, kind, winners)
            )
            m.d.comb += outcome.split.eq(split)
            to_beat.append(cost)

        winner = shapes.whole
        if config.coded_cost:
            at_skip = shapes.at_skip
            energy = register(m, at_skip.energy - SKIP_MARGIN, "energy_to_beat")
            may_skip = at_skip.legal & ~must_split
            if config.merges and config.controls:  # an intra block must not be joined to others
                may_skip &= ~theirs.control.intra
            skips = register(m, may_skip & Cat(energy <= one for one in to_beat).all(), "skips")
            winner = Signal.like(winner, reset_less=True, name="winner")
            m.d.sync += winner.eq(Mux(skips, at_skip.best, shapes.whole))
            m.d.sync += winner.cost.eq(Mux(skips, 0, whole))  # so that no split beats a skip
            m.d.comb += outcome.skip.eq(skips)
        m.d.comb += outcome.leaders.by_cost.eq(winner)
        if config.by_variance:
            fine = layouts(config).fine
            m.submodules.variance = variance = Variance(fine.best, fine.variance)
            m.d.comb += [variance.i.p.eq(winner), outcome.leaders.variance.eq(variance.o.p.cost)]

    def _tell(self, m: Module) -> None:
        """The vector of each cell."""
        outcome, decided = self.o.p, self.decided.p
        whole = unranked(outcome.leaders.by_cost.vector)
        m.d.comb += decided.position.eq(outcome.position)
        if not self._config.tiling.shared:
            m.d.comb += [cell.eq(whole) for cell in decided.cells]
            return
        cut = register(m, is_cut(outcome), "is_cut")
        for number, cell in enumerate(decided.cells):
            owners = [
                at for one in SPLITS for at, part in enumerate(one.parts) if number in part.cells
            ]
            vectors = [unranked(outcome.split.parts[owner].vector) for owner in owners]
            own = select(m, outcome.split.kind, vectors, len(whole), f"own{number}")
            m.d.comb += cell.eq(register(m, Mux(cut, own, whole), f"final{number}"))
