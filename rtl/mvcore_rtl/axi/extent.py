"""Whether both frames, and the results, fit where the settings put them."""

from typing import Any

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.follow import SIDES
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import BLOCK
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.gatherer import last_cell
from mvcore_rtl.axi.words import WORD_BITS
from mvcore_rtl.pipeline import register, scaled


def _last(config: Config, side: Any) -> Any:
    """The last column or row that memory holds. Bands are stored in whole blocks."""
    return (side - 1) | (BLOCK - 1 if config.domain == "wavelet" else 0)


def misplaced(config: Config, settings: Settings) -> bool:
    """Whether a frame ends beyond the last address, or its rows or its bands run into each other.

    Bands may lie one after another, or side by side within the stride.
    """
    geometry, band_stride = Geometry(config), settings.band_stride
    # From a frame's first sample to its last, in bytes along each axis.
    across = geometry.sample_bytes * _last(config, settings.width)
    through = band_stride * (geometry.planes - 1)

    def fits(address: int, stride: int) -> bool:
        down = stride * _last(config, settings.height)
        stacked = band_stride > down + across
        side_by_side = band_stride > across and stride > through + across
        return (
            address + through + down + across < 2**config.address_width
            and stride > across
            and (geometry.planes == 1 or stacked or side_by_side)
        )

    return not (
        fits(settings.current_address, settings.current_stride)
        and fits(settings.reference_address, settings.reference_stride)
    )


class Extent(wiring.Component):
    """Works out `misplaced` bit-serially, which takes a fraction of the logic of two multipliers.

    It is `busy` for `latency` clocks after `begin`. Meanwhile each setting in `turn` must rotate
    right while its bit there is high, and show its lowest bit in `lowest`. Each goes round twice,
    once for each frame, and so ends as it was. `settings` give `misplaced` after reset.
    """

    def __init__(self, config: Config, settings: Settings) -> None:
        self._config = config
        self._places = WORD_BITS * -(-config.address_width // WORD_BITS)
        self.latency = len(SIDES) * self._places + 2
        self._serial = [
            setting
            for setting in registers.built_settings(config)
            if setting.port.startswith((*SIDES, "band_stride", "width"))
        ]
        flags = data.StructLayout({setting.name: 1 for setting in self._serial})
        super().__init__(
            {
                "begin": In(1),
                "height": In(config.max_size[1].bit_length()),
                "lowest": In(flags),
                "turn": Out(flags),
                "busy": Out(1),
                "misplaced": Out(1, init=misplaced(config, settings)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry = Geometry(self._config)
        step = Signal(range(self.latency + 1), init=self.latency)
        place, frame, ended = step[:-2], step[-2], step[-1]
        m.d.comb += self.busy.eq(step & self.latency != self.latency)
        with m.If(self.busy):
            m.d.sync += step.eq(step + 1)

        bits = dict.fromkeys((setting.port for setting in self._serial), Const(0))
        for setting in self._serial:
            turn = self.turn[setting.name]
            m.d.comb += turn.eq(~ended & place.matches(*(setting.low + at for at in setting.kept)))
            bits[setting.port] |= turn & self.lowest[setting.name]
        address, stride = (
            Mux(frame, *(bits[f"{name}_{what}"] for name in SIDES))
            for what in ("address", "stride")
        )

        # Ones above the address take any carry on to the last place.
        address |= place.matches(*range(self._config.address_width, self._places))

        # The terms of the function `misplaced`, for this bit's place. `down` is a clock late.
        across = scaled(self._last_column(m, place), geometry.sample_bytes)
        down = self._times_last_row(m, stride)
        first = register(m, place == 0, "first", reset=True)

        def overflows(name: str, term: Value, late: Value | int = 0, carry_in: int = 0) -> Value:
            """Only the carry of a sum is kept. After the last place, any is an overflow."""
            held = register(m, term, name)
            carry = Signal.like(held, name=f"{name}_carry")
            m.d.sync += carry.eq((Mux(first, carry_in, carry) + held + late) >> 1)
            return carry.any()

        def exceeds(name: str, limit: Value, term: Value, late: Value | int = 0) -> Value:
            """Whether `limit` is above the sum: then taking it from the sum leaves no carry."""
            return ~overflows(name, term + ~limit, late, carry_in=1)

        fits, reach = exceeds("row", stride, across), across
        if geometry.planes > 1:
            band_stride = bits["band_stride"]
            reach = across + Mux(band_stride, geometry.planes - 1, 0)
            stacked = exceeds("plane", band_stride, across, down)
            side_by_side = exceeds("band", band_stride, across) & exceeds("bands", stride, reach)
            fits &= stacked | side_by_side
        fits &= ~overflows("end", address + reach, down)

        with m.If(first & (frame | ended) & ~fits):
            m.d.sync += self.misplaced.eq(1)
        with m.If(self.begin):
            m.d.sync += [step.eq(0), self.misplaced.eq(0)]
        return m

    def _times_last_row(self, m: Module, stride: Value) -> Value:
        """The bits of the product, a clock after the stride's. It ends before the last place."""
        config = self._config
        rows = Signal(range(_last(config, config.max_size[1]) + 1), reset_less=True)
        carry = Signal.like(rows, name="rows_carry")
        total = carry + rows
        m.d.sync += rows.eq(Mux(stride, _last(config, self.height), 0))
        m.d.sync += carry.eq(Mux(self.begin, 0, total >> 1))
        return total[0]

    def _last_column(self, m: Module, place: Value) -> Value:
        """The bits of the last column. Taking 1 from the width flips them up to the first 1."""
        passed_one = Signal(reset_less=True)
        m.d.sync += passed_one.eq(self.turn.width & (passed_one | self.lowest.width))
        padding = place.matches(*range(_last(self._config, 1).bit_length()))
        return self.turn.width & (self.lowest.width == passed_one) | padding


class BufferExtent(wiring.Component):
    """Whether the writer's buffer ends beyond the last address. That follows `settings` by a few
    clocks, fewer than `Extent` is still busy for once the width has stopped rotating."""

    def __init__(self, config: Config, settings: data.StructLayout) -> None:
        self._config = config
        super().__init__({"settings": In(settings), "wraps": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m, config, settings = Module(), self._config, self.settings
        columns = register(m, last_cell(config, settings.width) + 1, "columns")
        rows = register(m, last_cell(config, settings.height) + 1, "rows")
        words = register(m, columns * rows, "words")
        last_byte = register(m, scaled(words, registers.RESULT_BYTES) - 1, "last_byte")
        end = settings.result_address + last_byte.as_unsigned()
        m.d.sync += self.wraps.eq(end[config.address_width :].any())
        return m
