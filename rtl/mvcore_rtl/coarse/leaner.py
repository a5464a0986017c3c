"""Makes a block lean to the winner of the block on its left."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.coarse import LEAN, LEAN_STEPS, Scan
from mvcore_model.spec.latency import Latency
from mvcore_rtl.coarse.layouts import Layouts
from mvcore_rtl.pipeline import delay, flow, follow, halve, look_up, register, scaled


class Leaner(wiring.Component):
    """Takes a run's costs on every clock, and gives them `Latency.lean` clocks later, each with the
    price of its vector. A block's first run may come two clocks after the `winners` before it."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, Layouts(config)
        super().__init__(
            {
                "i": In(flow(shapes.sums)),
                "winners": In(flow(shapes.winner)),
                "o": Out(flow(shapes.sums)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, scan, beat, won = Module(), Scan(self._config), self.i.p.beat, self.winners.p
        latest = Signal(ArrayLayout(won.vector.shape(), self._config.tile_rows), reset_less=True)
        for row, vector in enumerate(latest):
            with m.If(self.winners.valid & (won.tile_row == row)):
                m.d.sync += vector.eq(won.vector)
        left = register(m, won.vector.shape()(halve(beat.tile_row, list(latest))), "left")

        # The first vector of the run, from that winner.
        firsts = [scan.x(run, 0) for run in range(scan.runs)]
        first = look_up(m, beat.run, firsts, range(firsts[0], firsts[-1] + 2), "first")
        across = register(m, first - left.x, "across")
        down = register(m, abs(beat.y - left.y), "down")

        late = follow(m, self.i, "run", Latency.lean - 1)
        follows = delay(m, beat.follows, 1, "follows")
        for at, cost in enumerate(late.p.costs):
            steps = register(m, Mux(follows, _steps(m, across, at, down), 0), f"steps{at}")
            m.d.comb += self.o.p.costs[at].eq(register(m, cost + scaled(steps, LEAN), f"cost{at}"))
        late = follow(m, late, "priced")
        m.d.comb += [self.o.valid.eq(late.valid), self.o.p.beat.eq(late.p.beat)]
        return m


def _steps(m: Module, across: Value, at: int, down: Value) -> Value:
    """To the vector `at` a place in the run, and no more than count."""
    count = 1 << len(across)
    signed = [(bits + count // 2) % count - count // 2 for bits in range(count)]
    table = [min(abs(x + at), LEAN_STEPS) for x in signed]
    steps = look_up(m, across.as_unsigned(), table, range(LEAN_STEPS + 1), f"beside{at}") + down
    bits = (LEAN_STEPS - 1).bit_length()
    return Mux(steps[bits:].any(), LEAN_STEPS, steps[:bits])
