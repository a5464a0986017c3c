"""The exported core as a LiteX module."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from litex.gen import LiteXModule
from litex.soc.integration.soc import SoCRegion
from litex.soc.interconnect.axi import AXIInterface, AXILiteInterface
from litex.soc.interconnect.csr_eventmanager import EventManager, EventSourceLevel
from migen import ClockSignal, Instance, ResetSignal, Signal

from mvcore.litex import processors
from mvcore.litex.dram import DramPorts
from mvcore_model.config import check_whole
from mvcore_model.errors import InputError
from mvcore_model.spec import presets
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi.progress import report_ports
from mvcore_rtl.axi.registers import ADDRESS_BITS
from mvcore_synth import folder
from mvcore_synth.export import top_verilog
from mvcore_synth.ports import declared


class MotionEstimator(LiteXModule):
    """A preset, by its name, or a `Config`, with the writer. `settings` are the registers' values
    after reset, and `read_ports` is the number of LiteDRAM's ports that it reads through.

    With `follow`, `reports` has a signal for each port on which a frame's writer reports.

    Once the SoC is built, its output folder has the whole export under the core's name, with the
    C header and the driver.
    """

    def __init__(
        self,
        preset: str | presets.Core = None,
        settings: Settings | None = None,
        read_ports: int = 4,
    ) -> None:
        core = presets.preset(preset) if isinstance(preset, str) else preset
        chosen = presets.preset_of(core, settings)
        if chosen.config.controls:
            raise InputError("LiteX has nothing to feed s_axis_control: build without controls")
        check_whole("read_ports", read_ports, 1, 8)
        if chosen.config.prediction:
            raise InputError("LiteX has nothing that takes the prediction: build the core without")
        self.config = replace(chosen.config, writer=True, address_width=32)
        self.settings = chosen.settings
        self._read_ports = read_ports
        ports = report_ports(self.config).items()
        self.reports = {name: Signal(port.shape, name=name) for name, port in ports}

    def add_to(
        self, soc: Any, name: str = "mvcore", *, own_flush: bool = False
    ) -> "MotionEstimator":
        """Join an SoC that has its SDRAM. `config` then has the controller's width.

        A processor whose caches LiteX cannot flush is refused, unless `own_flush` says that the
        program does so by other means.
        """
        if not (hasattr(soc, "sdram") and "main_ram" in soc.bus.regions):
            raise InputError("the motion estimator needs LiteDRAM: call add_sdram before add_to")
        processors.check(soc.cpu, own_flush)
        width = soc.sdram.crossbar.controller.data_width
        burst_bytes = max(self.config.burst_bytes, 2 * width // 8)
        self.config = replace(self.config, bus_width=width, burst_bytes=burst_bytes)
        self._platform, self._name = soc.platform, name

        self.ev = EventManager()
        self.ev.core = EventSourceLevel(name="core", description="An enabled event is set.")
        self.ev.finalize()
        registers, memory = AXILiteInterface(), AXIInterface(width)
        self._instantiate({"s_axil": registers, "m_axi": memory})
        dram = soc.bus.regions["main_ram"]
        addresses = range(dram.origin, dram.origin + dram.size)
        self.ports = DramPorts(memory, soc.sdram.crossbar, addresses, self._read_ports)

        soc.add_module(name, self)
        soc.bus.add_slave(name, registers, SoCRegion(size=2**ADDRESS_BITS, cached=False))
        if soc.irq.enabled:
            soc.irq.add(name, use_loc_if_exists=True)
        return self

    def _instantiate(self, buses: dict[str, Any]) -> None:
        signals = {"aclk": ClockSignal(), "aresetn": ~ResetSignal(), "irq": self.ev.core.trigger}
        signals |= self.reports
        for prefix, bus in buses.items():
            for channel in ("aw", "w", "b", "ar", "r"):
                end = getattr(bus, channel)
                fields = (*end.description.payload_layout, *end.description.param_layout)
                for field in ("valid", "ready", "last", *(name for name, _ in fields)):
                    signals[f"{prefix}_{channel}{field}"] = getattr(end, field)
        verilog = top_verilog(self.config, self.settings, "axi", self._name)
        connections = {
            f"i_{name}" if is_input else f"o_{name}": signals[name][:width]
            for name, width, is_input, _ in declared(verilog, self._name)
        }
        self.specials += Instance(self._name, **connections)

    def do_finalize(self) -> None:
        where = Path(self._platform.output_dir or ".", self._name)
        verilog, *_ = folder.write(self.config, self.settings, where, self._name, "axi")
        self._platform.add_source(str(verilog))
