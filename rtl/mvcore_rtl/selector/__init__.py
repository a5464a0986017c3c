"""The selector: turns a round of candidates into its winner."""

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.spec.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import feed, flow, share
from mvcore_rtl.selector.eliminator import Eliminator
from mvcore_rtl.selector.expander import Expander
from mvcore_rtl.selector.issuer import Issuer
from mvcore_rtl.selector.pricer import Pricer
from mvcore_rtl.selector.scheduler import Direct
from mvcore_rtl.selector.screen import Screen
from mvcore_rtl.selector.standings import Standings


class Selector(wiring.Component):
    """Takes a round whenever it has listed the members of the one before. `launch` forgets the last
    search's winners, and has the matcher load the next part."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "limits": In(shapes.limits),
                "predictor": In(shapes.whole),
                "part": In(shapes.part),
                "launch": In(1),
                "rounds": In(stream.Signature(shapes.round)),
                "beats": Out(flow(shapes.beat)),
                "offset": Out(shapes.cost),
                "sums": In(flow(shapes.priced)),
                "bound": In(shapes.sums["sad"].shape),
                "priced": Out(flow(shapes.priced)),
                "standings": Out(ArrayLayout(shapes.standing, config.tags)),
                "cheapest": Out(ArrayLayout(shapes.best, config.overlap)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        m.submodules.expander = expander = Expander(config)
        m.submodules.screen = screen = Screen(config)
        m.submodules.scheduler = scheduler = (
            Direct(config) if config.eliminate == "none" else Eliminator(config)
        )
        m.submodules.issuer = issuer = Issuer(config)
        m.submodules.pricer = pricer = Pricer(config)
        m.submodules.standings = standings = Standings(config)

        connect(m, flipped(self.rounds), expander.i)
        connect(m, expander.o, screen.i)
        connect(m, screen.o, scheduler.i)
        connect(m, scheduler.o, issuer.i)
        feed(m, issuer.o, self.beats, pricer.beats)
        connect(m, flipped(self.sums), pricer.i)
        feed(m, pricer.o, self.priced, scheduler.priced, standings.priced)
        connect(m, scheduler.closed, standings.closed)
        share(m, "limits", self.limits, expander, screen)
        share(m, "settings", self.settings, screen, pricer)
        share(m, "part", self.part, scheduler, issuer)
        share(m, "clear", self.launch, screen, standings)
        m.d.comb += [
            issuer.load.eq(self.launch),
            pricer.predictor.eq(self.predictor),
            self.offset.eq(pricer.offset),
            pricer.bound.eq(self.bound),
            scheduler.bests.eq(standings.bests),
            standings.asked.valid.eq(self.rounds.valid & self.rounds.ready),
            standings.asked.p.eq(self.rounds.p),
            self.standings.eq(standings.o),
            self.cheapest.eq(standings.cheapest),
        ]
        return m
