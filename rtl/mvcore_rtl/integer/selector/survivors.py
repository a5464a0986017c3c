"""The list of a round's candidates that are still alive, under elimination."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_rtl.layouts import layouts
from mvcore_rtl.minimum import Minimum, precedes
from mvcore_rtl.pipeline import fill, flow, register


class Survivors(wiring.Component):
    """A partial cost is listed, if it beats `best`, two clocks after it comes. `turn` closes the
    list and opens a new one. An entry of the closed list is on `o` two clocks after `read`.
    """

    def __init__(self, config: Config) -> None:
        shapes, self._capacity = layouts(config), config.widest_round
        self._entry = StructLayout({**shapes.best.members, "label": shapes.label})
        super().__init__(
            {
                "i": In(flow(shapes.scored)),
                "best": In(flow(shapes.best)),
                "count": Out(range(self._capacity + 1)),
                "leader": Out(self._entry),
                "turn": In(1),
                "read": In(1),
                "o": Out(self._entry),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.leader = leader = Minimum(self._entry)
        job, entry = self.i.p, leader.i
        partial = self.i.valid & job.note.partial & (job.kind != Kind.SKIP)
        m.d.sync += entry.valid.eq(partial & precedes(job, self.best.p, self.best.valid))
        sums = Mux(job.kind == Kind.BOUND, 0, job.sums)
        m.d.sync += fill(entry.p, vector=job.vector, cost=job.cost, sums=sums, label=job.note.label)

        # The new list overwrites the old from its start, and cannot catch up with the reading.
        m.submodules.list = memory = Memory(shape=self._entry, depth=self._capacity, init=[])
        write, read = memory.write_port(), memory.read_port()
        position = Signal.like(read.addr)
        m.d.comb += [
            write.en.eq(entry.valid),
            write.addr.eq(self.count),
            write.data.eq(entry.p),
            read.addr.eq(position),
            leader.clear.eq(self.turn),
            self.leader.eq(leader.o.p),
            self.o.eq(register(m, read.data, "entry")),
        ]
        m.d.sync += self.count.eq(Mux(self.turn, 0, self.count + entry.valid))
        m.d.sync += position.eq(Mux(self.turn, 0, position + self.read))
        return m
