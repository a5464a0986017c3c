"""Whether both frames, and the results, end within the address space."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import BLOCK, Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.gatherer import last_cell
from mvcore_rtl.axi.words import WORD_BITS
from mvcore_rtl.pipeline import register, scaled

FRAMES = ("current", "reference")


def _last(config: Config, side: int | Value) -> int | Value:
    """The last column or row that memory holds. Bands are stored in whole blocks."""
    return (side - 1) | (BLOCK - 1 if config.domain == "wavelet" else 0)


def wraps(config: Config, settings: Settings) -> bool:
    """Whether a frame's last sample lies beyond the last address."""
    geometry = Geometry(config)
    return any(
        getattr(settings, f"{frame}_address")
        + getattr(settings, f"{frame}_stride") * _last(config, settings.height)
        + settings.band_stride * (geometry.planes - 1)
        + geometry.sample_bytes * _last(config, settings.width)
        >= 2**config.address_width
        for frame in FRAMES
    )


class Extent(wiring.Component):
    """Works out `wraps` bit-serially, which takes a fraction of the logic of two multipliers.

    It is `busy` for `latency` clocks after `begin`. Meanwhile each setting in `turn` must rotate
    right while its bit there is high, and show its lowest bit in `lowest`. Each goes round twice,
    once for each frame, and so ends as it was. `settings` give the value of `wraps` after reset.
    """

    def __init__(self, config: Config, settings: Settings) -> None:
        self._config = config
        self._places = WORD_BITS * -(-config.address_width // WORD_BITS)
        self.latency = len(FRAMES) * self._places + 2
        self._serial = [
            setting
            for setting in registers.built_settings(config)
            if setting.port.startswith((*FRAMES, "band_stride", "width"))
        ]
        flags = data.StructLayout({setting.name: 1 for setting in self._serial})
        super().__init__(
            {
                "begin": In(1),
                "height": In(config.max_size[1].bit_length()),
                "lowest": In(flags),
                "turn": Out(flags),
                "busy": Out(1),
                "wraps": Out(1, init=wraps(config, settings)),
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

        bits = dict.fromkeys(("band_stride", *(setting.port for setting in self._serial)), 0)
        for setting in self._serial:
            turn = self.turn[setting.name]
            m.d.comb += turn.eq(~ended & place.matches(*(setting.low + at for at in setting.kept)))
            bits[setting.port] |= turn & self.lowest[setting.name]
        address, stride = (
            Mux(frame, *(bits[f"{name}_{what}"] for name in FRAMES))
            for what in ("address", "stride")
        )

        # Ones above the address take any carry on to the last place.
        address |= place.matches(*range(self._config.address_width, self._places))

        # Each term of the sum, for this bit's place.
        last_row = _last(self._config, self.height)
        rows = Signal(range(_last(self._config, self._config.max_size[1]) + 1), reset_less=True)
        most = geometry.planes + geometry.sample_bytes
        others = Signal(range(most + 1), reset_less=True)
        m.d.sync += rows.eq(Mux(stride, last_row, 0))
        m.d.sync += others.eq(
            address
            + Mux(bits["band_stride"], geometry.planes - 1, 0)
            + Mux(self._last_column(m, place) & ~ended, geometry.sample_bytes, 0)
        )

        # Only the carries are kept. After the last place, any that is left is an overflow.
        others_carry = Signal(range(most), reset_less=True)
        carry = Signal.like(rows)
        others_sum = others_carry + others
        m.d.sync += others_carry.eq(others_sum >> 1)
        m.d.sync += carry.eq((carry + rows + others_sum[0]) >> 1)
        with m.If((place == 1) & (carry.any() | others_carry.any())):
            m.d.sync += self.wraps.eq(1)
        with m.If(self.begin):
            m.d.sync += [step.eq(0), carry.eq(0), others_carry.eq(0), self.wraps.eq(0)]
        return m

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
