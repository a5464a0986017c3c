"""The exported core as a LiteX module."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from amaranth import Shape
from litex.gen import LiteXModule
from litex.soc.integration.soc import SoCRegion
from litex.soc.interconnect.axi import AXIInterface, AXILiteInterface
from litex.soc.interconnect.csr_eventmanager import EventManager, EventSourceLevel
from litex.soc.interconnect.stream import Endpoint
from migen import ClockSignal, Instance, ResetSignal, Signal

from mvcore.litex import processors
from mvcore.litex.dram import DramPorts
from mvcore_model.config import CHOICES, DEPTH, Config, check_whole
from mvcore_model.errors import InputError
from mvcore_model.spec import presets
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi.camera import video_ports
from mvcore_rtl.axi.progress import report_ports
from mvcore_rtl.axi.registers import ADDRESS_BITS
from mvcore_synth import folder
from mvcore_synth.export import top_verilog
from mvcore_synth.ports import declared

_SIZE = 2**ADDRESS_BITS
_STREAM = {"valid": "valid", "ready": "ready", "data": "data", "user": "first", "last": "last"}


def _bus_width(soc: Any) -> int:
    """LiteDRAM converts for a controller that is narrower or wider than any core's bus."""
    width, widths = soc.sdram.crossbar.controller.data_width, CHOICES["bus_width"]
    return Config.bus_width if width < min(widths) else min(width, max(widths))


def _low(signal: Any, width: int) -> Any:
    """A whole signal stays itself, so that a clock keeps its name."""
    return signal if len(signal) == width else signal[:width]


def _origin(soc: Any) -> int | None:
    """LiteX finds a place for the registers. But with no processor it would take that of the CSRs,
    which it maps only at the end, so then they go behind those."""
    if soc.cpu.name is not None:
        return None
    origin = soc.mem_map["csr"] + 2 ** (soc.csr.address_width + 2)
    for region in sorted(soc.bus.regions.values(), key=lambda region: region.origin):
        if region.origin < origin + _SIZE:
            origin = max(origin, region.origin + region.size_pow2)
    return int(origin + -origin % _SIZE)


class MotionEstimator(LiteXModule):
    """A preset, by its name, or a `Config`, with the writer. `settings` are the registers' values
    after reset, and `read_ports` is the number of LiteDRAM's ports that it reads through.

    With `follow`, `reports` has a signal for each port on which a frame's writer reports.

    With `video_in`, `sink` takes a pixel on each edge of `video_domain`'s clock, with `first` on a
    frame's first and `last` on each row's last. `frame` has the ports that tell of each frame.

    Once the SoC is built, its output folder has the whole export under the core's name, with the
    C header and the driver.
    """

    def __init__(
        self,
        preset: str | presets.Core = None,
        settings: Settings | None = None,
        read_ports: int = 4,
        video_domain: str = "sys",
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
        if self.config.video_in:
            self.sink = Endpoint([("data", DEPTH)])
        ports = video_ports(self.config).items()
        self.frame = {
            name.removeprefix("frame_"): Signal(Shape.cast(port.shape).width, name=name)
            for name, port in ports
            if name.startswith("frame_")
        }
        self._video_domain = video_domain

    def add_to(
        self, soc: Any, name: str = "mvcore", *, own_flush: bool = False
    ) -> "MotionEstimator":
        """Join an SoC that has its SDRAM. `config` then has the controller's width, or the nearest
        that a core can have.

        A processor whose caches LiteX cannot flush is refused, unless `own_flush` says that the
        program does so by other means.
        """
        if not (hasattr(soc, "sdram") and "main_ram" in soc.bus.regions):
            raise InputError("the motion estimator needs LiteDRAM: call add_sdram before add_to")
        processors.check(soc.cpu, own_flush)
        if hasattr(soc, name) or name in soc.bus.regions:
            raise InputError(f"the SoC already has a part called {name}: give add_to another name")
        dram, width = soc.bus.regions["main_ram"], _bus_width(soc)
        addresses = range(dram.origin, dram.origin + dram.size)
        address_width = max(addresses[-1].bit_length(), self.config.address_width)
        burst_bytes = max(self.config.burst_bytes, 2 * width // 8)
        self.config = replace(
            self.config, bus_width=width, burst_bytes=burst_bytes, address_width=address_width
        )
        self._platform, self._name = soc.platform, name

        self.ev = EventManager()
        self.ev.core = EventSourceLevel(name="core", description="An enabled event is set.")
        self.ev.finalize()
        registers = AXILiteInterface(address_width=soc.bus.address_width)
        memory = AXIInterface(width, address_width)
        self._instantiate({"s_axil": registers, "m_axi": memory})
        self.ports = DramPorts(memory, soc.sdram.crossbar, addresses, self._read_ports)

        soc.add_module(name, self)
        soc.bus.add_slave(name, registers, SoCRegion(_origin(soc), _SIZE, cached=False))
        if soc.irq.enabled:
            soc.irq.add(name, use_loc_if_exists=True)
        return self

    def _instantiate(self, buses: dict[str, Any]) -> None:
        signals = {"aclk": ClockSignal(), "aresetn": ~ResetSignal(), "irq": self.ev.core.trigger}
        signals |= self.reports | {f"frame_{name}": one for name, one in self.frame.items()}
        if self.config.video_in:
            signals["video_aclk"] = ClockSignal(self._video_domain)
            for ours, theirs in _STREAM.items():
                signals[f"s_axis_video_t{ours}"] = getattr(self.sink, theirs)
        for prefix, bus in buses.items():
            for channel in ("aw", "w", "b", "ar", "r"):
                end = getattr(bus, channel)
                fields = (*end.description.payload_layout, *end.description.param_layout)
                for field in ("valid", "ready", "last", *(name for name, _ in fields)):
                    signals[f"{prefix}_{channel}{field}"] = getattr(end, field)
        verilog = top_verilog(self.config, self.settings, "axi", self._name)
        connections = {
            f"i_{name}" if is_input else f"o_{name}": _low(signals[name], width)
            for name, width, is_input, _ in declared(verilog, self._name)
        }
        self.specials += Instance(self._name, **connections)

    def do_finalize(self) -> None:
        where = Path(self._platform.output_dir or ".", self._name)
        verilog, *_ = folder.write(self.config, self.settings, where, self._name, "axi")
        self._platform.add_source(str(verilog))
