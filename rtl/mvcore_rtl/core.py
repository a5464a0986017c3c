"""The core: the stages, connected."""

from typing import Any

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_rtl.coarse import Coarse
from mvcore_rtl.compensate import Compensate
from mvcore_rtl.decide import decide_for
from mvcore_rtl.fetch import Fetch
from mvcore_rtl.fetch.follower import count_ports, pass_counts
from mvcore_rtl.fractional.half import HalfPixels
from mvcore_rtl.fractional.quarter import QuarterPixels
from mvcore_rtl.frames import Frames
from mvcore_rtl.integer import Integer
from mvcore_rtl.layouts import layouts
from mvcore_rtl.output import Output
from mvcore_rtl.pipeline import chain, feed, share
from mvcore_rtl.probes import fractional_probes, integer_probes
from mvcore_rtl.tiles import Tiles
from mvcore_rtl.window import Window
from mvcore_rtl.window.ring import Ring

_FRACTIONAL: dict[str, Any] = {"half": HalfPixels, "quarter": QuarterPixels}


class Core(wiring.Component):
    """Takes a frame's settings on `start`, reads both frames through `read` and `data`, and gives a
    `result` for each block or part. Any of the four streams may stall for any time.

    With controls, it takes a word of `control` for each block, which may stall as well.
    With that option it gives each block's pixels on `prediction`, which may stall too.

    One that follows reads only the rows that `current_rows` and `reference_rows` count, which are
    those of the running frame from the clock after its start.

    A core that is `counted` also has the port `starved`, high while the search waits for a block.
    `probes` names the inner signals that simulations watch.
    """

    def __init__(self, config: Config, *, counted: bool = False) -> None:
        self._config, self._counted, shapes = config, counted, layouts(config)
        super().__init__(
            {
                "start": In(stream.Signature(shapes.settings)),
                **count_ports(config),
                "read": Out(stream.Signature(shapes.read)),
                "data": In(stream.Signature(shapes.data)),
                "result": Out(stream.Signature(shapes.result)),
            }
            | (
                {"prediction": Out(stream.Signature(shapes.prediction))}
                if config.prediction
                else {}
            )
            | ({"control": In(stream.Signature(shapes.word))} if config.controls else {})
            | ({"starved": Out(1)} if counted else {})
        )
        self._integer = Integer(config)
        self._fractional = _FRACTIONAL[config.subpel](config) if config.fraction else None
        self.probes = integer_probes(config, self._integer)
        self.probes |= fractional_probes(config, self._fractional) if self._fractional else {}

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        m.submodules.frames = frames = Frames(config)
        m.submodules.fetch = fetch = Fetch(config)
        m.submodules.ring = ring = Ring(config)
        m.submodules.window = window = Window(config)
        m.submodules.tiles = tiles = Tiles(config)
        m.submodules.integer_stage = integer = self._integer
        m.submodules.decide_stage = decide = decide_for(config)
        m.submodules.output_stage = output = Output(config)

        connect(m, flipped(self.start), frames.i)
        share(m, "settings", frames.settings, fetch, tiles, integer, decide, output)
        share(m, "begin", frames.begin, fetch, tiles, integer, output)
        m.d.comb += frames.ends[0].eq(output.ends)

        # Samples, from memory to the window and from there to the stage that reads it.
        pass_counts(m, config, self, fetch)
        connect(m, fetch.read, flipped(self.read))
        connect(m, flipped(self.data), fetch.data)
        connect(m, fetch.reserve, ring.reserve)
        connect(m, fetch.o, ring.pieces)
        feed(m, ring.placed, window.pieces, integer.pieces)
        connect(m, integer.beats, window.i)
        connect(m, window.ahead, integer.ahead)
        connect(m, window.o, integer.rows)

        # Blocks. A stage that is off is left out. The last to read the window releases it.
        stages = [tiles, ring, integer, decide, output]
        if config.controls:
            connect(m, flipped(self.control), tiles.control)
        if config.coarse:
            m.submodules.coarse_stage = coarse = Coarse(config)
            feed(m, ring.placed, coarse.pieces)
            stages.insert(stages.index(integer), coarse)
        if fractional := self._fractional:
            m.submodules.fractional_stage = fractional
            share(m, "settings", frames.settings, fractional)
            stages.insert(stages.index(decide), fractional)
        if isinstance(fractional, HalfPixels):
            feed(m, ring.placed, fractional.pieces)
        elif fractional:
            connect(m, fractional.copies, window.copies)
            m.d.comb += fractional.lanes.eq(window.o.p.lanes)
        last_reader: Any = fractional if hasattr(fractional, "release") else integer
        if config.prediction:
            last_reader = self._compensate(m, ring, frames)
            stages.insert(stages.index(output), last_reader)
        connect(m, last_reader.release, ring.release)
        chain(m, *stages)
        connect(m, output.o, flipped(self.result))

        if self._counted:
            m.d.comb += self.starved.eq(integer.starved)
        return m

    def _compensate(self, m: Module, ring: Ring, frames: Frames) -> Compensate:
        m.submodules.compensate_stage = compensate = Compensate(self._config)
        feed(m, ring.placed, compensate.pieces)
        if self._config.ignore_light:
            m.d.comb += compensate.pieces.p.samples.eq(ring.placed.p.pixels)
        words = self.prediction
        connect(m, compensate.prediction, flipped(words))
        m.d.comb += frames.ends[1].eq(words.valid & words.ready & words.p.last)
        return compensate
