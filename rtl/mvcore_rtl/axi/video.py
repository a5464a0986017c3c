"""The lifting block on AXI4-Stream video: `tuser` starts a frame and `tlast` ends a row."""

from amaranth import Cat, Module, ResetSignal, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_model.spec.bands import LEVELS, bands_of
from mvcore_model.spec.geometry import Geometry
from mvcore_model.tiling import BLOCK
from mvcore_rtl.axi.buses import CLOCKING, add_domain, stream_bus
from mvcore_rtl.lifting import Lifting

SIZE = {"width": In(16), "height": In(16)}
PIXELS = stream_bus(data=8, user=1)


def _bands_bus(config: Config, level: int) -> wiring.Signature:
    return stream_bus(data=8 * Geometry(config).sample_bytes * len(bands_of(level)), user=1)


class VideoIn(wiring.Component):
    """Starts the lifting at each `tuser`, and gives it exactly width × height pixels.

    Pixels outside a frame are dropped, and a frame that the next one cuts short is filled up.
    Either, a misplaced `tlast` or a size that cannot be lifted makes `error` high for a clock.
    """

    def __init__(self, config: Config, start: stream.Signature, pixel: stream.Signature) -> None:
        self._max_size = config.max_size
        members = {"bus": In(PIXELS), "start": Out(start), "pixel": Out(pixel)}
        super().__init__({**SIZE, **members, "hold": In(1), "error": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        size = self.start.p
        held, used, first, row_end = (Signal(name=n) for n in ("held", "used", "first", "row_end"))
        m.d.comb += self.bus.tready.eq(~held | used)
        with m.If(self.bus.tready):
            m.d.sync += [held.eq(self.bus.tvalid), self.pixel.p.luma.eq(self.bus.tdata)]
            m.d.sync += [first.eq(self.bus.tuser), row_end.eq(self.bus.tlast)]

        columns_left = Signal.like(size.width)
        rows_left = Signal.like(size.height)
        sides = zip((self.width, self.height), self._max_size, strict=True)
        fits = Signal()
        m.d.sync += self.error.eq(0)
        with m.FSM():
            with m.State("between frames"):
                m.d.sync += [size.width.eq(self.width), size.height.eq(self.height)]
                m.d.sync += fits.eq(Cat((side != 0) & (side <= most) for side, most in sides).all())
                with m.If(held & ~first):
                    m.d.comb += used.eq(1)
                    m.d.sync += self.error.eq(1)
                with m.Elif(held & ~self.hold):
                    m.next = "starting"
            with m.State("starting"):
                m.d.comb += self.start.valid.eq(fits)
                m.d.sync += [columns_left.eq(size.width), rows_left.eq(size.height)]
                with m.If(~fits | self.start.ready):
                    m.d.sync += first.eq(0)
                with m.If(~fits):
                    m.next = "between frames"
                with m.Elif(self.start.ready):
                    m.next = "in a frame"
            with m.State("in a frame"):
                m.d.comb += [self.pixel.valid.eq(held), used.eq(self.pixel.ready & ~first)]
                with m.If(held & self.pixel.ready):
                    m.d.sync += self.error.eq(first | (row_end != (columns_left == 1)))
                    m.d.sync += columns_left.eq(columns_left - 1)
                    with m.If(columns_left == 1):
                        m.d.sync += [columns_left.eq(size.width), rows_left.eq(rows_left - 1)]
                        with m.If(rows_left == 1):
                            m.next = "between frames"
        return m


class VideoOut(wiring.Component):
    """One level's bands side by side, each as wide as in memory, in rows of whole blocks.

    `begin` announces a frame `width` pixels wide, and `busy` is high until its end is taken.
    """

    def __init__(self, config: Config, level: int, bands: stream.Signature) -> None:
        self._config, self._level = config, level
        super().__init__(
            {
                "width": In(range(config.max_size[0] + 1)),
                "begin": In(1),
                "busy": Out(1),
                "bands": In(bands),
                "bus": Out(_bands_bus(config, level)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bus, bands = self.bus, self.bands
        last_column = Signal(range(self._config.max_size[0] + BLOCK))
        column = Signal.like(last_column)
        bits = 8 * Geometry(self._config).sample_bytes
        for index, band in enumerate(bands_of(self._level)):
            m.d.comb += bus.tdata.word_select(index, bits).eq(bands.p[band.lower()])
        m.d.comb += [bus.tvalid.eq(bands.valid & ~ResetSignal()), bands.ready.eq(bus.tready)]

        with m.If(self.begin):
            m.d.sync += [self.busy.eq(1), bus.tuser.eq(1)]
            m.d.sync += last_column.eq((self.width - 1) | (BLOCK - 1))
        with m.If(bands.valid & bus.tready):
            m.d.sync += [self.busy.eq(~bands.p.last), bus.tuser.eq(0), column.eq(column + 1)]
            m.d.sync += bus.tlast.eq(column == (last_column & ~1))
            with m.If(bus.tlast):
                m.d.sync += column.eq(0)
        return m


class LiftingShell(wiring.Component):
    """Luma in on `s_axis_video`, and each level's bands out on `m_axis_level1` to `3`.

    `width` and `height` are read as a frame's first pixel arrives.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        levels = {f"m_axis_level{n + 1}": Out(_bands_bus(config, n)) for n in range(LEVELS)}
        super().__init__(
            {**CLOCKING, **SIZE, "s_axis_video": In(PIXELS), **levels, "frame_error": Out(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        add_domain(m, "sync", self.aclk, ~self.aresetn)
        m.submodules.lifting = lifting = Lifting(self._config)
        m.submodules.video_in = video_in = VideoIn(
            self._config, lifting.start.signature.flip(), lifting.pixel.signature.flip()
        )
        connect(m, flipped(self.s_axis_video), video_in.bus)
        connect(m, video_in.start, lifting.start)
        connect(m, video_in.pixel, lifting.pixel)
        busy = []
        for level in range(LEVELS):
            bands = getattr(lifting, f"level{level + 1}")
            video_out = VideoOut(self._config, level, bands.signature)
            m.submodules[f"video_out{level + 1}"] = video_out
            connect(m, bands, video_out.bands)
            connect(m, video_out.bus, flipped(getattr(self, f"m_axis_level{level + 1}")))
            m.d.comb += video_out.width.eq(lifting.start.p.width)
            m.d.comb += video_out.begin.eq(lifting.start.valid & lifting.start.ready)
            busy.append(video_out.busy)
        m.d.comb += [
            video_in.width.eq(self.width),
            video_in.height.eq(self.height),
            video_in.hold.eq(Cat(busy).any()),
            self.frame_error.eq(video_in.error),
        ]
        return m
