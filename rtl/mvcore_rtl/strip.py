"""For stages that sum the window's samples as it fills, a strip's rows one after another."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib.memory import Memory

from mvcore_model.spec.geometry import Geometry


def piece_number(m: Module, geometry: Geometry, pieces: Any) -> Signal:
    """Which piece of its strip's row is on a flow."""
    number = Signal(range(geometry.strip_pieces))
    with m.If(pieces.valid):
        m.d.sync += number.eq(Mux(pieces.p.ends_row, 0, number + 1))
    return number


def replaced(m: Module, name: str, depth: int, address: Value, valid: Value, shape: Any) -> Any:
    """The ports of a small RAM that gives a word and replaces it in the same clock."""
    m.submodules[name] = memory = Memory(shape=shape, depth=depth, init=[])
    write, read = memory.write_port(), memory.read_port(domain="comb")
    m.d.comb += [write.en.eq(valid), write.addr.eq(address), read.addr.eq(address)]
    return read.data, write.data
