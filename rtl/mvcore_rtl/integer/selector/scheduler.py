"""From candidates to jobs, and back to the end of each round."""

from amaranth import Module, Mux
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, flow


class Scheduler(wiring.Component):
    """`closed` gives the note of a reported round, on the clock before its winner stands. `bests`
    are the best so far, by slot and tag."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(shapes.candidate)),
                "o": Out(stream.Signature(shapes.job)),
                "costs": In(flow(shapes.scored)),
                "bests": In(flow(shapes.best)).array(config.overlap, config.plan.tags),
                "closed": Out(flow(shapes.note)),
            }
        )

    def _pass_on(self, m: Module) -> None:
        """Make each candidate one job, of all its beats."""
        candidate, job = self.i.p, self.o.p
        m.d.comb += [
            self.o.valid.eq(self.i.valid),
            self.i.ready.eq(self.o.ready),
            *carry(job.task, candidate),
            job.task.kind.eq(Mux(candidate.scored, Kind.MATCH, Kind.SKIP)),
            job.first.as_value().eq(0),
            job.single.eq(~candidate.scored),
        ]


class Direct(Scheduler):
    """Scores every candidate whole. Rounds follow each other without a gap."""

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._pass_on(m)
        note = self.costs.p.note
        m.d.comb += self.closed.valid.eq(self.costs.valid & note.last & note.report)
        m.d.comb += self.closed.p.eq(note)
        return m
