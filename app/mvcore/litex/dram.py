"""An AXI master on LiteDRAM, through several native ports."""

from functools import partial
from typing import Any

from litedram.frontend.axi import LiteDRAMAXI2NativeR, LiteDRAMAXI2NativeW
from litex.gen import LiteXModule
from litex.soc.interconnect.axi import AXIInterface
from migen import Case, If, Mux, Signal

from mvcore.litex.fence import Fence

# Words that each port can have on their way. That is as deep as the RAM in an FPGA's LUTs.
DEPTH = 16


class DramPorts(LiteXModule):
    """Serves `master` from the DRAM that lies at `addresses`. Any other address gets DECERR.

    A native port waits for one bank to finish before it turns to the next, and nearly every burst
    opens a row. So reads take turns on `read_ports` ports, and one opens its row while another's
    data flows. Their answers are collected in the same turns, which keeps them in order.
    """

    def __init__(
        self, master: AXIInterface, crossbar: Any, addresses: range, read_ports: int
    ) -> None:
        self.fence = Fence(master, addresses)
        bus, origin = self.fence.inner, addresses.start
        port = partial(crossbar.get_port, data_width=bus.data_width)
        self.writer = LiteDRAMAXI2NativeW(bus, port("write"), DEPTH, origin)
        self.comb += self.writer.cmd_grant.eq(1)

        shares = [AXIInterface(bus.data_width, bus.address_width) for _ in range(read_ports)]
        for share in shares:
            reader = LiteDRAMAXI2NativeR(share, port("read"), DEPTH, origin)
            self.submodules += reader
            self.comb += reader.cmd_grant.eq(1)
            self.comb += bus.ar.connect(share.ar, omit={"valid", "ready"})

        asks = [bus.ar.connect(share.ar, keep={"valid", "ready"}) for share in shares]
        self._take_turns(asks, bus.ar.valid & bus.ar.ready)
        answers = [share.r.connect(bus.r) for share in shares]
        self._take_turns(answers, bus.r.valid & bus.r.ready & bus.r.last)

    def _take_turns(self, connections: list[Any], ends_turn: Any) -> None:
        turn, last = Signal(max=max(len(connections), 2)), len(connections) - 1
        self.comb += Case(turn, dict(enumerate(connections)))
        self.sync += If(ends_turn, turn.eq(Mux(turn == last, 0, turn + 1)))
