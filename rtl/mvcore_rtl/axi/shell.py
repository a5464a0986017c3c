"""The core as an AXI peripheral."""

from dataclasses import replace
from typing import Any

from amaranth import DomainRenamer, Module, Mux, ResetInserter, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi import controls
from mvcore_rtl.axi.bank import Bank
from mvcore_rtl.axi.bursts import BurstWriter
from mvcore_rtl.axi.buses import (
    CLOCKING,
    add_domain,
    layout,
    lite_bus,
    read_bus,
    words_bus,
    write_bus,
)
from mvcore_rtl.axi.camera import add_video, pair_settings, video_ports
from mvcore_rtl.axi.gatherer import Gatherer
from mvcore_rtl.axi.lite import Lite
from mvcore_rtl.axi.pixels import PixelSender, pixel_bus
from mvcore_rtl.axi.progress import Progress, report_ports
from mvcore_rtl.axi.reader import Reader
from mvcore_rtl.axi.sender import Sender, result_bus
from mvcore_rtl.axi.sequencer import Sequencer
from mvcore_rtl.axi.video_in import VideoInput
from mvcore_rtl.axi.writer import Writer
from mvcore_rtl.core import Core
from mvcore_rtl.fetch.follower import pass_counts
from mvcore_rtl.pipeline import carry, feed, fill


def _join(m: Module, outer: Any, inner: Any) -> None:
    """Put a master's channels on a port that may have others too."""
    for name, member in inner.signature.members.items():
        ours, theirs = getattr(inner, name), getattr(outer, name)
        m.d.comb += ours.eq(theirs) if member.flow == In else theirs.eq(ours)


class Shell(wiring.Component):
    """Registers on `s_axil`, frames from `m_axi`, results on `m_axis`, all on the clock `aclk`.
    With the writer, the results go to memory through `m_axi`, and there is no `m_axis`.
    The prediction leaves on `m_axis_prediction`. Only `s_axis_video` has a clock of its own.

    `settings` are the registers' values after reset. The reset is synchronous, but every VALID
    falls with `aresetn` at once.
    """

    def __init__(self, config: Config, settings: Settings) -> None:
        self._config, self._settings = config, settings
        writes = write_bus(config).members if config.writes else {}
        results = {} if config.writer else {"m_axis": Out(result_bus(config))}
        super().__init__(
            {
                **CLOCKING,
                "s_axil": In(lite_bus()),
                "m_axi": Out(wiring.Signature({**read_bus(config).members, **writes})),
                **results,
                **({"m_axis_prediction": Out(pixel_bus())} if config.prediction else {}),
                **report_ports(config),
                **({"s_axis_control": In(words_bus(controls.BITS))} if config.controls else {}),
                **video_ports(config),
                "irq": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        core = Core(replace(config, follow=True) if config.video_in else config, counted=True)
        m.submodules.core = DomainRenamer("core")(core)
        m.submodules.lite = lite = Lite()
        m.submodules.bank = bank = Bank(self._config, self._settings)
        m.submodules.sequencer = sequencer = Sequencer()
        m.submodules.reader = reader = Reader(self._config)
        add_domain(m, "sync", self.aclk, ~self.aresetn)
        add_domain(m, "core", self.aclk, sequencer.flush)

        connect(m, flipped(self.s_axil), lite.bus)
        connect(m, lite.access, bank.access)
        connect(m, core.read, reader.read)
        _join(m, self.m_axi, reader.bus)
        connect(m, reader.data, core.data)
        settings = {name: bank.settings[name] for name in bank.settings.shape().members}
        video = add_video(m, config, self, bank, sequencer) if config.video_in else None
        if video:
            settings |= pair_settings(config, video, bank.settings, sequencer.of_video)
        self._follow(m, core, bank, sequencer, video)
        if self._config.controls:
            self._take_controls(m, core, sequencer)
        finished = (
            self._predict(m, core, sequencer) if self._config.prediction else sequencer.finished
        )
        sources, drained = [], reader.idle
        if config.writer:
            writer = self._write(m, core, settings, sequencer, finished)
            sources, drained = [writer.o], drained & writer.idle
        else:
            numbers = Mux(sequencer.of_video, video.numbers, 0) if video else 0
            self._send(m, core, numbers, sequencer, finished)
        if video:
            sources, drained = [*sources, video.o], drained & ~video.stopping
        if sources:
            self._burst(m, sources, bank)
        with m.If(core.result.valid & core.result.p.last):
            m.d.sync += carry(bank.statistics, core.result.p)
        m.d.comb += [
            *fill(core.start.p, **settings),
            core.start.p.new_sequence.eq(sequencer.start.p),
            core.start.valid.eq(sequencer.start.valid),
            sequencer.start.ready.eq(core.start.ready),
            sequencer.command.eq(bank.command),
            sequencer.drained.eq(drained),
            sequencer.memory_stall.eq(core.starved),
            reader.drain.eq(sequencer.flush),
            bank.status.eq(sequencer.status),
            bank.counts.eq(sequencer.counts),
            bank.happened.done.eq(sequencer.finished),
            bank.happened.aborted.eq(sequencer.aborted),
            bank.happened.read_error.eq(reader.error),
            self.irq.eq(bank.irq),
        ]
        return m

    def _take_controls(self, m: Module, core: Core, sequencer: Sequencer) -> None:
        """An abort takes no more words. Those that the frame has left are the source's to drop."""
        bus, word = self.s_axis_control, layout(controls.WORD)(self.s_axis_control.tdata)
        m.d.comb += [
            core.control.valid.eq(bus.tvalid),
            bus.tready.eq(core.control.ready & ~sequencer.flush),
        ]
        m.d.comb += [core.control.p[name].eq(word[name]) for name in core.control.p.shape().members]

    def _follow(
        self, m: Module, core: Core, bank: Bank, sequencer: Sequencer, video: VideoInput | None
    ) -> None:
        """The counts of rows. A frame that nobody reports is whole."""
        if self._config.follow:
            m.submodules.progress = progress = Progress(self._config)
            for name in report_ports(self._config):
                m.d.comb += getattr(progress.reports, name).eq(getattr(self, name))
            feed(m, bank.access.write, progress.write)
            m.d.comb += progress.queues.eq(bank.command.start)
            m.d.comb += progress.begins.eq(core.start.valid & core.start.ready)
            pass_counts(m, self._config, progress.counts, core)
        elif video:
            m.d.comb += [core.current_rows.eq(-1), core.reference_rows.eq(-1)]
        if video:
            with m.If(sequencer.of_video):
                m.d.comb += [core.current_rows.eq(video.rows), core.reference_rows.eq(-1)]

    def _predict(self, m: Module, core: Core, sequencer: Sequencer) -> Signal:
        """Pixels go to their own stream. Returns where to say that a frame's results are out."""
        m.submodules.pixel_sender = sender = PixelSender(self._config)
        connect(m, core.prediction, sender.i)
        connect(m, sender.bus, flipped(self.m_axis_prediction))
        m.d.comb += [sender.abort.eq(sequencer.flush), sequencer.finished.eq(sender.finished)]
        return sender.delivered

    def _send(
        self, m: Module, core: Core, numbers: Any, sequencer: Sequencer, finished: Signal
    ) -> None:
        """Results go to `m_axis`. An abort does not wait for that."""
        m.submodules.sender = sender = Sender(self._config)
        connect(m, core.result, sender.result)
        connect(m, sender.bus, flipped(self.m_axis))
        m.d.comb += [
            sender.numbers.eq(numbers),
            sender.abort.eq(sequencer.flush),
            finished.eq(sender.finished),
            sequencer.result_stall.eq(self.m_axis.tvalid & ~self.m_axis.tready),
        ]

    def _write(
        self, m: Module, core: Core, settings: Any, sequencer: Sequencer, finished: Signal
    ) -> Writer:
        """Results go to memory."""
        m.submodules.writer = writer = Writer(self._config)
        gatherer = Gatherer(self._config)
        # A burst that has begun needs its words, so an abort clears them only after that.
        m.submodules.gatherer = ResetInserter(sequencer.flush & ~writer.busy)(gatherer)
        connect(m, core.result, gatherer.i)
        connect(m, gatherer.runs, writer.runs)
        connect(m, gatherer.words, writer.words)
        with m.If(~sequencer.status.running):
            m.d.sync += [
                gatherer.width.eq(settings["width"]),
                gatherer.height.eq(settings["height"]),
                writer.address.eq(settings["result_address"]),
            ]
        m.d.comb += [
            writer.drain.eq(sequencer.flush),
            finished.eq(writer.finished),
            sequencer.result_stall.eq(gatherer.full),
        ]
        return writer

    def _burst(self, m: Module, sources: list[Any], bank: Bank) -> None:
        """One burst writer serves the results and the video's frames."""
        m.submodules.bursts = bursts = BurstWriter(self._config, len(sources))
        for source, port in zip(sources, bursts.i, strict=True):
            connect(m, source, port)
        _join(m, self.m_axi, bursts.bus)
        m.d.comb += bank.happened.write_error.eq(bursts.error)
