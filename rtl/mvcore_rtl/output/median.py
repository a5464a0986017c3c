"""The weighted median of a cell's taps, and how well they agree with it."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import QUARTER_BITS, Config
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.output import DOUBTS, MOST_DOUBT, SURE, TRUSTED
from mvcore_model.spec.taps import TAPS
from mvcore_rtl.output.payloads import tap_layout
from mvcore_rtl.pipeline import delay, fill, flip_top, flow, look_up, pulse, register
from mvcore_rtl.rams import replaced

_AXES = ("mvx", "mvy")
_WEIGHTS = [1 << trust for trust in range(TRUSTED + 1)]

# So many clocks of a tap's wait are in a small RAM.
_STORED = 16


def median_layout(config: Config) -> StructLayout:
    tap = tap_layout(config)
    vector = {axis: tap[axis].shape for axis in _AXES}
    return StructLayout(vector | {"confidence": range(SURE + 1), "is_own": 1})


class Median(wiring.Component):
    """Takes a cell's taps on clocks in a row, from the `first` on. The last is the cell itself.

    It is a binary search, with a step for each bit of a vector. While one step weighs the taps, the
    step before is at the next cell. The result comes `Latency.doubt` - 1 clocks after the last tap
    has passed them all.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {"first": In(1), "i": In(tap_layout(config)), "o": Out(flow(median_layout(config)))}
        )

    def elaborate(self, platform: object) -> Module:
        m, tap, first = Module(), self.i, self.first
        turn = Signal(range(_STORED))
        m.d.sync += turn.eq(turn + 1)
        found: dict[str, Any] = dict.fromkeys(_AXES, Cat())  # the median's upper bits
        for bit in reversed(range(max(len(tap[axis]) for axis in _AXES))):
            last = pulse(m, first, f"bit{bit}_last", len(TAPS) - 1)
            for axis in (axis for axis in _AXES if bit < len(tap[axis])):
                upper, name = flip_top(tap[axis])[bit:], f"{axis}_bit{bit}"
                found[axis] = _step(m, upper, tap.trust, found[axis], first, last, name)
            waited, waiting = replaced(m, f"bit{bit}_taps", _STORED, turn, 1, tap.shape())
            m.d.comb += waiting.eq(tap)
            tap = delay(m, waited, Latency.median_bit - _STORED, f"bit{bit}_tap")
            first = pulse(m, last, f"bit{bit}_done", Latency.median_bit - len(TAPS) + 1)
        self._weigh(m, tap, {axis: flip_top(found[axis]).as_signed() for axis in _AXES}, first)
        return m

    def _weigh(self, m: Module, tap: Any, median: dict[str, Value], first: Value) -> None:
        sizes = (abs(register(m, tap[axis] - median[axis], f"{axis}_difference")) for axis in _AXES)
        bits, finer = MOST_DOUBT.bit_length(), QUARTER_BITS - self._config.fraction
        x, y = (
            register(m, _at_most(size.shift_left(finer), bits), f"{axis}_distance")
            for axis, size in zip(_AXES, sizes, strict=True)
        )
        own = delay(m, look_up(m, tap.trust, DOUBTS, bits, "distrust"), 2, "distrust")
        doubt = register(m, _at_most(x + y + own, bits), "doubt")
        confidence = Signal.like(self.o.p.confidence, reset_less=True, name="confidence")
        m.d.sync += confidence.eq(Mux(pulse(m, first, "opens", 3), SURE, confidence) - doubt)

        last = pulse(m, first, "last", len(TAPS) - 1)
        with m.If(last):
            vector = {axis: register(m, median[axis], f"{axis}_median") for axis in _AXES}
        is_own = delay(m, ~x.any() & ~y.any(), 2, "is_own")
        m.d.comb += self.o.valid.eq(pulse(m, last, "complete", Latency.doubt - 1))
        m.d.comb += fill(self.o.p, confidence=confidence, is_own=is_own, **vector)


def _step(
    m: Module, upper: Value, trust: Value, found: Value, first: Value, last: Value, name: str
) -> Value:
    """One more bit is set if more than half of the weight lies at or above that. It holds from
    three clocks after the `last` tap."""
    votes = [-weight for weight in _WEIGHTS] + _WEIGHTS
    choice = register(m, Cat(trust, upper >= Cat(1, found)), f"{name}_choice")
    vote = look_up(m, choice, votes, range(min(votes), max(votes) + 1), f"{name}_vote")
    most = len(TAPS) * max(votes)
    balance = Signal(range(-most - 1, most), reset_less=True, name=f"{name}_balance")
    m.d.sync += balance.eq(Mux(pulse(m, first, f"{name}_opens"), -1, balance) + vote)
    known = delay(m, found, 2, f"{name}_known")
    with m.If(pulse(m, last, f"{name}_closes", 2)):
        return register(m, Cat(balance >= 0, known), f"{name}_found")


def _at_most(value: Value, bits: int) -> Value:
    return Mux(value[bits:].any(), (1 << bits) - 1, value[:bits])
