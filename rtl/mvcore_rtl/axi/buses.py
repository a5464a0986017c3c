"""The AXI interfaces, each as its master sees it, under the names that vendor tools infer."""

from typing import Any

from amaranth import ClockDomain, Module, Shape, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.axi.registers import ADDRESS_BITS
from mvcore_rtl.axi.words import Field

OKAY, SLVERR = 0b00, 0b10
INCR = 0b01

# No burst may cross a page of 4 KB.
PAGE_BITS = 12

CLOCKING = {"aclk": In(1), "aresetn": In(1)}


def _channel(name: str, flow: wiring.Flow, **widths: int) -> dict[str, wiring.Member]:
    members = {name + signal: flow(width) for signal, width in {**widths, "valid": 1}.items()}
    return {**members, f"{name}ready": flow.flip()(1)}


def _addresses(name: str, config: Config) -> dict[str, wiring.Member]:
    fields = {"len": 8, "size": 3, "burst": 2, "lock": 1, "cache": 4, "prot": 3}
    return _channel(name, Out, id=1, addr=config.address_width, **fields)


def read_bus(config: Config) -> wiring.Signature:
    """The read channels of AXI4."""
    words = _channel("r", In, id=1, data=config.bus_width, resp=2, last=1)
    return wiring.Signature(_addresses("ar", config) | words)


def write_bus(config: Config) -> wiring.Signature:
    """Its write channels."""
    words = _channel("w", Out, data=config.bus_width, strb=config.bus_width // 8, last=1)
    return wiring.Signature(_addresses("aw", config) | words | _channel("b", In, id=1, resp=2))


def attributes(bus: Any, name: str, config: Config) -> list[Any]:
    """Assignments to the signals of an address channel that are the same for every burst."""
    size = (config.bus_width // 8).bit_length() - 1
    fixed = {"size": size, "burst": INCR, "cache": config.axi_cache, "prot": config.axi_prot}
    return [getattr(bus, name + signal).eq(value) for signal, value in fixed.items()]


def lite_bus() -> wiring.Signature:
    return wiring.Signature(
        _channel("aw", Out, addr=ADDRESS_BITS, prot=3)
        | _channel("w", Out, data=32, strb=4)
        | _channel("b", In, resp=2)
        | _channel("ar", Out, addr=ADDRESS_BITS, prot=3)
        | _channel("r", In, data=32, resp=2)
    )


def stream_bus(**widths: int) -> wiring.Signature:
    """AXI4-Stream with `tlast`, and such other signals as `data` and `user`."""
    return wiring.Signature(_channel("t", Out, **widths, last=1))


def words_bus(bits: int) -> wiring.Signature:
    """AXI4-Stream with no packets."""
    return wiring.Signature(_channel("t", Out, data=bits))


def layout(fields: tuple[Field, ...]) -> data.FlexibleLayout:
    """The description of a word as Amaranth takes it."""
    return data.FlexibleLayout(
        max(field.low + field.width for field in fields),
        {f.name: data.Field(Shape(f.width, f.signed), f.low) for f in fields},
    )


def add_domain(m: Module, name: str, clock: Signal, reset: Signal) -> None:
    domain = ClockDomain(name, local=True)
    m.domains += domain
    m.d.comb += [domain.clk.eq(clock), domain.rst.eq(reset)]
