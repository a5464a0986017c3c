"""From candidates to jobs, and back to the end of each round."""

from amaranth import Module, Mux
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_rtl import cells
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, flow


class Scheduler(wiring.Component):
    """`closed` gives the note of a reported round, on the clock before its winner stands."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "part": In(shapes.part),
                "i": In(stream.Signature(shapes.candidate)),
                "o": Out(stream.Signature(shapes.job)),
                "priced": In(flow(shapes.priced)),
                "bests": In(ArrayLayout(shapes.best, config.tags)),
                "closed": Out(flow(shapes.note)),
            }
        )

    def _pass_on(self, m: Module) -> None:
        """Make each candidate one job, of all its beats."""
        candidate, job = self.i.p, self.o.p
        m.d.comb += [self.o.valid.eq(self.i.valid), self.i.ready.eq(self.o.ready)]
        m.d.comb += fill(
            job.first,
            index=cells.top_index(self._config, candidate),
            group=cells.first_group(self._config, candidate.note.tag),
        )
        m.d.comb += job.single.eq(~candidate.scored)
        m.d.comb += fill(
            job.task,
            kind=Mux(candidate.scored, Kind.MATCH, Kind.SKIP),
            place=candidate.place,
            fine=candidate.fine,
            note=candidate.note,
        )


class Direct(Scheduler):
    """Scores every candidate whole. Rounds follow each other without a gap."""

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._pass_on(m)
        note = self.priced.p.note
        m.d.comb += self.closed.valid.eq(self.priced.valid & note.last & note.report)
        m.d.comb += self.closed.p.eq(note)
        return m
