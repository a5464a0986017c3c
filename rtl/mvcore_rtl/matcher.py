"""The matcher: the array that sums differences."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import BLOCK, Config
from mvcore_model.jobs import Kind
from mvcore_model.latency import Latency
from mvcore_model.parts import GRAIN
from mvcore_rtl import cells
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, follow, pulse, register

# A number, and a bit that is still to be added to it (or None).
Term = tuple[Value, Value | None]


def _add(a: Value, b: Value, carry: Value | None) -> Value:
    """One carry chain, whose lowest place makes the carry."""
    return a + b if carry is None else (Cat(carry, a) + Cat(carry, b))[1:]


def _tree(m: Module, terms: list[Term]) -> Term:
    """Sum terms, two levels a clock. Each adder takes one of the pending bits as its carry."""
    level = 0
    while len(terms) > 1:
        terms = [
            (_add(a, b, carry), left)
            for (a, carry), (b, left) in zip(terms[::2], terms[1::2], strict=True)
        ]
        level += 1
        if level % 2 == 0 or len(terms) == 1:
            terms = [
                (register(m, total), None if bit is None else register(m, bit))
                for total, bit in terms
            ]
    return terms[0]


class Matcher(wiring.Component):
    """Takes a beat on every clock, and never stalls. A job's sums leave `Latency.matcher` clocks
    after its last beat. A load stores the rows as the block, and gives the block's own sums."""

    def __init__(self, config: Config) -> None:
        self._config = config
        shapes = layouts(config)
        super().__init__(
            {"part": In(shapes.part), "i": In(flow(shapes.rows)), "o": Out(flow(shapes.summed))}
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
        early = 1 + config.moments
        terms: dict[str, list[Term]] = {
            "sad": [(delay(m, size, early), delay(m, sign, early)) for size, sign in sizes]
        }
        if config.moments:
            differences = [register(m, d) for d in differences]
            terms["total"] = [(register(m, d), None) for d in differences]
            terms["squares"] = [(register(m, (d * d)[:16]), None) for d in differences]

        summed = follow(m, taken, Latency(config).matcher - 2)
        for name, parts in terms.items():
            total, carry = _tree(m, parts)
            base = summed.p.task.base[name] if config.eliminate != "none" else 0
            so_far = Signal.like(self.o.p.sums[name])
            m.d.comb += so_far.eq(Mux(summed.p.first, base, self.o.p.sums[name]))
            m.d.sync += self.o.p.sums[name].eq(_add(so_far, total, carry))

        task = summed.p.task
        m.d.comb += self.o.valid.eq(pulse(m, summed.valid & summed.p.last))
        m.d.sync += fill(self.o.p, kind=task.kind, place=task.place, fine=task.fine, note=task.note)
        return m

    def _subtract(self, m: Module, lane: int, taken: Any) -> list[Value]:
        """A lane's differences, `Latency.take` clocks after its row comes."""
        config, beat = self._config, self.i.p.beat
        row = ArrayLayout(layouts(config).sample, BLOCK)
        theirs = register(m, row(self.i.p.lanes[lane].as_value()))
        indices, groups = config.block // config.lanes, config.tile[0] // BLOCK
        m.submodules[f"block{lane}"] = memory = Memory(shape=row, depth=indices * groups, init=[])
        write, read = memory.write_port(), memory.read_port()
        loading = taken.p.task.kind == Kind.LOAD
        for port, cell in ((write, taken.p.cell), (read, beat.cell)):
            m.d.comb += port.addr.eq(Cat(cell.index[: (indices - 1).bit_length()], cell.group))
        m.d.comb += [write.en.eq(taken.valid & loading), write.data.eq(theirs)]

        ours = row(Mux(loading, 0, read.data)) if config.moments else read.data
        slower = Latency(config).take - 1
        theirs, ours = delay(m, theirs, slower), delay(m, ours, slower)
        differences = [a - b for a, b in zip(theirs, ours, strict=True)]
        if not config.shaped:
            return differences
        used = [cells.used(self.part, beat.cell, lane, at) for at in range(0, BLOCK, GRAIN)]
        used = [delay(m, bit, 1 + slower) for bit in used]
        return [Mux(used[at // GRAIN], d, 0) for at, d in enumerate(differences)]
