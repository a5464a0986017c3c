"""The window: the part of both frames that the current block can need."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_model.geometry import Geometry
from mvcore_model.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import flow, follow
from mvcore_rtl.window.addressing import Reader, Writer, corner_layout
from mvcore_rtl.window.lanes import Lane


class Window(wiring.Component):
    """Takes a piece and a beat on every clock. The beat leaves with its rows, one for each lane,
    `Latency.window` clocks later and straight from a multiplexer."""

    def __init__(self, config: Config) -> None:
        self._config = config
        shapes, ring = layouts(config), Geometry(config).ring
        super().__init__(
            {
                "pieces": In(flow(shapes.piece)),
                "column": In(range(ring)),
                "origin": In(range(ring)),
                "i": In(flow(shapes.beat)),
                "corner": Out(corner_layout(config)),
                "o": Out(flow(shapes.raw_rows)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.writer = writer = Writer(self._config)
        m.submodules.reader = reader = Reader(self._config)
        connect(m, flipped(self.pieces), writer.i)
        beat = follow(m, self.i, Latency.window)
        m.d.comb += [
            writer.column.eq(self.column),
            reader.i.eq(self.i.p),
            reader.origin.eq(self.origin),
            self.corner.eq(reader.corner),
            self.o.valid.eq(beat.valid),
            self.o.p.beat.eq(beat.p),
        ]
        for number, row in enumerate(self.o.p.lanes):
            m.submodules[f"lane{number}"] = lane = Lane(self._config, number)
            m.d.comb += [
                lane.write.eq(writer.o),
                lane.planes.eq(writer.planes),
                lane.row.eq(reader.rows[number]),
                lane.read.eq(reader.o),
                lane.index.eq(beat.p.index),
                row.eq(lane.o),
            ]
        return m
