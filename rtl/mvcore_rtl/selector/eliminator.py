"""Lossless elimination: a round's candidates advance a beat at a time, and the losers drop out."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_rtl import cells
from mvcore_rtl.layouts import layouts
from mvcore_rtl.minimum import Minimum, beats
from mvcore_rtl.pipeline import delay, fill, flow, pulse, register, select
from mvcore_rtl.selector.scheduler import Scheduler


class Survivors(wiring.Component):
    """The list of candidates that are alive, and its leader.

    A partial cost is listed, if it beats `best`, two clocks after it comes. `turn` closes the list
    and opens a new one. An entry of the closed list is on `o` two clocks after `read`.
    """

    def __init__(self, config: Config) -> None:
        shapes, self._capacity = layouts(config), config.widest_round
        self._entry = StructLayout(
            {"place": shapes.place, "cost": shapes.cost, "sums": shapes.sums, "label": shapes.label}
        )
        super().__init__(
            {
                "i": In(flow(shapes.priced)),
                "best": In(shapes.best),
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
        priced, entry = self.i.p, leader.i
        partial = self.i.valid & priced.note.partial & (priced.kind != Kind.SKIP)
        m.d.sync += entry.valid.eq(partial & beats(priced, self.best, self.best.found))
        m.d.sync += fill(
            entry.p,
            place=priced.place,
            cost=priced.cost,
            sums=Mux(priced.kind == Kind.BOUND, 0, priced.sums),
            label=priced.note.label,
        )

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
            self.leader.eq(leader.o),
            self.o.eq(register(m, read.data)),
        ]
        m.d.sync += self.count.eq(Mux(self.turn, 0, self.count + entry.valid))
        m.d.sync += position.eq(Mux(self.turn, 0, position + self.read))
        return m


class Eliminator(Scheduler):
    """Takes one round at a time, in passes: the first over its members, each later one over the
    list of those still alive. After each pass the leader is completed, and leaves the list."""

    def elaborate(self, platform: object) -> Module:
        m = Module()
        config, shapes, job = self._config, layouts(self._config), self.o.p
        m.submodules.survivors = survivors = Survivors(config)
        wiring.connect(m, wiring.flipped(self.priced), survivors.i)

        note = Signal(shapes.note)  # of the round
        lead = Signal(shapes.place)  # the leader of the list that is being read
        unread = Signal.like(survivors.count)
        beat = Signal(shapes.cell)  # the next one that listed candidates need
        ended = pulse(m, self.priced.valid & self.priced.p.note.last, 2)
        best = select(m, note.tag, list(self.bests), shapes.best)
        m.d.comb += self.closed.p.eq(note)
        self._sweep(m, survivors, best, lead, beat, unread == 1)
        m.d.comb += job.task.note.tag.eq(note.tag)
        second = cells.following(m, config, self.part, Signal(shapes.cell))

        with m.FSM():
            with m.State("FEED"):  # the members, for their bound or their first beat
                self._feed(m)
                m.d.sync += [
                    note.eq(self.i.p.note),
                    beat.eq(0 if config.eliminate == "sums" else second),
                ]
                with m.If(self.i.valid & self.i.ready & self.i.p.note.last):
                    m.next = "DRAIN"
            with m.State("DRAIN"):  # until the pass's last cost is listed
                with m.If(ended & (survivors.count == 0)):
                    m.d.comb += self.closed.valid.eq(note.report)
                    m.next = "FEED"
                with m.Elif(ended):
                    alone, leader = survivors.count == 1, survivors.leader
                    m.d.comb += [self.o.valid.eq(1), job.single.eq(0), survivors.turn.eq(1)]
                    m.d.comb += fill(
                        job.task, kind=Kind.MATCH, place=leader.place, base=leader.sums
                    )
                    m.d.comb += fill(job.task.note, label=leader.label, last=alone, partial=0)
                    m.d.sync += [unread.eq(survivors.count), lead.eq(leader.place)]
                    with m.If(~alone):
                        m.next = "COMPLETE"
            with m.State("COMPLETE"):  # until the leader has challenged the best
                with m.If(self.priced.valid):
                    m.next = "SWEEP"
            with m.State("SWEEP"):  # the list, for one more beat
                m.d.comb += survivors.read.eq(1)
                m.d.sync += unread.eq(unread - 1)
                with m.If(unread == 1):
                    m.next = "DRAIN"
        return m

    def _feed(self, m: Module) -> None:
        """A member's first job. The half-pixel step is not eliminated."""
        job, by_sums = self.o.p, self._config.eliminate == "sums"
        self._pass_on(m)
        m.d.comb += job.task.base.eq(0)
        with m.If(~self.i.p.fine.any()):
            m.d.comb += [
                job.single.eq(1),
                job.task.note.partial.eq(by_sums | self.part.last.as_value().any()),
            ]
            with m.If(self.i.p.scored & by_sums):
                m.d.comb += job.task.kind.eq(Kind.BOUND)

    def _sweep(
        self, m: Module, survivors: Survivors, latest: Any, lead: Any, beat: Any, last: Any
    ) -> None:
        """The job of an entry, three clocks after it is read. The states may override it."""
        job, best = self.o.p, survivors.best
        stays = register(m, (survivors.o.place != lead) & beats(survivors.o, best, best.found))
        entry, valid, last = (
            register(m, survivors.o),
            pulse(m, survivors.read, 3),
            delay(m, last, 3),
        )
        with m.If(~valid):  # candidates die only between passes, though the last completes some
            m.d.sync += best.eq(latest)
        m.d.comb += [self.o.valid.eq(valid), job.first.eq(beat), job.single.eq(1)]
        m.d.comb += fill(
            job.task, kind=Mux(stays, Kind.MATCH, Kind.SKIP), place=entry.place, base=entry.sums
        )
        m.d.comb += fill(
            job.task.note, label=entry.label, last=last, partial=beat != self.part.last
        )
        following = cells.following(m, self._config, self.part, beat)
        with m.If(valid & last):
            m.d.sync += beat.eq(following)
