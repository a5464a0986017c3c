"""The interpolator: a patch and a centre in, the samples of a square's candidates out."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, QUARTERS, Config
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import SIDE, QuarterLatency
from mvcore_rtl.chains import sums
from mvcore_rtl.fractional.quarter.filter import HalfGrid
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.pipeline import delay, feed, fill, flow, follow, new_flow, register

# So many groups can wait for the array.
_WAITING = 16


class Interpolator(wiring.Component):
    """The filter gives a group in two clocks, and the array takes three. So groups wait in a queue,
    from which the array goes on while the filter fills for the next strip.

    A group has three `turns`, one for each line of the square. `QuarterLatency.square` clocks after
    each, its candidates are on `o`. The group is `ahead` two clocks before.
    """

    def __init__(self, config: Config) -> None:
        self._config, own = config, own_layouts(config)
        super().__init__(
            {"i": In(flow(own.pair)), "ahead": Out(own.group), "o": Out(flow(own.candidates))}
        )
        self.turns = Signal()

    def elaborate(self, platform: object) -> Module:
        m, clocks = Module(), QuarterLatency.square
        m.submodules.filter = half_grid = HalfGrid(self._config)
        feed(m, self.i, half_grid.i)
        grid = half_grid.o
        word = Signal(range(_WAITING))
        line = Signal(range(SIDE))
        m.d.sync += word.eq(word + (grid.valid & grid.p.note.ends_four))

        # A group's note waits with the word of the RAMs that has its last four rows.
        waiting = StructLayout({"note": grid.p.note.shape(), "word": word.shape()})
        written, read = Signal.like(word, name="written"), Signal.like(word, name="read")
        completes, is_last = grid.valid & grid.p.note.completes, line == SIDE - 1
        head = _ram(m, "notes", completes, written, waiting(Cat(grid.p.note, word)), read)
        m.d.comb += self.turns.eq(written != read)
        m.d.sync += written.eq(written + completes)
        with m.If(self.turns):
            m.d.sync += [line.eq(Mux(is_last, 0, line + 1)), read.eq(read + is_last)]

        note, turn = head.note, Signal.like(self.o.p.turn, name="turn")
        m.d.comb += fill(turn, group=note.group, line=line)
        ahead = follow(m, new_flow(m, self.turns, turn, "turn"), "turn", clocks - 2)
        late = follow(m, ahead, "ahead", 2)
        m.d.comb += [self.ahead.eq(ahead.p.group), self.o.valid.eq(late.valid)]
        m.d.comb += self.o.p.turn.eq(late.p)

        # The line of the square, in quarter pixels below the centre's whole pixel.
        y = Signal(range(-1, QUARTERS + 1))
        m.d.comb += y.eq(note.phase.y + line - 1)
        between, level = (
            _four_rows(m, grid, word, name, head.word, is_lower)
            for name, is_lower in (("between", y > 0), ("level", y > 2))
        )
        rows = _nearest_rows(m, between, level, y, note.phase.x[1])
        is_odd = delay(m, note.phase.x[0], 3, "is_odd")
        for number, (hub, rim) in enumerate(rows):
            for samples, row in zip(
                self.o.p.samples, _means(m, hub, rim, is_odd, number), strict=True
            ):
                m.d.comb += samples[number].as_value().eq(row)
        return m


def _ram(m: Module, name: str, valid: Value, address: Value, word: Any, at: Value) -> Any:
    """Stores a word, and gives the one `at` another address on the same clock."""
    m.submodules[name] = ram = Memory(shape=word.shape(), depth=_WAITING, init=[])
    write, read = ram.write_port(), ram.read_port(domain="comb")
    m.d.comb += [write.en.eq(valid), write.addr.eq(address), write.data.eq(word), read.addr.eq(at)]
    return read.data


def _four_rows(m: Module, grid: Any, word: Value, name: str, at: Value, is_lower: Value) -> Any:
    """Stores the rows of one kind, four to a word. After two clocks it gives those of the word `at`
    if the line `is_lower`, and else those from one row higher."""
    own = register(m, at, f"{name}_word")
    last = register(m, Mux(is_lower, at, at - 1)[: len(at)], f"{name}_last_word")
    banks = []
    for number in range(GRAIN):
        ours = grid.valid & (grid.p.note.ends_four == number // 2)
        row, read = grid.p[name][number % 2], last if number == GRAIN - 1 else own
        banks.append(_ram(m, f"{name}_bank{number}", ours, word, row, read))
    is_lower = register(m, is_lower, f"{name}_is_lower")
    return [
        register(m, Mux(is_lower, banks[number], banks[number - 1]), f"{name}_row{number}")
        for number in range(GRAIN)
    ]


def _nearest_rows(m: Module, between: Any, level: Any, y: Value, is_half: Value) -> list[Any]:
    """Three clocks after a turn, for each row of the group: the two rows of the grid that its line
    of the square lies between, or twice the one that it lies on.

    A diagonal is the mean of the two samples that lie between pixels along one axis only. The first
    row, the *hub*, has such a sample in the centre's column, and the *rim* has them beside it.
    """
    y, is_half = register(m, y, "line_y"), register(m, is_half, "column_is_half")
    hub_is_between = register(m, Mux(y[0], ~is_half, y[1]), "hub_is_between")
    rim_is_between = register(m, Mux(y[0], is_half, y[1]), "rim_is_between")
    return [
        (
            register(m, Mux(hub_is_between, half, whole), f"hub{at}"),
            register(m, Mux(rim_is_between, half, whole), f"rim{at}"),
        )
        for at, (half, whole) in enumerate(zip(between, level, strict=True))
    ]


def _means(m: Module, hub: Value, rim: Value, is_odd: Value, number: int) -> list[Value]:
    """After two clocks, a row of each of three candidates. The centre lies on a column of the grid,
    or if it `is_odd` a quarter pixel to the right of that."""
    lanes: list[list[tuple[Value, Value]]] = [[], [], []]
    for column in range(GRAIN):
        left, middle, right = (rim.word_select(2 * column + at, DEPTH) for at in range(3))
        own, beside = (hub.word_select(2 * column + at, DEPTH) for at in (1, 2))
        lanes[0].append((own, Mux(is_odd, middle, left)))
        lanes[1].append((own, Mux(is_odd, right, middle)))
        lanes[2].append((Mux(is_odd, beside, own), right))
    pairs = [
        (register(m, a, f"row{number}_hub{at}"), register(m, b, f"row{number}_rim{at}"))
        for at, (a, b) in enumerate(pair for lane in lanes for pair in lane)
    ]
    means = [total[1:] for total in sums(m, pairs, f"row{number}_means", carry=1)]
    return [Cat(means[first : first + GRAIN]) for first in range(0, len(means), GRAIN)]
