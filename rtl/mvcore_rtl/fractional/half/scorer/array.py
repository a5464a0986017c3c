"""The scorer's array: a row of every candidate of a square on each clock."""

from itertools import pairwise
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.half import refinement
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.arithmetic import Term, add, held, later, magnitude, square, trees
from mvcore_rtl.fractional.half.hadamard import hadamard
from mvcore_rtl.fractional.half.layouts import Layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import flip_top, flow, follow, new_flow, pulse, register


class Array(wiring.Component):
    """Never stalls. `HalfLatency.array` clocks after a pass's last row, `o` has the sums of
    its first candidate. Those of the others follow, one a clock."""

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {
                "i": In(flow(Layouts(config).candidate_rows)),
                "o": Out(flow(layouts(config).fine.sums)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, built = Module(), self._config, refinement(self._config)
        lines = new_flow(m, self.i.valid, self.i.p.line, "line")
        summed = follow(m, lines, "summed", built.latency.array - 2)
        complete = pulse(m, summed.valid & summed.p.last, "complete")
        line_up = [
            Signal.like(self.o.p, reset_less=True, name=f"sums{at}")
            for at in range(len(built.offsets))
        ]
        m.d.sync += [ahead.eq(behind) for ahead, behind in pairwise(line_up)]
        m.d.comb += [self.o.valid.eq(1), self.o.p.eq(line_up[0])]

        for name, (terms, clocks) in self._terms(m, self._subtract(m)).items():
            halved = int(config.satd and name == "sad")
            for at, term in enumerate(trees(m, terms, built.width, name)):
                term = later(m, term, built.latency.measure - clocks, f"{name}{at}_row")
                total = self._accumulate(m, summed.p, term, len(self.o.p[name]) + halved, name, at)
                with m.If(complete):
                    m.d.sync += line_up[at][name].eq(total[halved:])
        return m

    def _accumulate(self, m: Module, line: Any, term: Term, bits: int, name: str, at: int) -> Value:
        total = Signal(bits, reset_less=True, name=f"{name}{at}_so_far")
        with m.If(line.first):
            m.d.sync += total.eq(0)
        with m.Elif(line.scored):
            m.d.sync += total.eq(add(total, *term))
        return total

    def _subtract(self, m: Module) -> list[Value]:
        """After a clock, candidate by candidate. Each is unsigned: half its range is added."""
        row, differences = self.i.p, []
        for number, samples in enumerate(row.rows):
            for column, (theirs, ours) in enumerate(zip(samples, row.current, strict=True)):
                difference = (Cat(theirs, 1) - ours)[: DEPTH + 1]
                unused = row.line.narrow.any() & (column >= GRAIN)
                name = f"difference{number}_at{column}"
                differences.append(register(m, Mux(unused, 1 << DEPTH, difference), name))
        return differences

    def _terms(self, m: Module, differences: list[Value]) -> dict[str, tuple[list[Term], int]]:
        """What each difference adds to each sum, and the clocks that this takes."""
        config, latency = self._config, refinement(self._config).latency
        signed = [flip_top(one).as_signed() for one in differences]
        sizes = [held(m, magnitude(one), f"size{at}") for at, one in enumerate(signed)]
        terms = {"sad": (sizes, 1)}
        if config.satd:
            coefficients = hadamard(m, differences, register(m, self.i.p.line.phase, "phase"))
            weights = [
                held(m, magnitude(one), f"weight{at}") for at, one in enumerate(coefficients)
            ]
            terms["sad"] = weights, latency.transform + 1
        if config.moments:
            whole = [(bits + sign)[:DEPTH] for bits, sign in sizes]
            squares = [(square(m, one, f"square{at}"), None) for at, one in enumerate(whole)]
            terms["squares"] = list(squares), 1 + Latency(config).square
            terms["total"] = [(one, None) for one in signed], 0
        return terms
