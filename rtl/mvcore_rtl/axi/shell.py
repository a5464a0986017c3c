"""The core as an AXI peripheral."""

from amaranth import DomainRenamer, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.spec.config import Config
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi.bank import Bank
from mvcore_rtl.axi.buses import CLOCKING, add_domain, lite_bus, read_bus, stream_bus
from mvcore_rtl.axi.lite import Lite
from mvcore_rtl.axi.reader import Reader
from mvcore_rtl.axi.registers import RESULT_BITS
from mvcore_rtl.axi.sender import Sender
from mvcore_rtl.axi.sequencer import Sequencer
from mvcore_rtl.core import Core


class Shell(wiring.Component):
    """Registers on `s_axil`, frames from `m_axi`, results on `m_axis`, all on the clock `aclk`.

    `settings` are the registers' values after reset. The reset is synchronous, but every VALID
    falls with `aresetn` at once.
    """

    def __init__(self, config: Config, settings: Settings) -> None:
        self._config, self._settings = config, settings
        super().__init__(
            {
                **CLOCKING,
                "s_axil": In(lite_bus()),
                "m_axi": Out(read_bus(config.bus_width)),
                "m_axis": Out(stream_bus(data=RESULT_BITS)),
                "irq": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        core = Core(self._config, counted=True)
        m.submodules.core = DomainRenamer("core")(core)
        m.submodules.lite = lite = Lite()
        m.submodules.bank = bank = Bank(self._config, self._settings)
        m.submodules.sequencer = sequencer = Sequencer()
        m.submodules.reader = reader = Reader(
            core.read.signature, core.data.signature.flip(), self._config.bus_width
        )
        m.submodules.sender = sender = Sender(core.result.signature)
        add_domain(m, "sync", self.aclk, ~self.aresetn)
        add_domain(m, "core", self.aclk, sequencer.flush)

        connect(m, flipped(self.s_axil), lite.bus)
        connect(m, lite.access, bank.access)
        connect(m, core.read, reader.read)
        connect(m, reader.bus, flipped(self.m_axi))
        connect(m, reader.data, core.data)
        connect(m, core.result, sender.result)
        connect(m, sender.bus, flipped(self.m_axis))
        m.d.comb += [
            *(core.start.p[name].eq(bank.settings[name]) for name in bank.settings.shape().members),
            core.start.p.new_sequence.eq(sequencer.start.p),
            core.start.valid.eq(sequencer.start.valid),
            sequencer.start.ready.eq(core.start.ready),
            sequencer.command.eq(bank.command),
            sequencer.finished.eq(sender.finished),
            sequencer.drained.eq(reader.idle),
            sequencer.memory_stall.eq(core.starved),
            sequencer.result_stall.eq(self.m_axis.tvalid & ~self.m_axis.tready),
            reader.drain.eq(sequencer.flush),
            sender.abort.eq(sequencer.flush),
            bank.status.eq(sequencer.status),
            bank.counts.eq(sequencer.counts),
            bank.happened.done.eq(sender.finished),
            bank.happened.aborted.eq(sequencer.aborted),
            bank.happened.read_error.eq(reader.error),
            self.irq.eq(bank.irq),
        ]
        return m
