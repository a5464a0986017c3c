"""The selector: turns a round of candidates into its winner."""

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_rtl.integer.selector.eliminator import Eliminator
from mvcore_rtl.integer.selector.expander import Expander
from mvcore_rtl.integer.selector.issuer import Issuer
from mvcore_rtl.integer.selector.scheduler import Direct
from mvcore_rtl.integer.selector.screen import Screen
from mvcore_rtl.integer.selector.standings import Standings
from mvcore_rtl.integer.selector.turns import Turns
from mvcore_rtl.integer.selector.vector_cost import VectorCost
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import chain, feed, flow, share, transfers
from mvcore_rtl.variance import Variance


class Selector(wiring.Component):
    """Takes a round whenever it has listed the members of the one before. A load forgets its slot's
    winners, and has the SAD array store the part; it comes when no round is under way.

    `winners`, by slot and tag, and `leaders`, by slot, are valid while they are up to date. Beats
    go to the window, and their sums and bounds come back. `costs` and `variances` show each job's.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes, slots = config, layouts(config), config.overlap
        super().__init__(
            {
                "settings": In(shapes.settings),
                "loads": In(stream.Signature(shapes.load)),
                "rounds": In(stream.Signature(shapes.round)).array(slots),
                "winners": Out(flow(shapes.winner)).array(slots, config.plan.tags),
                "leaders": Out(flow(shapes.leaders)).array(slots),
                "beats": Out(flow(shapes.beat)),
                "offsets": Out(flow(shapes.cost)),
                "sums": In(flow(shapes.scored)),
                "bounds": In(flow(shapes.sad)),
                "costs": Out(flow(shapes.scored)),
                "variances": Out(flow(shapes.varied_job)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        m.submodules.turns = turns = Turns(config)
        m.submodules.expander = expander = Expander(config)
        m.submodules.screen = screen = Screen(config)
        scheduler = Direct(config) if config.eliminate == "none" else Eliminator(config)
        m.submodules.scheduler = scheduler
        m.submodules.issuer = issuer = Issuer(config)
        m.submodules.vector_cost = vector_cost = VectorCost(config)
        share(m, "settings", self.settings, screen, vector_cost)

        chain(m, turns, expander, screen, scheduler, issuer)
        connect(m, flipped(self.loads), issuer.loads)
        feed(m, issuer.o, self.beats, vector_cost.beats)
        feed(m, vector_cost.offsets, self.offsets)
        feed(m, self.bounds, vector_cost.bounds)
        feed(m, self.sums, vector_cost.i)
        feed(m, vector_cost.o, self.costs, scheduler.costs)
        if config.moments:
            m.submodules.variance = variance = Variance(
                layouts(config).scored, layouts(config).variance
            )
            feed(m, self.costs, variance.i)
            feed(m, variance.o, self.variances)

        loaded = transfers(m, self.loads, "loaded")
        feed(m, loaded, turns.loads, screen.loads)
        for slot, rounds in enumerate(self.rounds):
            m.submodules[f"standings{slot}"] = standings = Standings(config, slot)
            connect(m, flipped(rounds), turns.i[slot])
            feed(m, loaded, standings.loads)
            feed(m, transfers(m, rounds, f"asked{slot}"), standings.asked)
            feed(m, self.costs, standings.costs)
            feed(m, self.variances, standings.variances)
            feed(m, scheduler.closed, standings.closed)
            feed(m, standings.leaders, self.leaders[slot])
            for tag in range(config.plan.tags):
                feed(m, standings.winners[tag], self.winners[slot][tag])
                feed(m, standings.bests[tag], scheduler.bests[slot][tag])
        return m
