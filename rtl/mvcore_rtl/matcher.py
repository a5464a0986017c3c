"""The matcher: the array that sums differences."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import BLOCK, Config
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl import cells
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, follow, pulse, register

# A number, and a bit that is still to be added to it (or None).
Term = tuple[Value, Value | None]


def add(a: Value, b: Value, carry: Value | None) -> Value:
    """One carry chain, whose lowest place makes the carry. It has the carry on one input only:
    nextpnr cannot always route one net to both inputs of an iCE40's carry cell."""
    return a + b if carry is None else (Cat(1, a) + Cat(carry, b))[1:]


def _tree(m: Module, terms: list[Term]) -> Term:
    """Sum terms, two levels a clock. Each adder takes one of the pending bits as its carry."""
    level = 0
    while len(terms) > 1:
        terms = [
            (add(a, b, carry), left)
            for (a, carry), (b, left) in zip(terms[::2], terms[1::2], strict=True)
        ]
        level += 1
        if level % 2 == 0 or len(terms) == 1:
            terms = [
                (register(m, total), None if bit is None else register(m, bit))
                for total, bit in terms
            ]
    return terms[0]


def _square(m: Module, value: Value) -> Value:
    """After two clocks, in logic: a multiplier for each pixel lies too far away to be as fast.

    Each product of two different bits occurs twice, so it is added once, a place higher.
    """
    bits = 2 * len(value)
    rows = [
        Mux(bit, Cat(1, 0, value[at + 1 :]), 0).shift_left(2 * at) for at, bit in enumerate(value)
    ]
    a, b, c, d = (
        register(m, (low + high)[:bits]) for low, high in zip(rows[::2], rows[1::2], strict=True)
    )
    return register(m, ((a + b)[:bits] + (c + d)[:bits])[:bits])


class Matcher(wiring.Component):
    """Takes a beat on every clock, and never stalls. A job's sums leave `Latency.matcher` clocks
    after its last beat. A load stores the rows as the block, and gives the block's own sums."""

    def __init__(self, config: Config) -> None:
        self._config = config
        shapes = layouts(config)
        super().__init__(
            {
                "part": In(shapes.part),
                "upcoming": In(shapes.cell),  # of the beat that is on `i` a clock later
                "i": In(flow(shapes.rows)),
                "offset": In(shapes.cost),  # from which a cost counts, a clock before the sums
                "o": Out(flow(shapes.priced)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        config = self._config
        beats = flow(self.i.p.beat.shape()).create()
        m.d.comb += [beats.valid.eq(self.i.valid), beats.p.eq(self.i.p.beat)]
        taken = follow(m, beats)

        differences = [d for lane in range(config.lanes) for d in self._subtract(m, lane, taken)]
        # A difference's size is its bits, inverted if it is negative, plus its sign.
        sizes = [(d[:-1] ^ d[-1].replicate(len(d) - 1), d[-1]) for d in differences]
        terms: dict[str, list[Term]]
        if config.moments:
            late = Latency(config).square
            sizes = [(register(m, size), register(m, sign)) for size, sign in sizes]
            whole = [(size + sign)[: len(size)] for size, sign in sizes]
            terms = {
                "sad": [(delay(m, size, late), None) for size in whole],
                "total": [(delay(m, d, 1 + late), None) for d in differences],
                "squares": [(_square(m, size), None) for size in whole],
            }
        else:
            terms = {"sad": [(register(m, size), register(m, sign)) for size, sign in sizes]}

        summed = follow(m, taken, Latency(config).matcher - 2)
        totals = {name: _tree(m, parts) for name, parts in terms.items()}

        def accumulate(target: Value, start: Any, term: Term) -> None:
            so_far = Signal(target.shape())
            m.d.comb += so_far.eq(Mux(summed.p.first, start, target))
            m.d.sync += target.eq(add(so_far, *term))

        sums, cost = (
            Signal.like(self.o.p[name], reset_less=True, name=name) for name in ("sums", "cost")
        )
        for name, term in totals.items():
            accumulate(sums[name], summed.p.task.base[name], term)
        # A second accumulator costs less than the clock that adding the rate afterwards would take.
        if config.rate_cost:
            accumulate(cost, self.offset, totals["sad"])
        m.d.comb += fill(self.o.p, sums=sums, cost=cost if config.rate_cost else sums.sad)

        task = register(m, summed.p.task)
        m.d.comb += self.o.valid.eq(pulse(m, summed.valid & summed.p.last))
        m.d.comb += fill(
            self.o.p, **{name: task[name] for name in ("kind", "place", "fine", "note")}
        )
        return m

    def _subtract(self, m: Module, lane: int, taken: Any) -> list[Value]:
        """A lane's differences, one clock after its row comes."""
        config, beat = self._config, self.i.p.beat
        row = ArrayLayout(layouts(config).sample, BLOCK)
        theirs = register(m, row(self.i.p.lanes[lane].as_value()))
        indices, groups = config.block // config.lanes, config.tile[0] // BLOCK
        m.submodules[f"block{lane}"] = memory = Memory(shape=row, depth=indices * groups, init=[])
        write, read = memory.write_port(), memory.read_port()
        loading = taken.p.task.kind == Kind.LOAD
        # A large block is in block RAM, whose output is too slow for anything but a register.
        large = config.block > BLOCK
        for port, cell in ((write, taken.p.cell), (read, self.upcoming if large else beat.cell)):
            m.d.comb += port.addr.eq(Cat(cell.index[: (indices - 1).bit_length()], cell.group))
        m.d.comb += [write.en.eq(taken.valid & loading), write.data.eq(theirs)]

        ours = row(Mux(loading, 0, read.data)) if config.moments else read.data
        ours = register(m, ours) if large else ours
        differences = [a - b for a, b in zip(theirs, ours, strict=True)]
        if not config.shaped:
            return differences
        used = [cells.used(self.part, beat.cell, lane, at) for at in range(0, BLOCK, GRAIN)]
        used = [register(m, bit) for bit in used]
        return [Mux(used[at // GRAIN], d, 0) for at, d in enumerate(differences)]
