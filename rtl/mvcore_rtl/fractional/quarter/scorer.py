"""The scorer: candidates' samples in, a cost for each cell and vector out."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.coded import scales
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import SIDE, QuarterLatency
from mvcore_model.spec.settings import MAX_QP
from mvcore_rtl.arithmetic import tree
from mvcore_rtl.fractional.quarter import measures
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.fractional.quarter.measures import Terms
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, delay, fill, flow, follow, look_up, new_flow, register

# Clocks for the differences, for a tree of sixteen terms, and for its last carry.
_BESIDE_TERMS = 1 + 2 + 1


class Scorer(wiring.Component):
    """Takes three `candidates` of a group, with its `current` pixels, on every clock. Their sums
    are in their cell's `QuarterLatency.measure` + 2 clocks later. It gives the `line` at an
    `address` after two clocks.

    It holds one block from `i`, and offers it once all its sums are there.
    """

    def __init__(self, config: Config) -> None:
        self._config, own = config, own_layouts(config)
        super().__init__(
            {
                "settings": In(layouts(config).settings),
                "candidates": In(flow(own.candidates)),
                "current": In(own.samples),
                "i": In(stream.Signature(own.block)),
                "o": Out(stream.Signature(own.block)),
                "address": In(own.address),
                "line": Out(own.line),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, candidates = Module(), self.candidates
        measured, rows = Signal.like(self.line, name="measured"), self._scales(m)
        for lane, samples in enumerate(candidates.p.samples):
            pairs = zip(self.current, samples, strict=True)
            differences = [
                register(m, ours[x] - theirs[x], f"lane{lane}_difference{y}{x}")
                for y, (ours, theirs) in enumerate(pairs)
                for x in range(GRAIN)
            ]
            self._measure(m, lane, differences, rows[GRAIN * lane :], measured)
        turns = new_flow(m, candidates.valid, candidates.p.turn, "turn")
        complete = self._accumulate(m, follow(m, turns, "turn", QuarterLatency.measure), measured)

        # The sums of the block after the one that is held can be complete too.
        full, stored = Signal(), Signal(2)
        leaves = self.o.valid & self.o.ready
        m.d.comb += [self.i.ready.eq(~full), self.o.valid.eq(full & stored.any())]
        m.d.sync += [
            stored.eq(stored + complete - leaves),
            full.eq(Mux(full, ~leaves, self.i.valid)),
        ]
        with m.If(~full):
            block = register(m, self.i.p, "block")
        m.d.comb += self.o.p.eq(block)
        return m

    def _scales(self, m: Module) -> list[Any]:
        """A copy for each row of multipliers. They pass the QP's on long before the first block."""
        if not self._config.coded_cost:
            return []
        shape = ArrayLayout(range(max(scales(0)) + 1), len(scales(0)))
        table = [shape.const(scales(qp)) for qp in range(MAX_QP + 1)]
        copies = [look_up(m, self.settings.qp, table, shape, "scales")]
        for at in range(SIDE * GRAIN):
            copies.append(register(m, copies[-1], f"scales{at}"))
        return copies[1:]

    def _measure(self, m: Module, lane: int, differences: Any, rows: Any, measured: Any) -> None:
        """Each of one candidate's sums."""
        config, name, sums = self._config, f"lane{lane}", measured.sums[lane]

        def total(terms: Terms, label: str) -> Value:
            value, bit = tree(m, terms.terms, f"{name}_{label}")
            value = register(m, value if bit is None else value + bit, f"{name}_{label}")
            clocks = QuarterLatency.measure - _BESIDE_TERMS - terms.clocks
            return delay(m, value, clocks, f"{name}_{label}")

        if config.coded_cost:
            sizes = measures.coded_sizes(m, differences, rows, f"{name}_coefficient")
            cost = total(measures.costs(m, sizes, f"{name}_cost"), "coded")
            m.d.comb += sums["coded" if config.satd else "sad"].eq(cost)
            if lane == SIDE // 2:
                m.d.comb += measured.energy.eq(total(measures.energies(m, sizes, "drop"), "energy"))
        if config.satd:
            m.d.comb += sums.sad.eq(total(measures.satd(m, differences, f"{name}_h"), "satd")[1:])
        elif not config.coded_cost:
            m.d.comb += sums.sad.eq(total(measures.sizes(m, differences, f"{name}_size"), "sad"))
        if config.moments:
            m.d.comb += sums.total.eq(
                total(Terms([(one, None) for one in differences], 0), "total")
            )
            squares = measures.squares(m, differences, f"{name}_square")
            m.d.comb += sums.squares.eq(total(squares, "squares"))

    def _accumulate(self, m: Module, turns: Any, measured: Any) -> Value:
        """Add a group's sums to its cell's. Tells when a block's last are stored."""
        group, address = turns.p.group, Signal.like(self.address, name="cell")
        m.d.comb += [*carry(address, group), address.line.eq(turns.p.line)]
        within = Cat(group.x, group.y)
        if self._config.tiling.shared:
            m.d.comb += address.cell.eq(Cat(group.x[1], group.y[1]))
            within = Cat(group.x[0], group.y[0])

        # The same cell and line come again three clocks later at the earliest.
        bits, shape = len(Cat(address.line, address.cell)), self.line.shape()
        m.submodules.so_far = so_far = Memory(shape=shape, depth=1 << bits, init=[])
        m.submodules.costs = costs = Memory(shape=shape, depth=1 << address.shape().size, init=[])
        before, read = so_far.read_port(domain="comb"), costs.read_port()
        m.d.comb += [before.addr.eq(address), read.addr.eq(self.address)]
        m.d.comb += self.line.eq(register(m, read.data, "line"))

        start, total = shape(Mux(within.any(), before.data, 0)), Signal(shape, reset_less=True)
        m.d.sync += total.energy.eq(start.energy + measured.energy)
        for ours, theirs, more in zip(total.sums, start.sums, measured.sums, strict=True):
            m.d.sync += fill(
                ours, **{name: theirs[name] + more[name] for name in ours.shape().members}
            )
        late, at = follow(m, turns, "summed"), register(m, address, "summed_cell")
        for write in (so_far.write_port(), costs.write_port()):
            m.d.comb += [write.en.eq(late.valid), write.addr.eq(at), write.data.eq(total)]
        return late.valid & late.p.group.last & (at.line == SIDE - 1)
