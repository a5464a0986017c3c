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
from mvcore_model.spec.quarter import SIDE, SKIP_PIECE, QuarterLatency, passes_of
from mvcore_model.spec.settings import MAX_QP
from mvcore_model.spec.standards import standard_of
from mvcore_rtl.chains import differences
from mvcore_rtl.fractional.quarter import measures
from mvcore_rtl.fractional.quarter.layouts import cell_of, own_layouts
from mvcore_rtl.fractional.quarter.lows import limited
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, follow, look_up, new_flow, pulse, register


class Scorer(wiring.Component):
    """Takes three `candidates` of a group, with its `current` pixels, on every clock. Their sums
    are in their cell's `QuarterLatency.measure` + 2 clocks later. It gives the `line` at an
    `address` after two clocks.

    It holds one block from `i`, and offers it once all its sums are there. `upcoming` are the
    controls of the block that the program lists, from long before its first candidates until after.

    In HEVC the low coefficients go out on `lows` instead. A block is offered there a clock after
    the first candidates of its late passes: the rest is stored before the judge comes to it.
    """

    def __init__(self, config: Config) -> None:
        self._config, own = config, own_layouts(config)
        super().__init__(
            {
                "settings": In(layouts(config).settings),
                "candidates": In(flow(own.candidates)),
                "upcoming": In(layouts(config).control),
                "current": In(own.samples),
                "i": In(stream.Signature(own.block)),
                "o": Out(stream.Signature(own.block)),
                "address": In(own.address),
                "line": Out(own.line),
            }
            | ({"lows": Out(flow(own.lows))} if config.merges else {})
        )

    def elaborate(self, platform: object) -> Module:
        m, candidates = Module(), self.candidates
        measured, rows = Signal.like(self.line, name="measured"), self._scales(m)
        for lane, samples in enumerate(candidates.p.samples):
            rows_of_both = zip(self.current, samples, strict=True)
            pairs = [pair for both in rows_of_both for pair in zip(*both, strict=True)]
            errors = differences(m, pairs, f"lane{lane}_errors")
            self._measure(m, lane, errors, rows[GRAIN * lane :], measured)
        turns = new_flow(m, candidates.valid, candidates.p.turn, "turn")
        complete = self._accumulate(m, follow(m, turns, "turn", QuarterLatency.measure), measured)
        if self._config.merges:
            complete, late = (
                self._opens_late_passes(),
                follow(m, turns, "low", measures.TRANSFORMED + 1),
            )
            m.d.comb += [self.lows.valid.eq(late.valid), self.lows.p.turn.eq(late.p)]

        # The sums of the block after the one that is held can be complete too.
        full = Signal()
        stored = Signal(2)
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
        """A copy for each row of multipliers. They pass the QP's on long before the first block.
        With controls they do so for each block, and a second copy switches with its first group."""
        if not self._config.coded_cost:
            return []
        shape = ArrayLayout(range(max(scales(0)) + 1), len(scales(0)))
        table = [shape.const(scales(qp)) for qp in range(MAX_QP + 1)]
        qp = register(m, self.upcoming.qp, "qp") if self._config.controls else self.settings.qp
        copies = [look_up(m, qp, table, shape, "scales")]
        for at in range(SIDE * GRAIN):
            copies.append(register(m, copies[-1], f"scales{at}"))
        if not self._config.controls:
            return copies[1:]
        with m.If(pulse(m, self._opens(m), "switches", measures.SCALED - 1)):
            return [register(m, one, f"own_scales{at}") for at, one in enumerate(copies[1:])]

    def _opens(self, m: Module) -> Value:
        """Whether the candidates are a block's first."""
        turn, between = self.candidates.p.turn, Signal(init=1, name="between_blocks")
        with m.If(self.candidates.valid):
            m.d.sync += between.eq(turn.group.last & (turn.line == SIDE - 1))
        return self.candidates.valid & between

    def _opens_late_passes(self) -> Value:
        turn, first = self.candidates.p.turn, passes_of(self._config).pass_of(SKIP_PIECE)
        is_first = ~Cat(turn.line, turn.group.x, turn.group.y).any()
        return self.candidates.valid & (turn.group.pass_ == first) & is_first

    def _coded(self, m: Module, lane: int, errors: Any, scales: Any) -> list[measures.Sum]:
        """A candidate's cost and energy."""
        name, prices = f"lane{lane}", standard_of(self._config).prices
        found = dict(enumerate(measures.coefficients(m, errors, scales, name)))
        for at, (row, column) in enumerate(prices.lows):
            low = limited(m, found.pop(GRAIN * row + column), f"{name}_low{at}")
            m.d.comb += self.lows.p.lanes[lane][at].eq(low)
        clocks = measures.TRANSFORMED + measures.PRICED - 1
        both = measures.priced(m, prices, list(found.values()), name)
        return [measures.Sum(one, clocks) for one in both]

    def _measure(self, m: Module, lane: int, errors: Any, scales: Any, measured: Any) -> None:
        """Each of one candidate's sums."""
        config, name, found = self._config, f"lane{lane}", {}
        if config.coded_cost:
            cost, energy = self._coded(m, lane, errors, scales)
            found["sad" if config.sad_is_coded else "coded"] = cost
            if lane == SIDE // 2:
                m.d.comb += measured.energy.eq(_when_due(m, energy, "energy"))
        if not config.sad_is_coded:
            found["sad"] = (measures.satd if config.satd else measures.sad)(
                m, errors, f"{name}_sad"
            )
        if config.moments:
            found["total"] = measures.total(m, errors, f"{name}_total")
            found["squares"] = measures.squares(m, errors, f"{name}_squares")
        for field, one in found.items():
            m.d.comb += measured.sums[lane][field].eq(_when_due(m, one, f"{name}_{field}"))

    def _accumulate(self, m: Module, turns: Any, measured: Any) -> Value:
        """Add a group's sums to its cell's. Tells when a block's last are stored."""
        address, within = cell_of(m, self._config, turns.p)

        # The same cell and line come again three clocks later at the earliest.
        bits, shape = len(Cat(address.line, address.cell)), self.line.shape()
        m.submodules.so_far = so_far = Memory(shape=shape, depth=1 << bits, init=[])
        m.submodules.costs = costs = Memory(shape=shape, depth=1 << address.shape().size, init=[])
        before, read = so_far.read_port(domain="comb"), costs.read_port()
        m.d.comb += [before.addr.eq(address), read.addr.eq(self.address)]
        m.d.comb += self.line.eq(register(m, read.data, "stored"))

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


def _when_due(m: Module, found: measures.Sum, name: str) -> Value:
    """The differences took a clock."""
    return delay(m, found.value, QuarterLatency.measure - 1 - found.clocks, name)
