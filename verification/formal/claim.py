"""A claim about some RTL: its surroundings, the rules that it keeps, and a goal that it reaches."""

from collections.abc import Iterator
from typing import Any

from amaranth import Assert, Cat, ClockDomain, Fragment, Module, Mux, Signal, Value
from amaranth.asserts import Initial
from amaranth.back import rtlil
from amaranth.lib import wiring
from amaranth.lib.memory import Memory

from mvcore_rtl.pipeline import register
from verification.formal.engine import EACH_STATE, INDUCTION

TOP = "claim"


class Claim:
    """Reset is high on the first clock. If the `engine` allows `any_start`, it may be on any other,
    and every register and RAM starts at any value.

    Surroundings are built from `free` values and nothing is assumed, so no contradiction can make
    a claim empty. The goal shows that they are lively enough to bring the RTL to a rule's edge.
    """

    def __init__(self, of_goal: bool) -> None:
        self._of_goal = of_goal
        self.m, self.domain = Module(), ClockDomain("sync", local=True)
        self.m.domains += self.domain
        self._top = Module()
        self._top.submodules.surroundings = self.m
        self.cuts: list[str] = []
        self.engine = INDUCTION
        self._inputs = [self.domain.clk]
        self._parts: list[Fragment] = []
        self._rules = 0
        self._goals: list[Value] = []

    @property
    def any_start(self) -> bool:
        return self.engine != EACH_STATE

    def add(self, name: str, component: wiring.Component, own_clock: bool = False) -> Any:
        """Put a component of the product under the claim."""
        (self._top if own_clock else self.m).submodules[name] = part = Fragment.get(component, None)
        self._parts.append(part)
        return component

    def inner(self, kind: type, within: type = object) -> list[Any]:
        """The components of a class, at any depth of those that were added."""
        found = [
            one
            for part in self._parts
            for *outer, one in _lineages(part, ())
            if isinstance(one, kind) and any(isinstance(above, within) for above in outer)
        ]
        if not found:
            raise LookupError(f"the RTL under this claim has no {kind.__name__}")
        return found

    def free(self, shape: Any = 1, hint: Any = None) -> Any:
        """Any value, on every clock anew. The search for the goal tries only `hint`, if given."""
        value = Signal(shape, name=f"free{len(self._inputs)}")
        if self._of_goal and hint is not None:
            self.m.d.comb += value.eq(hint)
        else:
            self._inputs.append(Value.cast(value))
        return value

    def fixed(self, shape: Any) -> Any:
        """Any value, the same from one reset to the next."""
        with self.m.If(self.domain.rst):
            return register(self.m, self.free(shape), "fixed")

    def loosen(self, *ports: Any, hint: Any = None) -> None:
        """Drive some inputs with anything at all."""
        self.m.d.comb += [port.eq(self.free(len(Value.cast(port)), hint)) for port in ports]

    def cut(self, cells: str) -> None:
        """Let the cells of a Yosys selection give any value. What holds then holds without."""
        if not self._of_goal:
            self.cuts.append(cells)

    def forget(self, modules: str) -> None:
        """Let the RAMs of some modules give any word, on the way to the goal too."""
        self.cuts.append(f"{modules}/t:$mem_v2")

    def rule(self, holds: Value, when: Any = 1, depth: int = 1) -> None:
        """Claim something for every clock out of reset."""
        if len(Value.cast(when)) != 1:  # inverted, a wider one would nearly always excuse the rule
            raise TypeError("a rule's condition must be one bit")
        self._rules += 1
        if not self._of_goal:
            self.m.d.comb += Assert(self.domain.rst | ~Value.cast(when) | holds, src_loc_at=depth)

    def goal(self, reached: Value) -> None:
        """Claim that something can happen. Of several goals, all must in one run."""
        seen = Signal()
        self.m.d.sync += seen.eq(seen | reached)
        self._goals.append(seen)

    def waits(self, valid: Value, ready: Value, *payload: Any) -> None:
        """The handshake: what is on offer stays, unchanged, until it is taken."""
        word, stalled = Cat(payload), register(self.m, valid & ~ready, "stalled", reset=True)
        self.rule(valid & (word == register(self.m, word, "offered")), when=stalled, depth=2)

    def lively(self, busy: Value, moves: Value, held_up: Any, clocks: int) -> None:
        """While it is `busy`, something `moves` within so many clocks, not counting those on which
        the surroundings hold it up."""
        still = Signal(range(clocks + 1))
        self.m.d.sync += still.eq(Mux(moves | ~busy, 0, still + ~Value.cast(held_up)))
        self.rule(still < clocks, depth=2)

    def count(self, event: Value, modulus: int) -> Signal:
        """How often something has happened since reset."""
        count = Signal(range(modulus))
        with self.m.If(event):
            self.m.d.sync += count.eq(Mux(count == modulus - 1, 0, count + 1))
        return count

    def exactly(self, count: Any, event: Value, running: Value, most: int | None = None) -> Signal:
        """Something happens so often in each spell of `running`, and never between. Gives how often
        it has so far. A `count` that varies is at `most` so high."""
        so_far = Signal(range((most or count) + 1))
        self.m.d.sync += so_far.eq(Mux(running, so_far + event, 0))
        self.rule(running & (so_far < count), when=event, depth=2)
        has_ended = register(self.m, running, "ran", reset=True) & ~running
        self.rule(so_far == count, when=has_ended, depth=2)
        return so_far

    def fits(self, memory: Memory) -> None:
        """No write to a RAM lies past its end."""
        for port in memory.write_ports:
            self.rule(port.addr < memory.depth, when=port.en, depth=2)

    def netlist(self) -> str:
        """RTLIL that asserts the rules, or else that the goal is never reached."""
        if not self._rules or not self._goals:
            raise LookupError("a claim needs a rule and a goal")
        again = self.free(hint=0) if self.any_start else 0
        self.m.d.comb += self.domain.rst.eq(Initial() | again)
        if self._of_goal:
            self.m.d.comb += Assert(self.domain.rst | ~Cat(self._goals).all())
        return rtlil.convert(self._top, TOP, ports=self._inputs)


def _lineages(fragment: Fragment, outer: tuple[object, ...]) -> Iterator[tuple[object, ...]]:
    """Each component, after those that it lies in."""
    lineage = (*outer, *(fragment.origins or ())[:1])
    yield lineage
    for inner, *_ in fragment.subfragments:
        yield from _lineages(inner, lineage)
