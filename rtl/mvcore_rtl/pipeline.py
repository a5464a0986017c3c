"""Small pieces that every stage is made of. Only control is reset; data needs no reset."""

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import stream


def register(m: Module, value: Any, reset: bool = False) -> Any:
    """A value one clock later, with its shape. Called under a condition, it holds otherwise."""
    held = Signal(value.shape(), reset_less=not reset, src_loc_at=1)
    m.d.sync += held.eq(value)
    return held


def delay(m: Module, value: Any, clocks: int) -> Any:
    for _ in range(clocks):
        value = register(m, value)
    return value


def pulse(m: Module, value: Value, clocks: int = 1) -> Value:
    """A control bit some clocks later."""
    for _ in range(clocks):
        value = register(m, value, reset=True)
    return value


def flow(layout: Any) -> stream.Signature:
    """A stream that cannot be held up."""
    return stream.Signature(layout, always_ready=True)


def feed(m: Module, source: Any, *sinks: Any) -> None:
    """Give a flow to all that watch it."""
    for sink in sinks:
        m.d.comb += [sink.valid.eq(source.valid), sink.p.eq(source.p)]


def follow(m: Module, source: Any, clocks: int = 1) -> Any:
    """A flow some clocks later."""
    later = flow(source.p.shape()).create(path=("later",))
    m.d.comb += later.valid.eq(pulse(m, source.valid, clocks))
    m.d.comb += later.p.eq(delay(m, source.p, clocks))
    return later


def fill(target: Any, **fields: Any) -> list[Any]:
    """Assignments to some fields of a struct."""
    return [target[name].eq(value) for name, value in fields.items()]


def advance(m: Module, i: Any, o: Any) -> Any:
    """Make `o` a register stage behind `i`; the caller assigns the payload under the result."""
    m.d.comb += i.ready.eq(~o.valid | o.ready)
    with m.If(i.ready):
        m.d.sync += o.valid.eq(i.valid)
    return m.If(i.ready)


def select(m: Module, index: Value, values: Sequence[Any], shape: Any) -> Any:
    """The value at an index. Any index past the end gives the last."""
    chosen = Signal(shape)
    with m.Switch(index):
        for at, value in enumerate(values[:-1][: 1 << len(index)]):
            with m.Case(at):
                m.d.comb += chosen.eq(value)
        with m.Default():
            m.d.comb += chosen.eq(values[-1])
    return chosen
