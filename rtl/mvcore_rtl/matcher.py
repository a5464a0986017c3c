"""The matcher: the array that sums differences."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.jobs import Kind
from mvcore_model.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, follow, pulse, register

# A number, and a bit that is still to be added to it (or None).
Term = tuple[Value, Value | None]


def _add(a: Value, b: Value, carry: Value | None) -> Value:
    """One carry chain. Slicing the sum keeps synthesis from merging the tree's adders."""
    if carry is None:
        return Cat(0, a + b)[1:].as_signed() if a.shape().signed else a + b
    return (Cat(carry, a) + Cat(carry, b))[1:]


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
        super().__init__({"i": In(flow(shapes.rows)), "o": Out(flow(shapes.summed))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        config = self._config
        beats = flow(self.i.p.beat.shape()).create()
        m.d.comb += [beats.valid.eq(self.i.valid), beats.p.eq(self.i.p.beat)]
        taken = follow(m, beats)

        differences = []
        for lane, row in enumerate(self.i.p.lanes):
            theirs = register(m, row)
            ours = self._block(m, lane, theirs, taken)
            differences += [a - b for a, b in zip(theirs, ours, strict=True)]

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

    def _block(self, m: Module, lane: int, theirs: Any, taken: Any) -> Any:
        """A lane's rows of the current block. It gives the one that meets `theirs`."""
        memory = Memory(shape=theirs.shape(), depth=self._config.beats, init=[])
        m.submodules[f"block{lane}"] = memory
        write, read = memory.write_port(), memory.read_port()
        beat = self.i.p.beat
        m.d.comb += [
            write.en.eq(taken.valid & (taken.p.task.kind == Kind.LOAD)),
            write.addr.eq(taken.p.index),
            write.data.eq(theirs),
            read.addr.eq(beat.index),
        ]
        if not self._config.moments:
            return read.data
        return theirs.shape()(Mux(taken.p.task.kind == Kind.LOAD, 0, read.data))
