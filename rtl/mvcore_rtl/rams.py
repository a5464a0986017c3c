"""Small RAMs, which give a word on the clock on which they get its address."""

from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib.memory import Memory


def replaced(m: Module, name: str, depth: int, address: Value, valid: Any, shape: Any) -> Any:
    """The ports of one that gives a word and replaces it in the same clock."""
    m.submodules[name] = memory = Memory(shape=shape, depth=depth, init=[])
    write, read = memory.write_port(), memory.read_port(domain="comb")
    m.d.comb += [write.en.eq(valid), write.addr.eq(address), read.addr.eq(address)]
    return read.data, write.data


def listed(
    m: Module, name: str, depth: int, valid: Any, entry: Any, at: Signal
) -> tuple[Any, Signal]:
    """Add entries to a ring. Gives the one `at` a place, and how many there have been."""
    m.submodules[f"{name}_ram"] = ram = Memory(shape=entry.shape(), depth=depth, init=[])
    write, read = ram.write_port(), ram.read_port(domain="comb")
    count = Signal.like(at, name=f"{name}_count")
    m.d.sync += count.eq(count + valid)
    m.d.comb += [write.en.eq(valid), write.addr.eq(count), write.data.eq(entry), read.addr.eq(at)]
    return read.data, count
