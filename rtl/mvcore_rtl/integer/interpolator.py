"""Half pixels, between the window and the SAD array."""

from amaranth import Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import DEPTH, Config
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, flow, pulse, register


class Interpolator(wiring.Component):
    """The beats of a fractional round take `Latency.interpolate` clocks; all others pass straight
    through, so that the search is no slower. The two kinds are never in flight together.

    On either side, a beat is on `ahead` one clock before its rows come.
    """

    def __init__(self, config: Config) -> None:
        shapes = layouts(config)
        super().__init__(
            {
                "ahead_i": In(flow(shapes.beat)),
                "i": In(flow(shapes.raw_rows)),
                "ahead_o": Out(flow(shapes.beat)),
                "o": Out(flow(shapes.rows)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, beat, ahead = Module(), self.i.p.beat, self.ahead_i
        across = register(m, beat.task.vector.x[0], "between_columns")
        down = delay(m, beat.task.vector.y[0], 2, "between_rows")
        soon = pulse(m, self.i.valid & beat.task.fractional, "filtering", Latency.interpolate - 1)
        early = delay(m, beat, Latency.interpolate - 1, "beat")
        filtered = pulse(m, soon, "filtered")
        m.d.comb += [
            self.ahead_o.valid.eq(soon | ahead.valid & ~ahead.p.task.fractional),
            self.ahead_o.p.eq(Mux(soon, early, ahead.p)),
            self.o.valid.eq(filtered | self.i.valid & ~beat.task.fractional),
            self.o.p.beat.eq(Mux(filtered, register(m, early, "filtered_beat"), beat)),
        ]

        for number in range(len(self.i.p.lanes[0])):
            pixels = [lane[number] for lane in self.i.p.lanes]
            rows = [register(m, row, f"row{lane}") for lane, row in enumerate(pixels)]
            for column in range(len(rows[0]) - 1):
                # Counting a sample twice where the vector is whole gives MPEG-2's rounding in
                # every case, and each pair brings half of the rounding constant.
                sums = (row[column] + Mux(across, row[column + 1], row[column]) + 1 for row in rows)
                pairs = [
                    register(m, total[: DEPTH + 1], f"pair{lane}_{column}")
                    for lane, total in enumerate(sums)
                ]
                above = [register(m, pairs[-1], f"pair_above{column}"), *pairs]
                for lane, pair in enumerate(pairs):
                    sample = (pair + Mux(down, above[lane], pair))[2:]
                    target = self.o.p.lanes[lane][number][column]
                    m.d.comb += target.eq(Mux(filtered, sample, pixels[lane][column]))
        return m
