"""The SAD array: `lanes` rows of 16 differences on every clock, summed over a job's beats."""

from itertools import product
from typing import Any, NamedTuple

from amaranth import C, Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.shares import CELL, CELLS
from mvcore_model.tiling import BLOCK
from mvcore_rtl.arithmetic import (
    Term,
    add,
    distances,
    held,
    magnitude,
    per_chain,
    square,
    tree,
    trees,
)
from mvcore_rtl.integer import cells
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, delay, fill, flow, follow, new_flow, pulse, register


class Pair(NamedTuple):
    """What one subtractor takes."""

    theirs: Value
    ours: Value
    used: Value  # whether the part has a pixel here


def _by_cell(lanes: list[list[Pair]]) -> list[Pair]:
    """A beat's pairs, with those of each 8x8 cell side by side."""
    corners = product(range(0, len(lanes), CELL), range(0, BLOCK, CELL))
    return [pair for y, x in corners for lane in lanes[y : y + CELL] for pair in lane[x : x + CELL]]


class SadArray(wiring.Component):
    """Takes a beat on every clock, and never stalls. A job's sums leave `Latency.sad_array` clocks
    after its last beat. A load stores the rows as its slot's block, and gives the block's own sums.

    Each beat is on `ahead` one clock before its rows come. A cost counts from the value that is on
    `offsets` one clock before the sums of the job's first beat would leave.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "ahead": In(flow(shapes.beat)),
                "i": In(flow(shapes.rows)),
                "offsets": In(flow(shapes.cost)),
                "o": Out(flow(shapes.scored)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        taken = follow(m, new_flow(m, self.i.valid, self.i.p.beat, "beat"), "taken")
        lanes = [self._lane(m, lane, taken) for lane in range(config.lanes)]
        terms = self._terms(m, _by_cell(lanes))
        summed = follow(m, taken, "summed", Latency(config).sad_array - 2)
        if config.tiling.in_cells:
            terms["sad"] = self._sum_cells(m, terms["sad"], summed)
        totals = {name: tree(m, some, name, per_chain(config)) for name, some in terms.items()}

        def accumulate(target: Value, start: Any, term: Term) -> None:
            so_far = Signal(target.shape())
            m.d.comb += so_far.eq(Mux(summed.p.first, start, target))
            m.d.sync += target.eq(add(so_far, *term))

        sums = Signal.like(self.o.p.sums, reset_less=True)
        cost = Signal.like(self.o.p.cost, reset_less=True)
        for name, term in totals.items():
            accumulate(sums[name], summed.p.task.base[name], term)
        # A second accumulator costs less than the clock that adding the rate afterwards would take.
        if config.rate_cost:
            accumulate(cost, self.offsets.p, totals["sad"])

        m.d.comb += self.o.valid.eq(pulse(m, summed.valid & summed.p.last, "complete"))
        m.d.comb += carry(self.o.p, register(m, summed.p.task, "task"))
        m.d.comb += fill(self.o.p, sums=sums, cost=cost if config.rate_cost else sums.sad)
        return m

    def _sum_cells(self, m: Module, sizes: list[Term], summed: Any) -> list[Term]:
        """The SAD of each 8x8 cell, tapped from the tree before its last clock. Gives the terms of
        that clock."""
        lanes, at_once = self._config.lanes, 2 * -(-self._config.lanes // CELL)
        clocks = ((len(sizes) // at_once).bit_length() - 1) // 2
        parts = trees(m, sizes, 4**clocks, "cell_sad", per_chain(self._config))
        row, each = summed.p.cell.index * lanes, len(parts) // at_once
        for number, cell in enumerate(self.o.p.cells):
            own = parts[number % at_once * each :][:each]
            name = f"cell{number}"
            term = tree(m, own, name) if each > 1 else held(m, own[0], name)
            total = Signal.like(cell, reset_less=True, name=f"{name}_sum")
            so_far = Signal.like(cell, name=f"{name}_so_far")
            m.d.comb += [cell.eq(total), so_far.eq(Mux(row % CELL == 0, 0, total))]
            with m.If((row // CELL == number // 2) | (at_once == CELLS)):
                m.d.sync += total.eq(add(so_far, *term))
        return parts

    def _terms(self, m: Module, pairs: list[Pair]) -> dict[str, list[Term]]:
        """What each difference adds to each sum."""
        if not self._config.moments:
            operands = [(pair.theirs, ~pair.ours) for pair in pairs]
            sizes = distances(m, operands, per_chain(self._config), inverted=True)
            sizes = [
                (Mux(pair.used, bits, 0), pair.used & sign)
                for pair, (bits, sign) in zip(pairs, sizes, strict=True)
            ]
            return {"sad": [held(m, size, f"size{at}") for at, size in enumerate(sizes)]}
        differences = [pair.theirs - pair.ours for pair in pairs]
        sizes = [held(m, magnitude(d), f"size{at}") for at, d in enumerate(differences)]
        terms: dict[str, list[Term]] = {"sad": [], "total": [], "squares": []}
        late = Latency(self._config).square
        for at, (difference, (bits, sign)) in enumerate(zip(differences, sizes, strict=True)):
            size = (bits + sign)[: len(bits)]
            terms["sad"].append((delay(m, size, late, f"absolute{at}"), None))
            terms["total"].append((delay(m, difference, 1 + late, f"difference{at}"), None))
            terms["squares"].append((square(m, size, f"square{at}"), None))
        return terms

    def _lane(self, m: Module, lane: int, taken: Any) -> list[Pair]:
        """What a lane compares, one clock after its row comes."""
        config, beat = self._config, self.i.p.beat
        row = ArrayLayout(layouts(config).sample, BLOCK)
        theirs = register(m, row(self.i.p.lanes[lane].as_value()), f"reference{lane}")
        indices, groups = config.block // config.lanes, config.block // BLOCK
        memory = Memory(shape=row, depth=indices * groups * config.overlap, init=[])
        m.submodules[f"block{lane}"] = memory
        write = memory.write_port()
        read = memory.read_port()
        loading = taken.p.task.kind == Kind.LOAD
        # A large block is in block RAM, whose output is too slow for anything but a register.
        large = config.block > BLOCK
        for port, at in ((write, taken.p), (read, self.ahead.p if large else beat)):
            index = at.cell.index[: (indices - 1).bit_length()]
            m.d.comb += port.addr.eq(Cat(index, at.cell.group, at.task.note.slot))
        m.d.comb += [write.en.eq(taken.valid & loading), write.data.eq(theirs)]

        ours = row(Mux(loading, 0, read.data)) if config.moments else read.data
        ours = register(m, ours, f"current{lane}") if large else ours
        used: Value = C(-1, BLOCK // GRAIN)
        if config.tiling.tree:
            cover, quads = beat.task.site.cover, range(0, BLOCK, GRAIN)
            used = Cat(cells.used(cover, beat.cell, lane, at) for at in quads)
            used = register(m, used, f"used{lane}")
        return [Pair(theirs[at], ours[at], used[at // GRAIN]) for at in range(BLOCK)]
