"""The lifting step, of which the block has 36."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.lifting import COEFFICIENT_BITS, COEFFICIENTS
from mvcore_rtl.lifting import layouts
from mvcore_rtl.pipeline import delay, flow, pulse, register


class LiftingStep(wiring.Component):
    """Adds a multiple of the centre's two neighbours to its base, mirrored at the edges.

    The first stride of a frame only fills the history. After that a result leaves three clocks
    after its taps come. The last step hands on its centre as `base`: that is the high band.
    """

    def __init__(self, index: int, stride: int, samples: data.StructLayout, bits: int) -> None:
        self._index, self._stride = index, stride
        results = layouts.sample(bits, samples["value"].width)
        super().__init__({"i": In(flow(layouts.taps(samples))), "o": Out(flow(results))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        before, centre, after = self.i.p.before, self.i.p.centre, self.i.p.after

        heads = Signal(self._stride)
        primed = Signal()
        centre_head = heads[-1]
        with m.If(self.i.valid & after.wrap):
            m.d.sync += [heads.eq(Cat(after.head, heads)), primed.eq(primed | centre_head)]

        # A head after the centre lies beyond the far edge, in the next row or below the frame.
        left, right = Mux(centre_head, after.value, before), Mux(after.head, before, after.value)
        product = register(
            m, register(m, left + right, "pair") * COEFFICIENTS[self._index], "product"
        )

        # One bit is kept below the point, so that the adder's carry does the rounding.
        base = delay(m, after.base if self._index else centre, 2, "base")
        halves = Cat(1, base).as_signed() + (product >> COEFFICIENT_BITS - 1)

        handed_on = centre if self._index == len(COEFFICIENTS) - 1 else before
        valid = self.i.valid & (primed | centre_head)
        m.d.comb += [
            self.o.valid.eq(pulse(m, valid, "valid", 3)),
            self.o.p.value.eq(register(m, halves[1:].as_signed(), "lifted")),
            self.o.p.base.eq(delay(m, handed_on, 3, "handed_on")),
            self.o.p.head.eq(delay(m, centre_head, 3, "head")),
            self.o.p.wrap.eq(delay(m, after.wrap, 3, "wrap")),
        ]
        return m
