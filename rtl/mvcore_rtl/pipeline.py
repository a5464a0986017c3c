"""Small pieces that every stage is made of. Only control is reset; data needs no reset.

Each register is given a name for what it holds, which waveforms and timing reports show.
"""

from collections.abc import Collection, Sequence
from functools import reduce
from itertools import pairwise
from operator import or_
from typing import Any

from amaranth import Cat, Const, Module, Mux, Shape, Signal, Value
from amaranth.lib import stream, wiring


def register(m: Module, value: Any, name: str, reset: bool = False) -> Any:
    """A value one clock later, with its shape. Called under a condition, it holds otherwise."""
    held = Signal(value.shape(), reset_less=not reset, name=name)
    m.d.sync += held.eq(value)
    return held


def delay(m: Module, value: Any, clocks: int, name: str, reset: bool = False) -> Any:
    """A value some clocks later, through the registers `name_q1`, `name_q2` and so on."""
    for stage in range(clocks):
        value = register(m, value, f"{name}_q{stage + 1}", reset)
    return value


def pulse(m: Module, value: Value, name: str, clocks: int = 1) -> Value:
    """A control bit some clocks later."""
    return delay(m, value, clocks, name, reset=True)


def flow(layout: Any) -> stream.Signature:
    """A stream that cannot be held up."""
    return stream.Signature(layout, always_ready=True)


def new_flow(m: Module, valid: Any, payload: Any, name: str) -> Any:
    made = flow(payload.shape()).create(path=(name,))
    m.d.comb += [made.valid.eq(valid), made.p.eq(payload)]
    return made


def follow(m: Module, source: Any, name: str, clocks: int = 1) -> Any:
    """A flow some clocks later."""
    valid = pulse(m, source.valid, f"{name}_valid", clocks)
    return new_flow(m, valid, delay(m, source.p, clocks, name), name)


def transfers(m: Module, source: Any, name: str) -> Any:
    """The flow of what is taken from a stream."""
    return new_flow(m, source.valid & source.ready, source.p, name)


def feed(m: Module, source: Any, *sinks: Any) -> None:
    """Give a flow to all that watch it."""
    for sink in sinks:
        m.d.comb += [sink.valid.eq(source.valid), sink.p.eq(source.p)]


def chain(m: Module, *stages: Any) -> None:
    """Connect each stage's `o` to the next one's `i`."""
    for stage, following in pairwise(stages):
        wiring.connect(m, stage.o, following.i)


def share(m: Module, name: str, value: Any, *stages: Any) -> None:
    """Give a value that holds for the whole frame to the port of that name on several stages."""
    m.d.comb += [getattr(stage, name).eq(value) for stage in stages]


def fill(target: Any, **fields: Any) -> list[Any]:
    """Assignments to some fields of a struct."""
    return [target[name].eq(value) for name, value in fields.items()]


def carry(target: Any, source: Any, *, but: Collection[str] = ()) -> list[Any]:
    """Assignments that pass on each field that two structs both name. One that differs in shape
    is an error, unless it is left out with `but`."""
    ours, theirs = target.shape().members, source.shape().members
    shared = [name for name in ours if name in theirs and name not in but]
    for name in shared:
        if ours[name] != theirs[name]:
            raise TypeError(f"cannot carry {name}: {theirs[name]!r} is not {ours[name]!r}")
    return [target[name].eq(source[name]) for name in shared]


def scaled(value: Value, power_of_two: int) -> Value:
    """A product that is only wires."""
    return value.shift_left(power_of_two.bit_length() - 1)


def flip_top(value: Value) -> Value:
    """Between the bits of a signed number, and the unsigned one with half its range added."""
    return Cat(value[:-1], ~value[-1])


def last_step(side: Value, size: int) -> Value:
    """The number of the last step of a size along a side of the frame."""
    return (side - 1)[: len(side)][size.bit_length() - 1 :]


def look_up(m: Module, index: Value, table: Sequence[Any], shape: Any, name: str) -> Any:
    """`select` for constants. Each bit is a truth table of its own, which makes shallower logic."""
    bits = Shape.cast(shape).width
    entries = [Const.cast(entry).value for entry in table]
    entries += entries[-1:] * ((1 << len(index)) - len(entries))
    columns = (sum((n >> bit & 1) << at for at, n in enumerate(entries)) for bit in range(bits))
    found = Signal(shape, name=name)
    m.d.comb += found.eq(Cat(Const(one, len(entries)).bit_select(index, 1) for one in columns))
    return found


def select(m: Module, index: Value, values: Sequence[Any], shape: Any, name: str) -> Any:
    """The value at an index. Any index past the end gives the last."""
    chosen = Signal(shape, name=name)
    with m.Switch(index):
        for at, value in enumerate(values[:-1][: 1 << len(index)]):
            with m.Case(at):
                m.d.comb += chosen.eq(value)
        with m.Default():
            m.d.comb += chosen.eq(values[-1])
    return chosen


def halve(index: Value, values: Sequence[Any]) -> Any:
    """`select` as a tree of multiplexers."""
    for bit in index:
        pairs = zip(values[::2], values[1::2], strict=False)
        values = [*(Mux(bit, odd, even) for even, odd in pairs), *values[len(values) & -2 :]]
    return values[0]


def pick(one_hot: Value, values: Sequence[Any]) -> Value:
    """The value whose bit is set."""
    return reduce(or_, (Mux(bit, value, 0) for bit, value in zip(one_hot, values, strict=True)))
