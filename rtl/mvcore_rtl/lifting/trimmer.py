"""From a level's results to what is stored of them."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.bands import BANDS, DROPPED, bands_of
from mvcore_rtl.lifting import layouts
from mvcore_rtl.lifting.raster import Raster
from mvcore_rtl.pipeline import delay, flow, pulse, register


class Trimmer(wiring.Component):
    """Drops whatever follows the frame, and fits the bands to `band_bits`. Takes two clocks."""

    def __init__(self, config: Config, level: int, bands: data.StructLayout) -> None:
        self._config, self._level = config, level
        super().__init__(
            {
                "corner": In(layouts.corner(config)),
                "i": In(flow(bands)),
                "o": Out(flow(layouts.stored(level, config))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.raster = raster = Raster(self._config)
        ended = Signal()
        with m.If(self.i.valid & raster.frame_end):
            m.d.sync += ended.eq(1)
        m.d.comb += [
            raster.corner.eq(self.corner),
            raster.advance.eq(self.i.valid),
            self.o.valid.eq(pulse(m, self.i.valid & ~ended, "valid", 2)),
            self.o.p.last.eq(delay(m, raster.frame_end, 2, "last")),
        ]

        bits = self._config.band_bits
        for band in bands_of(self._level):
            dropped = DROPPED[BANDS.index(band)] if bits == 8 else 0
            rounded = register(
                m, _round_off(self.i.p[band[:2].lower()], dropped), f"{band.lower()}_rounded"
            )
            m.d.comb += self.o.p[band.lower()].eq(
                register(m, _saturate(rounded, bits), f"{band.lower()}_stored")
            )
        return m


def _round_off(value: Value, bits: int) -> Value:
    return value.shift_right(bits) + value[bits - 1] if bits else value


def _saturate(value: Value, bits: int) -> Value:
    if len(value) <= bits:
        return value
    top, limit = value[bits - 1 :], 1 << bits - 1
    return Mux(top.all() | ~top.any(), value[:bits].as_signed(), Mux(top[-1], -limit, limit - 1))
