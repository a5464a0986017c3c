"""Lossless elimination: a round's candidates advance a beat at a time, and the losers drop out."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value

from mvcore_model.spec.jobs import Kind
from mvcore_rtl.integer import cells
from mvcore_rtl.integer.selector.scheduler import Scheduler
from mvcore_rtl.integer.selector.survivors import Survivors
from mvcore_rtl.layouts import layouts
from mvcore_rtl.minimum import precedes
from mvcore_rtl.pipeline import delay, feed, fill, pulse, register, select


class Eliminator(Scheduler):
    """Takes one round at a time, in passes: the first over its members, each later one over the
    list of those still alive. After each pass the leader is completed, and leaves the list."""

    def elaborate(self, platform: object) -> Module:
        m, config, shapes, job = Module(), self._config, layouts(self._config), self.o.p
        m.submodules.survivors = survivors = Survivors(config)
        feed(m, self.costs, survivors.i)

        member = Signal(shapes.candidate, reset_less=True)  # the round's last, for its context
        lead = Signal(shapes.ranked)  # the leader of the list that is being read
        unread = Signal.like(survivors.count)
        beat = Signal(shapes.cell)  # the next one that listed candidates need
        ended = pulse(m, self.costs.valid & self.costs.p.note.last, "ended", 2)
        m.d.comb += self.closed.p.eq(member.note)
        m.d.comb += fill(job.task, site=member.site, predictor=member.predictor)
        m.d.comb += job.task.weight.eq(member.weight)
        m.d.comb += fill(job.task.note, slot=member.note.slot, tag=member.note.tag)
        self._sweep(m, survivors, member, lead, beat, unread == 1)
        second = cells.following(m, cells.cover_of(config, self.i.p.site), Signal(shapes.cell))

        with m.FSM():
            with m.State("FEED"):  # the members, for their bound or their first beat
                self._feed(m)
                m.d.sync += [
                    member.eq(self.i.p),
                    beat.eq(0 if config.eliminate == "sums" else second),
                ]
                with m.If(self.i.valid & self.i.ready & self.i.p.note.last):
                    m.next = "DRAIN"
            with m.State("DRAIN"):  # until the pass's last cost is listed
                with m.If(ended & (survivors.count == 0)):
                    m.d.comb += self.closed.valid.eq(member.note.report)
                    m.next = "FEED"
                with m.Elif(ended):
                    alone, leader = survivors.count == 1, survivors.leader
                    m.d.comb += [self.o.valid.eq(1), job.single.eq(0), survivors.turn.eq(1)]
                    m.d.comb += fill(
                        job.task, kind=Kind.MATCH, vector=leader.vector, base=leader.sums
                    )
                    m.d.comb += fill(job.task.note, label=leader.label, last=alone, partial=0)
                    m.d.sync += [unread.eq(survivors.count), lead.eq(leader.vector)]
                    with m.If(~alone):
                        m.next = "COMPLETE"
            with m.State("COMPLETE"):  # until the leader has challenged the best
                with m.If(self.costs.valid):
                    m.next = "SWEEP"
            with m.State("SWEEP"):  # the list, for one more beat
                m.d.comb += survivors.read.eq(1)
                m.d.sync += unread.eq(unread - 1)
                with m.If(unread == 1):
                    m.next = "DRAIN"
        return m

    def _feed(self, m: Module) -> None:
        """A member's first job."""
        job, by_sums = self.o.p, self._config.eliminate == "sums"
        self._pass_on(m)
        m.d.comb += job.task.base.eq(0)
        more_beats = cells.cover_of(self._config, self.i.p.site).last.as_value().any()
        m.d.comb += [job.single.eq(1), job.task.note.partial.eq(by_sums | more_beats)]
        with m.If(self.i.p.scored & by_sums):
            m.d.comb += job.task.kind.eq(Kind.BOUND)

    def _sweep(
        self, m: Module, survivors: Survivors, member: Any, lead: Any, beat: Any, last: Value
    ) -> None:
        """The job of an entry, three clocks after it is read. The states may override it."""
        job, best, cover = self.o.p, survivors.best, cells.cover_of(self._config, member.site)
        alive = (survivors.o.vector != lead) & precedes(survivors.o, best.p, best.valid)
        stays, entry = register(m, alive, "stays"), register(m, survivors.o, "entry")
        valid, last = pulse(m, survivors.read, "read", 3), delay(m, last, 3, "last")

        bests = [Cat(one.p, one.valid) for tags in self.bests for one in tags]
        latest = select(m, Cat(member.note.tag, member.note.slot), bests, len(bests[0]), "latest")
        with m.If(~valid):  # candidates die only between passes, though the last completes some
            m.d.sync += Cat(best.p, best.valid).eq(latest)

        m.d.comb += [self.o.valid.eq(valid), job.first.eq(beat), job.single.eq(1)]
        kind = Mux(stays, Kind.MATCH, Kind.SKIP)
        m.d.comb += fill(job.task, kind=kind, vector=entry.vector, base=entry.sums)
        m.d.comb += fill(job.task.note, label=entry.label, last=last, partial=beat != cover.last)
        following = cells.following(m, cover, beat)
        with m.If(valid & last):
            m.d.sync += beat.eq(following)
