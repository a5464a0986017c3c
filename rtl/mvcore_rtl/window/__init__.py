"""The window: the part of both frames that the current tile can need."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, feed, flow, follow, register, select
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
                "part": In(shapes.part),
                "i": In(flow(shapes.beat)),
                "corner": Out(corner_layout(config)),
                "upcoming": Out(shapes.cell),  # of the beat that is on `o` a clock later
                "o": Out(flow(shapes.raw_rows)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.writer = writer = Writer(self._config)
        feed(m, self.pieces, writer.i)
        early = follow(m, self.i, Latency(self._config).window - 1)
        beat = follow(m, early)
        m.d.comb += [writer.column.eq(self.column), self.o.valid.eq(beat.valid)]
        m.d.comb += [self.o.p.beat.eq(beat.p), self.upcoming.eq(early.p.cell)]
        readers = [self._slice(m, at, writer) for at in range(Geometry(self._config).slices)]
        m.d.comb += self.corner.eq(readers[0].corner)
        return m

    def _slice(self, m: Module, number: int, writer: Writer) -> Reader:
        config, interleaved = self._config, Geometry(self._config).interleaved
        m.submodules[f"reader{number}"] = reader = Reader(config, number)
        m.d.comb += [
            reader.i.eq(self.i.p),
            reader.origin.eq(self.origin),
            reader.part.eq(self.part),
        ]
        rows = []
        for at, row in enumerate(reader.rows):
            m.submodules[f"lane{at}" + "_right" * number] = lane = Lane(config, at)
            m.d.comb += [
                lane.write.eq(writer.o),
                lane.planes.eq(writer.planes[at % interleaved]),
                lane.row.eq(row),
                lane.read.eq(reader.o),
                lane.index.eq(self.o.p.beat.cell.index),
            ]
            rows.append(lane.o)
        if interleaved > 1:
            # The first row is in whichever lane's RAM it was interleaved to.
            rows = [register(m, row) for row in rows]
            first = delay(m, reader.corner.row % interleaved, Latency(config).window - 1)
            for step in range((interleaved - 1).bit_length()):
                rows = [
                    select(m, first[step], [row, rows[(at + (1 << step)) % interleaved]], row.shape())
                    for at, row in enumerate(rows)
                ]
        m.d.comb += [lane[number].eq(row) for lane, row in zip(self.o.p.lanes, rows, strict=True)]
        return reader
