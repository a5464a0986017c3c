"""The patches: what was copied out of the window, kept for the gradients and the passes."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import COPY_WIDTH, GRADIENT_ROWS, QuarterLatency, passes_of
from mvcore_model.tiling import BLOCK
from mvcore_rtl.fractional.quarter.layouts import own_layouts, pixels
from mvcore_rtl.pipeline import delay, flow, follow, halve, register


class Patches(wiring.Component):
    """Stores what is `copied`, and answers three readers on every clock:

    - one of `scans` with a pair of rows on `o`, `QuarterLatency.patch` - 1 clocks later;
    - a `group` with the block's own pixels on `current`, two clocks later;
    - a `row` with the `cross` of pixels for its gradients, a clock later. Those are kept only for
      the latest block.
    """

    def __init__(self, config: Config) -> None:
        self._config, own = config, own_layouts(config)
        super().__init__(
            {
                "copied": In(flow(own.copied)),
                "scans": In(flow(own.scan)),
                "o": Out(flow(own.pair)),
                "group": In(own.group),
                "current": Out(own.samples),
                "row": In(own.row),
                "cross": Out(own.cross),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._pairs(m)
        self._current(m)
        self._cross(m)
        return m

    def _ram(
        self, m: Module, name: str, wanted: Any, address: Value, word: Any, at: Value, **read: Any
    ) -> Any:
        """Stores a word of what is copied, and gives the one `at` another address."""
        m.submodules[name] = ram = Memory(shape=word.shape(), depth=1 << len(address), init=[])
        write, port = ram.write_port(), ram.read_port(**read)
        m.d.comb += [write.en.eq(self.copied.valid & wanted), write.addr.eq(address)]
        m.d.comb += [write.data.eq(word), port.addr.eq(at)]
        return port.data

    def _rows(self, numbers: Sequence[int], first: int, end: int) -> Any:
        """Some columns of some of the copied rows."""
        rows = self.copied.p.rows
        return pixels(len(numbers), end - first)(Cat(rows[at][first:end] for at in numbers))

    def _pairs(self, m: Module) -> None:
        """Even and odd rows lie apart, so that a pair can begin on either.

        For a centre before its whole-pixel vector, the filter begins a row or a column earlier. Six
        taps then begin with the patch. Eight begin one `before` it, but that only goes into half
        pixels which no candidate needs.
        """
        to, scan, group = self.copied.p.to, self.scans.p, self.scans.p.note.group
        up, left = scan.offset.y < 0, scan.offset.x < 0
        reach = passes_of(self._config).latency.fill
        before, kept = reach + 1 - GRAIN, GRAIN + COPY_WIDTH + reach
        indices = (scan.pair, scan.pair - up) if before else (scan.pair + ~up, scan.pair + 0)

        def address(at: Any, top: Value, word: Value) -> Value:
            return Cat((word | 2 * top)[: len(to.word)], at.x[1:], at.pass_, at.place)

        halves = []
        for odd, name in enumerate(("even_rows", "odd_rows")):
            index = indices[odd]
            at = register(m, address(group, scan.top, index[1:]), f"{name}_address")
            word, written = self._rows((odd, odd + 2), 0, kept), address(to, to.y, to.word)
            # A block RAM's output is too slow for anything but a register.
            word = register(
                m, self._ram(m, name, ~to.is_current, written, word, at), f"{name}_word"
            )
            row = Mux(delay(m, index[0], 3, f"{name}_second"), word[1], word[0])
            right = delay(m, group.x[0], 3, f"{name}_right")
            halves.append(register(m, Mux(right, row[GRAIN * DEPTH :], row), f"{name}_half"))

        up, left = delay(m, up, 4, "up"), delay(m, left, 4, "left")
        halves = [row.shift_left(before * DEPTH) for row in halves]
        rows = [Mux(left, row, row[DEPTH:]) for row in halves]
        rows = rows[::-1] if before else rows
        for number, row in enumerate(self.o.p.rows):
            chosen = Mux(up, rows[number], rows[1 - number])[: row.shape().size]
            m.d.comb += row.as_value().eq(register(m, chosen, f"row{number}"))
        late = follow(m, self.scans, "scan", QuarterLatency.patch - 1)
        m.d.comb += [self.o.valid.eq(late.valid), self.o.p.note.eq(late.p.note)]

    def _current(self, m: Module) -> None:
        to, group, word = self.copied.p.to, self.group, self.copied.p.rows
        written = Cat(to.word[: len(to.y)], to.x[2:], to.place)
        at = Cat(group.y, group.x[2:], group.place)
        rows = self._ram(m, "current", to.is_current, written, word, at, domain="comb")
        groups = [Cat(row[x : x + GRAIN] for row in rows) for x in range(0, BLOCK, GRAIN)]
        m.d.comb += self.current.as_value().eq(delay(m, halve(group.x[:2], groups), 2, "current"))

    def _cross(self, m: Module) -> None:
        to, row, parts = self.copied.p.to, self.row, int(self._config.tiling.shared)
        ours = self._rows(GRADIENT_ROWS, 0, BLOCK)
        written, at = Cat(to.word[: len(to.y)], to.x[2:]), Cat(row.y, row.x[2:])
        ours = self._ram(m, "middle_rows", to.is_current, written, ours, at, domain="comb")

        first, end = GRAIN, GRAIN + COPY_WIDTH
        outer, inner = self._rows((0, 3), first, end), self._rows(GRADIENT_ROWS, first - 1, end + 1)
        theirs = StructLayout({"outer": outer.shape(), "inner": inner.shape()})(Cat(outer, inner))
        written = Cat((to.y + to.word - 1)[: len(to.y)], to.x[1:], to.pass_[:parts])
        at = Cat(row.y, row.x[1:], row.pass_[:parts])
        theirs = self._ram(m, "surroundings", to.has_gradients, written, theirs, at, domain="comb")

        upper, lower = (one[1:-1].as_value() for one in theirs.inner)
        lines = {
            "above": (theirs.outer[0], upper),
            "row": tuple(theirs.inner),
            "below": (lower, theirs.outer[1]),
            "current": tuple(ours),
        }
        for name, both in lines.items():
            line, bits = Mux(row.lower, both[1], both[0]), self.cross[name].shape().size
            starts = range(0, len(line) - bits + 1, GRAIN * DEPTH)
            group = halve(row.x[:2], [line[start : start + bits] for start in starts])
            m.d.comb += self.cross[name].as_value().eq(register(m, group, f"cross_{name}"))
