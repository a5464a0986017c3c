"""The walk over a frame that both halves of fetch make: rows of tiles, strips, rows, planes."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.tiling import BLOCK
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, last_step, pulse, register


def last_sample(config: Config, side: Value) -> Value:
    """The last column or row that memory holds. Bands are stored in whole blocks."""
    last = (side - 1)[: len(side)]
    return last | (BLOCK - 1) if config.domain == "wavelet" else last


def burst_layout(config: Config) -> StructLayout:
    geometry = Geometry(config)
    across, down = config.tiles(*config.max_size)
    return StructLayout(
        {
            "strip": range(-(-across * config.tile[0] // geometry.strip)),
            "tile_row": range(down),
            "first": 1,  # of the strips of a row of tiles
            "last": 1,
            "tail": range(geometry.strip),  # the strip's last column that memory holds
            "row": range(geometry.fetched_rows),
            "plane": range(geometry.planes),
            "ends_row": 1,
            "ends_strip": 1,
        }
    )


def strip_end(config: Config, burst: Any) -> Value:
    """The last column that a strip fills, margins aside: that of a tile, or else its own. The
    last strip of a row goes on to the end of its block."""
    geometry = Geometry(config)
    own = (burst.tail | (config.tile[0] - 1))[: len(burst.tail)]
    beyond = ~burst.strip[: (geometry.widest_strip // geometry.strip - 1).bit_length()]
    return Cat(own, *(burst.last & bit for bit in beyond))


def room_for(m: Module, config: Config, burst: Any) -> Any:
    """The columns that a strip fills, its repeated edges included, and the gap after them."""
    geometry, room = Geometry(config), Signal(layouts(config).room)
    edges = Mux(burst.first, geometry.margin, 0) + Mux(burst.last, geometry.margin, 0)
    m.d.comb += room.columns.eq(strip_end(config, burst) + 1 + edges)
    m.d.comb += room.gap.eq(Mux(burst.last, ~burst.strip, 0))
    return room


class Strips(wiring.Component):
    """Lists the bursts of a frame. The first is valid two clocks after `begin`."""

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {
                "settings": In(layouts(config).settings),
                "begin": In(1),
                "o": Out(stream.Signature(burst_layout(config))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry, o = Geometry(self._config), self.o
        tail_bits = len(o.p.tail)
        last_column = register(m, last_sample(self._config, self.settings.width), "last_column")
        last_row = register(m, last_step(self.settings.height, self._config.tile[1]), "last_row")

        # The strip after the one on offer.
        strip = Signal.like(o.p.strip)
        tile_row = Signal.like(o.p.tile_row)
        pending = Signal()
        last = strip == last_column[tail_bits:]

        with m.If(~o.valid | o.ready & o.p.ends_strip):
            m.d.sync += o.valid.eq(pending)
            m.d.sync += fill(
                o.p,
                strip=strip,
                tile_row=tile_row,
                first=strip == 0,
                last=last,
                tail=Mux(last, last_column[:tail_bits], geometry.strip - 1),
                row=0,
                plane=0,
                ends_row=geometry.planes == 1,
                ends_strip=0,
            )
            m.d.sync += [strip.eq(Mux(last, 0, strip + 1)), tile_row.eq(tile_row + last)]
        with m.Elif(o.ready):
            row, plane = o.p.row + o.p.ends_row, Mux(o.p.ends_row, 0, o.p.plane + 1)
            ends_row = plane == geometry.planes - 1 if geometry.planes > 1 else 1
            on_last_row = o.p.row == geometry.fetched_rows - (1 if geometry.planes > 1 else 2)
            m.d.sync += fill(
                o.p, row=row, plane=plane, ends_row=ends_row, ends_strip=ends_row & on_last_row
            )
        # A strip lasts many clocks, so the frame's last can be told a clock late.
        with m.If(pulse(m, o.valid & o.p.last & (o.p.tile_row == last_row), "ends_frame")):
            m.d.sync += pending.eq(0)
        with m.If(self.begin):
            m.d.sync += [pending.eq(1), strip.eq(0), tile_row.eq(0)]
        return m
