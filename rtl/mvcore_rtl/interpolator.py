"""Half pixels, between the window and the matcher."""

from amaranth import Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, flow, pulse, register


class Interpolator(wiring.Component):
    """The beats of a `fine` round take `Latency.interpolate` clocks; all others pass straight
    through, so that the search is no slower. The two kinds are never in flight together."""

    def __init__(self, config: Config) -> None:
        shapes = layouts(config)
        super().__init__(
            {
                "i": In(flow(shapes.raw_rows)),
                "o": Out(flow(shapes.rows)),
                "upcoming_i": In(shapes.cell),  # of the beat that is on `i` a clock later
                "upcoming_o": Out(shapes.cell),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        beat = self.i.p.beat
        across, down = register(m, beat.task.place.x[0]), delay(m, beat.task.place.y[0], 2)
        soon = pulse(m, self.i.valid & beat.task.fine, Latency.interpolate - 1)
        early = delay(m, beat, Latency.interpolate - 1)
        fine = pulse(m, soon)
        m.d.comb += [
            self.o.valid.eq(fine | self.i.valid & ~beat.task.fine),
            self.o.p.beat.eq(Mux(fine, register(m, early), beat)),
            self.upcoming_o.eq(Mux(soon, early.cell, self.upcoming_i)),
        ]

        for number in range(len(self.i.p.lanes[0])):
            wholes = [lane[number] for lane in self.i.p.lanes]
            rows = [register(m, row) for row in wholes]
            for column in range(len(rows[0]) - 1):
                # Counting a sample twice where the vector is whole gives MPEG-2's rounding in
                # every case, and each pair brings half of the rounding constant.
                pairs = [
                    register(m, (row[column] + Mux(across, row[column + 1], row[column]) + 1)[:9])
                    for row in rows
                ]
                above = [register(m, pairs[-1]), *pairs]
                for lane, pair in enumerate(pairs):
                    sample = (pair + Mux(down, above[lane], pair))[2:]
                    target = self.o.p.lanes[lane][number][column]
                    m.d.comb += target.eq(Mux(fine, sample, wholes[lane][column]))
        return m
