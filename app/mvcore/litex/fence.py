"""Keeps an AXI master inside the DRAM. LiteDRAM itself wraps every address into it."""

from typing import Any

from litex.gen import LiteXModule
from litex.soc.interconnect.axi import RESP_DECERR, AXIInterface
from migen import FSM, If, NextState, Signal

# Enough to count more writes than LiteDRAM's queues hold.
OWED_BITS = 8


class Fence(LiteXModule):
    """Passes the bursts of `bus` that lie wholly in `addresses` on to `inner`, and answers the
    others with DECERR, in their turn. The master uses one ID, and beats as wide as the bus."""

    def __init__(self, bus: AXIInterface, addresses: range) -> None:
        self.inner = AXIInterface(bus.data_width, bus.address_width)
        self._bus, self._addresses = bus, addresses
        self._reads()
        self._writes()

    def _outside(self, burst: Any) -> Any:
        # A signal of its own keeps the carry, which Verilog would drop from the comparison.
        beat, last = self._bus.data_width // 8, Signal(len(burst.addr) + 1)
        self.comb += last.eq((burst.addr | beat - 1) + burst.len * beat)
        return (burst.addr < self._addresses.start) | (last >= self._addresses.stop)

    def _reads(self) -> None:
        """A stray read does no harm, so it goes on, marked by its ID, and its data is dropped."""
        bus, inner = self._bus, self.inner
        self.comb += [
            bus.ar.connect(inner.ar, omit={"id"}),
            inner.ar.id.eq(self._outside(bus.ar)),
            inner.r.connect(bus.r, omit={"id"}),
            If(inner.r.id, bus.r.resp.eq(RESP_DECERR), bus.r.data.eq(0)),
        ]

    def _writes(self) -> None:
        """A stray write stops here. To clear its strobes is no use on a board without masks."""
        bus, inner, owed = self._bus, self.inner, Signal(OWED_BITS)
        handshake, ends = {"valid", "ready"}, _taken(bus.w) & bus.w.last
        self.sync += owed.eq(owed + _taken(inner.aw) - _taken(inner.b))
        self.comb += bus.aw.connect(inner.aw, omit=handshake)
        self.comb += bus.w.connect(inner.w, omit=handshake)

        self.fsm = fsm = FSM()
        fsm.act(
            "JUDGE",
            If(bus.aw.valid & ~self._outside(bus.aw), NextState("ADDRESS")).Elif(
                bus.aw.valid & (owed == 0), NextState("STRAY")
            ),
        )
        fsm.act("ADDRESS", bus.aw.connect(inner.aw, keep=handshake))
        fsm.act("ADDRESS", If(inner.aw.ready, NextState("DATA")))
        fsm.act("DATA", bus.w.connect(inner.w, keep=handshake), If(ends, NextState("JUDGE")))
        fsm.act("STRAY", bus.aw.ready.eq(1), NextState("DROP"))
        fsm.act("DROP", bus.w.ready.eq(1), If(ends, NextState("REFUSE")))
        fsm.act("REFUSE", If(bus.b.ready, NextState("JUDGE")))
        self.comb += [
            inner.b.connect(bus.b),
            If(fsm.ongoing("REFUSE"), bus.b.valid.eq(1), bus.b.resp.eq(RESP_DECERR)),
        ]


def _taken(channel: Any) -> Any:
    return channel.valid & channel.ready
