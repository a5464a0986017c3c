"""The one place where the lifting block waits."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, memory, stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.lifting import GREY, GUARD_BITS, PIXEL_BITS
from mvcore_model.tiling import BLOCK, blocks_in
from mvcore_rtl.lifting import layouts
from mvcore_rtl.lifting.raster import Raster
from mvcore_rtl.pipeline import flow, pulse, register

PIXELS = stream.Signature(data.StructLayout({"luma": DEPTH}))


class Padder(wiring.Component):
    """Turns pixels into samples, and repeats the last column and the last row.

    While `go` is high it takes a pixel, or makes one up, on every clock; the sample leaves two
    clocks later. The last row repeats without end, which pushes the frame out of the line buffers.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {
                "corner": In(layouts.corner(config)),
                "go": In(1),
                "i": In(PIXELS),
                "o": Out(flow(signed(PIXEL_BITS))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.raster = raster = Raster(self._config)
        beside = Signal()
        below = Signal()
        luma = Signal(8, reset_less=True)

        m.d.comb += [
            self.i.ready.eq(self.go & ~beside & ~below),
            raster.corner.eq(self.corner),
            raster.advance.eq(self.go & (beside | below | self.i.valid)),
        ]
        with m.If(self.i.ready):
            m.d.sync += luma.eq(self.i.p.luma)
        with m.If(raster.advance):
            m.d.sync += beside.eq((beside | (raster.at.x == self.corner.x)) & ~raster.row_end)
            with m.If(raster.row_end & register(m, raster.at.y == self.corner.y, "last_row")):
                m.d.sync += below.eq(1)

        columns = BLOCK * blocks_in(self._config.max_size[0])
        m.submodules.row = row = memory.Memory(shape=DEPTH, depth=columns, init=[])
        read = row.read_port()
        write = row.write_port()
        valid, repeat = pulse(m, raster.advance, "advanced"), register(m, below, "repeat")
        centred = register(m, Mux(repeat, read.data, luma) ^ GREY, "centred")
        m.d.comb += [
            read.addr.eq(raster.at.x),
            write.addr.eq(register(m, raster.at.x, "column")),
            write.data.eq(luma),
            write.en.eq(valid & ~repeat),
            self.o.p.eq(centred.as_signed() << GUARD_BITS),
        ]
        m.d.sync += self.o.valid.eq(valid)
        return m
