"""From a block to the beats of its scan."""

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.coarse import SIDE, Scan
from mvcore_model.tiling import BLOCK
from mvcore_rtl.coarse.layouts import Layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, flow, register
from mvcore_rtl.walk import in_tile


class Scanner(wiring.Component):
    """From the clock after it takes a block, gives the beats that load it, and then one for each
    run of the range, in raster order. It takes the next block on the last of them."""

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {"i": In(stream.Signature(layouts(config).block)), "o": Out(flow(Layouts(config).beat))}
        )

    def elaborate(self, platform: object) -> Module:
        m, scan, current = Module(), Scan(self._config), Layouts(self._config).current
        block, (_, reach) = self.i.p, scan.reach
        beat = Signal.like(self.o.p, reset_less=True)
        free = Signal(init=1)
        pause = Signal(range(scan.loads))
        m.d.comb += [self.i.ready.eq(free), self.o.p.eq(beat)]

        with m.If(free):
            tile_row, word = in_tile(self._config, block.position)[1], block.origin // BLOCK
            row = tile_row * SIDE
            left = register(m, word - scan.margin, "first_word")
            m.d.sync += [self.o.valid.eq(self.i.valid), free.eq(~self.i.valid)]
            m.d.sync += fill(beat, loads=1, row=current + row, word=word, ends_row=1, ends_block=0)
            m.d.sync += fill(beat, y=-reach, ends_batch=block.position.ends_batch)
            m.d.sync += fill(beat, tile_row=tile_row, follows=~block.position.edges.left)
            m.d.sync += pause.eq(scan.loads - 1)
        with m.Elif(pause.any()):
            m.d.sync += pause.eq(pause - 1)
        with m.Else():
            ends_row = Signal()
            ends_block = Signal()
            with m.If(beat.ends_row):
                m.d.sync += fill(beat, word=left, run=0)
                m.d.comb += ends_row.eq(scan.runs == 1)
                with m.If(beat.loads):  # the first row of vectors
                    m.d.sync += beat.row.eq(beat.row - current)
                    m.d.comb += ends_block.eq(ends_row & (reach == 0))
                with m.Else():  # the next
                    m.d.sync += fill(beat, row=beat.row + 1, y=beat.y + 1)
                    m.d.comb += ends_block.eq(ends_row & (beat.y == reach - 1))
            with m.Else():  # the next run of this row
                m.d.sync += fill(beat, word=beat.word + scan.banks - 1, run=beat.run + 1)
                m.d.comb += ends_row.eq(beat.run == scan.runs - 2)
                m.d.comb += ends_block.eq(ends_row & (beat.y == reach))
            m.d.sync += fill(beat, loads=0, ends_row=ends_row, ends_block=ends_block)
            m.d.sync += free.eq(ends_block)
        return m
