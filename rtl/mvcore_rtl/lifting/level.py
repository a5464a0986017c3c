"""Steps composed: four make a split, and three splits make a level."""

from typing import Literal

from amaranth import Module, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.lifting import HIGH, LOW
from mvcore_model.steps import widths
from mvcore_model.tiling import BLOCK, blocks_in
from mvcore_rtl.lifting import layouts
from mvcore_rtl.lifting.history import AlongX, AlongY
from mvcore_rtl.lifting.raster import Raster
from mvcore_rtl.lifting.step import LiftingStep
from mvcore_rtl.pipeline import flow, register


class Split(wiring.Component):
    """The low and the high band along one axis, four strides behind the input.

    `bits` has the width of the input, and `results` that of each step's result.
    """

    def __init__(
        self,
        config: Config,
        axis: Literal["x", "y"],
        stride: int,
        bits: int,
        results: tuple[int, ...],
    ) -> None:
        self._config, self._axis, self._stride, self._results = config, axis, stride, results
        bands = data.StructLayout({"low": signed(results[LOW]), "high": signed(results[HIGH])})
        super().__init__(
            {
                "corner": In(layouts.corner(config)),
                "i": In(flow(signed(bits))),
                "o": Out(flow(bands)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.raster = raster = Raster(self._config)
        source = flow(layouts.sample(len(self.i.p), 1)).create()
        m.d.sync += source.valid.eq(self.i.valid)
        m.d.comb += [
            raster.corner.eq(self.corner),
            raster.advance.eq(self.i.valid),
            source.p.value.eq(register(m, self.i.p, "sample")),
            source.p.head.eq(register(m, raster.at[self._axis] < self._stride, "head")),
            source.p.wrap.eq(1 if self._axis == "x" else register(m, raster.row_end, "wrap")),
        ]
        for index, bits in enumerate(self._results):
            samples = source.p.shape()
            m.submodules[f"history{index}"] = history = self._history(samples)
            m.submodules[f"step{index}"] = step = LiftingStep(index, self._stride, samples, bits)
            wiring.connect(m, source, history.i)
            wiring.connect(m, history.o, step.i)
            source = step.o
        m.d.comb += [
            self.o.valid.eq(source.valid),
            self.o.p.low.eq(source.p.value),
            self.o.p.high.eq(source.p.base),
        ]
        return m

    def _history(self, samples: data.StructLayout) -> AlongX | AlongY:
        if self._axis == "x":
            return AlongX(samples, self._stride)
        return AlongY(samples, self._stride, BLOCK * blocks_in(self._config.max_size[0]))


class Level(wiring.Component):
    """Splits along x, and both results along y. Takes a sample of `bits` on any clock."""

    def __init__(self, config: Config, level: int, bits: int) -> None:
        stride, sizes = 1 << level, widths()[level]
        self._x = Split(config, "x", stride, bits, sizes.along_x)
        self._low = Split(config, "y", stride, sizes.along_x[LOW], sizes.low_along_y)
        self._high = Split(config, "y", stride, sizes.along_x[HIGH], sizes.high_along_y)
        low, high = self._low.o.p, self._high.o.p
        self._bands = {"hl": high.low, "lh": low.high, "hh": high.high, "ll": low.low}
        bands = data.StructLayout({name: band.shape() for name, band in self._bands.items()})
        super().__init__(
            {
                "corner": In(layouts.corner(config)),
                "i": In(flow(signed(bits))),
                "o": Out(flow(bands)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.along_x = self._x
        wiring.connect(m, wiring.flipped(self.i), self._x.i)
        m.d.comb += self._x.corner.eq(self.corner)
        for name, split in {"low": self._low, "high": self._high}.items():
            m.submodules[f"{name}_along_y"] = split
            m.d.comb += [
                split.corner.eq(self.corner),
                split.i.valid.eq(self._x.o.valid),
                split.i.p.eq(self._x.o.p[name]),
            ]
        m.d.comb += self.o.valid.eq(self._low.o.valid)
        m.d.comb += [self.o.p[name].eq(band) for name, band in self._bands.items()]
        return m
