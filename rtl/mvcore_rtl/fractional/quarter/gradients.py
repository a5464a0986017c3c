"""The centre of each piece, from the gradients at its whole-pixel winner."""

from itertools import pairwise
from typing import Any

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import (
    DAMPING,
    FARTHEST,
    GAIN_BITS,
    STRIDE_BITS,
    STRIDES,
    QuarterLatency,
    passes_of,
)
from mvcore_rtl.arithmetic import add
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.fractional.quarter.pieces import Cursor, whole_vector
from mvcore_rtl.layouts import limits_of
from mvcore_rtl.pipeline import delay, fill, look_up, pulse, register


class Gradients(wiring.Component):
    """Takes one block at a time, and from the next clock asks for one `row` after another. It has
    `read` them a clock after the last, and offers the block with its offsets
    `QuarterLatency.centre` clocks after that row's turn."""

    def __init__(self, config: Config) -> None:
        self._config, own = config, own_layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(own.block)),
                "row": Out(own.row),
                "cross": In(own.cross),
                "read": Out(1),
                "o": Out(stream.Signature(own.block)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, latency = Module(), self._config, QuarterLatency
        m.submodules.cursor = cursor = Cursor(
            config, passes_of(config).searched, lambda _, h: (1, 2 * h - 1)
        )
        full = Signal()
        running = Signal()
        at = cursor.o
        block = Signal.like(self.i.p, reset_less=True)
        m.d.comb += [self.i.ready.eq(~full), self.o.p.eq(block), cursor.outcome.eq(block.outcome)]
        with m.If(~full):
            m.d.sync += [full.eq(self.i.valid), running.eq(self.i.valid)]
            m.d.sync += fill(block, outcome=self.i.p.outcome, place=self.i.p.place)
        with m.Elif(self.o.valid & self.o.ready):
            m.d.sync += [full.eq(0), self.o.valid.eq(0)]

        # A piece's last row waits until the solver will be free for it.
        pause = Signal(range(latency.solver))
        m.d.comb += cursor.advance.eq(running & ~(pause.any() & at.ends_piece))
        ends_piece, ends = running & at.ends_piece & ~pause.any(), cursor.advance & at.ends
        m.d.sync += pause.eq(Mux(ends_piece, latency.solver - 1, pause - pause.any()))
        m.d.sync += self.read.eq(ends)
        with m.If(ends):
            m.d.sync += running.eq(0)
        with m.If(pulse(m, self.read, "ended", latency.centre - 2)):
            m.d.sync += self.o.valid.eq(1)

        row = Signal.like(self.row, reset_less=True, name="asked")
        m.d.sync += fill(row, pass_=at.pass_, x=at.x, y=at.y + at.step[1:], lower=at.step[0])
        m.d.comb += self.row.eq(row)
        complete = pulse(m, ends_piece, "complete", latency.sums)
        sums = self._sums(m, pulse(m, cursor.advance, "counts", latency.sums - 1), complete)
        distance = _solve(m, sums, complete)
        self._store(m, block, distance, complete, delay(m, at.piece, latency.sums, "piece"))
        return m

    def _sums(self, m: Module, counts: Value, complete: Value) -> dict[str, Value]:
        """Of the products of the gradients x and y and the error e. They start again with the first
        row after they were `complete`."""
        cross, terms = self.cross, []
        for at in range(GRAIN):
            pairs = {
                "x": (cross.row[at + 2], cross.row[at]),
                "y": (cross.below[at], cross.above[at]),
                "e": (cross.current[at], cross.row[at + 1]),
            }
            terms.append(
                {name: delay(m, a - b, 2, f"{name}{at}") for name, (a, b) in pairs.items()}
            )

        was_complete = Signal(init=1)
        m.d.sync += was_complete.eq((was_complete | complete) & ~counts)
        shape = signed(2 * DEPTH + (self._config.block**2 // 2).bit_length())
        sums = {}
        for name in ("xx", "yy", "xy", "xe", "ye"):
            products = [(one[name[0]] * one[name[1]])[:-1].as_signed() for one in terms]
            a, b, c, d = (register(m, one, f"{name}{at}") for at, one in enumerate(products))
            left, right = register(m, a + b, f"{name}_left"), register(m, c + d, f"{name}_right")
            row = register(m, left + right, f"{name}_row")
            sums[name] = total = Signal(shape, reset_less=True, name=name)
            with m.If(counts):
                start = DAMPING if name[0] == name[1] else 0
                m.d.sync += total.eq(Mux(was_complete | complete, start, total) + row)
        return sums

    def _store(self, m: Module, block: Any, distance: Any, begins: Value, piece: Value) -> None:
        """Keep an offset near its whole-pixel vector, and within the limits."""
        with m.If(begins):
            piece = register(m, piece, "solving")
        vector = register(m, whole_vector(m, self._config, piece, block.outcome), "vector")
        limits, solved = limits_of(self._config, block.outcome), register(m, piece, "solved")
        stores = pulse(m, begins, "stores", QuarterLatency.solver + 1)
        for axis in "xy":
            quarters = register(m, distance[axis].shift_right(STRIDE_BITS), f"quarters_{axis}")
            lowest, highest = (
                Mux(register(m, vector[axis] == limits[end][axis], f"at_{end}_{axis}"), 0, far)
                for end, far in (("low", -FARTHEST), ("high", FARTHEST))
            )
            kept = Mux(quarters < lowest, lowest, Mux(quarters > highest, highest, quarters))
            for number, offset in enumerate(block.offsets):
                with m.If(stores & (solved == number)):
                    m.d.sync += offset[axis].eq(kept)


def _solve(m: Module, sums: dict[str, Value], begins: Value) -> dict[str, Value]:
    """`QuarterLatency.solver` clocks after it `begins`, and for one clock: the distance along each
    axis, in strides and with its rounding added. A step takes a clock."""
    step = Signal(range(2 * len(STRIDES)), reset_less=True)
    along_y, turn = step[0], step[1:]
    matrix = {name: Signal.like(sums[name], name=f"stride_{name}") for name in ("xx", "yy", "xy")}
    # A step can overshoot, but by no more than the matrix.
    wide = signed(len(sums["xe"]) + GAIN_BITS + 1)
    left = {axis: Signal(wide, reset_less=True, name=f"residual_{axis}") for axis in "xy"}
    reach = range(-2 * sum(STRIDES), 2 * sum(STRIDES))
    distance = {axis: Signal(reach, reset_less=True, name=f"distance_{axis}") for axis in "xy"}

    forward = Signal()
    m.d.comb += forward.eq(Mux(along_y, left["y"], left["x"]) >= 0)
    stride = look_up(m, turn, STRIDES, range(max(STRIDES) + 1), "stride")
    shrinks = [now != then for now, then in pairwise(STRIDES)]
    with m.If(begins):
        m.d.sync += [step.eq(0), *(one.eq(sums[name]) for name, one in matrix.items())]
        m.d.sync += [one.eq(sums[f"{axis}e"].shift_left(GAIN_BITS)) for axis, one in left.items()]
        m.d.sync += [one.eq(1 << STRIDE_BITS - 1) for one in distance.values()]
    with m.Else():
        m.d.sync += step.eq(step + 1)
        with m.If(along_y & look_up(m, turn, shrinks, 1, "shrinks")):
            m.d.sync += [one.eq(one.shift_right(1)) for one in matrix.values()]
        for axis, is_own in (("x", ~along_y), ("y", along_y)):
            change = Signal(wide, name=f"change_{axis}")
            m.d.comb += change.eq(Mux(is_own, matrix[2 * axis], matrix["xy"]))
            m.d.sync += left[axis].eq(add(left[axis], Mux(forward, ~change, change), forward))
            with m.If(is_own):
                m.d.sync += distance[axis].eq(distance[axis] + Mux(forward, stride, -stride))
    return distance
