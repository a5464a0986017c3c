"""The interpolator: a patch and a centre in, the samples of a square's candidates out."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, QUARTERS, Config
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import SIDE, QuarterLatency
from mvcore_rtl.chains import sums
from mvcore_rtl.fractional.quarter.filter import SixTaps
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
        m.submodules.filter = six_taps = SixTaps(self._config)
        feed(m, self.i, six_taps.i)
        written, read, line = Signal(range(_WAITING)), Signal(range(_WAITING)), Signal(range(SIDE))
        m.d.comb += self.turns.eq(written != read)
        m.d.sync += written.eq(written + six_taps.o.valid)
        with m.If(self.turns):
            m.d.sync += [
                line.eq(Mux(line == SIDE - 1, 0, line + 1)),
                read.eq(read + (line == SIDE - 1)),
            ]

        def queued(name: str, at: Value) -> Any:
            word = six_taps.o.p[name]
            m.submodules[name] = ram = Memory(shape=word.shape(), depth=_WAITING, init=[])
            write, port = ram.write_port(), ram.read_port(domain="comb")
            m.d.comb += [write.en.eq(six_taps.o.valid), write.addr.eq(written)]
            m.d.comb += [write.data.eq(word), port.addr.eq(at)]
            return port.data

        note, turn = queued("note", read), Signal.like(self.o.p.turn, name="turn")
        m.d.comb += fill(turn, group=note.group, line=line)
        ahead = follow(m, new_flow(m, self.turns, turn, "turn"), "turn", clocks - 2)
        late = follow(m, ahead, "ahead", 2)
        m.d.comb += [self.ahead.eq(ahead.p.group), self.o.valid.eq(late.valid)]
        m.d.comb += self.o.p.turn.eq(late.p)

        at = register(m, read, "reading")
        rows = _nearest_rows(m, queued("between", at), queued("level", at), note.phase, line)
        is_odd = delay(m, note.phase.x[0], 3, "is_odd")
        for number, (hub, rim) in enumerate(rows):
            for samples, row in zip(
                self.o.p.samples, _means(m, hub, rim, is_odd, number), strict=True
            ):
                m.d.comb += samples[number].as_value().eq(row)
        return m


def _nearest_rows(m: Module, between: Any, level: Any, phase: Any, line: Value) -> list[Any]:
    """Three clocks after a turn, for each row of the group: the two rows of the grid that its line
    of the square lies between, or twice the one that it lies on.

    A diagonal is the mean of the two samples that lie between pixels along one axis only. The first
    row, the *hub*, has such a sample in the centre's column, and the *rim* has them beside it.
    """
    y = Signal(range(-1, QUARTERS + 1))
    m.d.comb += y.eq(phase.y + line - 1)
    next_between, next_level = register(m, y > 0, "next_between"), register(m, y > 2, "next_level")
    y, is_half = register(m, y, "line_y"), register(m, phase.x[1], "column_is_half")
    on_between = y[1]
    hub_is_between = register(m, Mux(y[0], ~is_half, on_between), "hub_is_between")
    rim_is_between = register(m, Mux(y[0], is_half, on_between), "rim_is_between")
    rows = []
    for at in range(GRAIN):
        half = register(m, Mux(next_between, between[at + 1], between[at]), f"between_row{at}")
        whole = register(m, Mux(next_level, level[at + 1], level[at]), f"level_row{at}")
        hub = register(m, Mux(hub_is_between, half, whole), f"hub{at}")
        rows.append((hub, register(m, Mux(rim_is_between, half, whole), f"rim{at}")))
    return rows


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
