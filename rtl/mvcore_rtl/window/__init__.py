"""The window: the part of both frames that the tiles in flight can need."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, feed, flow, follow, register, select
from mvcore_rtl.window.addressing import Reader, Writer
from mvcore_rtl.window.banks import banks_of
from mvcore_rtl.window.lanes import Lane


class Window(wiring.Component):
    """Takes a piece and a beat on every clock. The beat leaves with its rows, one for each lane,
    `Latency.window` clocks later and straight from a multiplexer. It is on `ahead` a clock before.

    If the window is shared, one of `copies` may come in place of a beat. Its rows are on
    `o.p.lanes` just as late, while `o.valid` is low. Those outside the window hold anything.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "pieces": In(flow(shapes.placed)),
                "i": In(flow(shapes.beat)),
                "ahead": Out(flow(shapes.beat)),
                "o": Out(flow(shapes.rows)),
            }
            | ({"copies": In(flow(shapes.copy))} if config.shares_window else {})
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.writer = writer = Writer(banks_of(self._config))
        m.d.comb += writer.i.valid.eq(self.pieces.valid)
        m.d.comb += [
            writer.i.p[name].eq(self.pieces.p[name]) for name in writer.i.p.shape().members
        ]
        feed(m, follow(m, self.i, "reading", Latency(self._config).window - 1), self.ahead)
        beat = follow(m, self.ahead, "read")
        m.d.comb += [self.o.valid.eq(beat.valid), self.o.p.beat.eq(beat.p)]
        for number in range(Geometry(self._config).slices):
            self._slice(m, number, writer)
        return m

    def _slice(self, m: Module, number: int, writer: Writer) -> None:
        config, rams = self._config, Geometry(self._config).interleaved
        m.submodules[f"reader{number}"] = reader = Reader(config, number)
        m.d.comb += reader.i.eq(self.i.p)
        if config.shares_window:
            feed(m, self.copies, reader.copies)
        rows, side = [], "_right" * number
        for at, row in enumerate(reader.rows):
            m.submodules[f"lane{at}{side}"] = lane = Lane(config, at)
            m.d.comb += [
                lane.write.eq(writer.o),
                lane.planes.eq(writer.planes[at % rams]),
                lane.row.eq(row),
                lane.read.eq(reader.o),
                lane.index.eq(self.o.p.beat.cell.index),
            ]
            rows.append(lane.o)
        if rams > 1:
            # The rows are interleaved, so the first may be in any lane's RAM.
            rows = [register(m, row, f"ram_row{at}{side}") for at, row in enumerate(rows)]
            first = delay(m, reader.first_ram, Latency(config).window - 1, f"first_ram{side}")
            for step in range((rams - 1).bit_length()):
                turned = rows[1 << step :] + rows[: 1 << step]
                rows = [
                    select(m, first[step], both, both[0].shape(), f"turned{step}_at{at}")
                    for at, both in enumerate(zip(rows, turned, strict=True))
                ]
        m.d.comb += [lane[number].eq(row) for lane, row in zip(self.o.p.lanes, rows, strict=True)]
