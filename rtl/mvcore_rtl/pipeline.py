"""Small pieces that every stage is made of. Only control is reset; data needs no reset."""

import inspect
from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Shape, Signal, Value, tracer
from amaranth.lib import stream


def _callers_name() -> str:
    """A name for a signal made here, so that timing reports and waveforms can be read: the
    variable that the stage assigns it to, or else the function that asks for it."""
    frame, depth = inspect.currentframe(), 1
    while frame and (frame.f_code.co_filename == __file__ or frame.f_code.co_name[0] == "<"):
        frame, depth = frame.f_back, depth + 1
    function = frame.f_code.co_name if frame else "held"
    return tracer.get_var_name(depth, default=function).strip("_")


def register(m: Module, value: Any, reset: bool = False) -> Any:
    """A value one clock later, with its shape. Called under a condition, it holds otherwise."""
    held = Signal(value.shape(), reset_less=not reset, name=_callers_name())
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


def share(m: Module, name: str, value: Any, *stages: Any) -> None:
    """Give a value to the port of that name on several stages."""
    m.d.comb += [getattr(stage, name).eq(value) for stage in stages]


def follow(m: Module, source: Any, clocks: int = 1) -> Any:
    """A flow some clocks later."""
    later = flow(source.p.shape()).create(path=(_callers_name(),))
    m.d.comb += later.valid.eq(pulse(m, source.valid, clocks))
    m.d.comb += later.p.eq(delay(m, source.p, clocks))
    return later


def fill(target: Any, **fields: Any) -> list[Any]:
    """Assignments to some fields of a struct."""
    return [target[name].eq(value) for name, value in fields.items()]


def look_up(m: Module, index: Value, table: Sequence[Any], shape: Any) -> Any:
    """`select` for constants. Each bit is a truth table of its own, which makes shallower logic."""
    bits = Shape.cast(shape).width
    entries = [Const.cast(entry).value for entry in table]
    entries += entries[-1:] * ((1 << len(index)) - len(entries))
    columns = (sum((n >> bit & 1) << at for at, n in enumerate(entries)) for bit in range(bits))
    found = Signal(shape, name=_callers_name())
    m.d.comb += found.eq(Cat(Const(one, len(entries)).bit_select(index, 1) for one in columns))
    return found


def select(m: Module, index: Value, values: Sequence[Any], shape: Any) -> Any:
    """The value at an index. Any index past the end gives the last."""
    chosen = Signal(shape, name=_callers_name())
    with m.Switch(index):
        for at, value in enumerate(values[:-1][: 1 << len(index)]):
            with m.Case(at):
                m.d.comb += chosen.eq(value)
        with m.Default():
            m.d.comb += chosen.eq(values[-1])
    return chosen
