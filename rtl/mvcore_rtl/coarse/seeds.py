"""From the costs of a scan to the best vector of each class."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.search.table import SEEDS
from mvcore_model.spec.coarse import Scan
from mvcore_rtl.coarse.layouts import Layouts
from mvcore_rtl.minimum import Minimum, precedes
from mvcore_rtl.pipeline import fill, flow, follow, look_up, new_flow, pulse, register


class Seeds(wiring.Component):
    """Takes a run's costs on every clock, and gives a block's seeds `Scan.halvings` + 2 clocks
    after its last. A class is the vectors that are alike in being odd or even, in x and in y.

    The best of them all is on `winners` a clock later."""

    def __init__(self, config: Config) -> None:
        self._config, self._shapes = config, Layouts(config)
        # Within a row of vectors, the one order is that of these fields, the last first.
        self._place = StructLayout({"positive": 1, "size": range(Scan(config).reach[0] + 1)})
        self._key = StructLayout({"place": self._place, "cost": self._shapes.cost, "beyond": 1})
        ports = {"i": In(flow(self._shapes.sums)), "o": Out(flow(self._shapes.found))}
        super().__init__(ports | {"winners": Out(flow(self._shapes.winner))})

    def elaborate(self, platform: object) -> Module:
        m, shapes = Module(), self._shapes
        taken = new_flow(m, self.i.valid, self.i.p.beat, "taken")
        halved = follow(m, taken, "halved", Scan(self._config).halvings)
        ranked = follow(m, halved, "ranked")
        distance = range(sum(Scan(self._config).reach) + 1)
        vector = StructLayout({**shapes.vector.members, "distance": distance})
        entry = StructLayout({"vector": vector, "cost": shapes.cost})

        bests = []
        for odd_x in (0, 1):
            key = self._lowest(m, odd_x)
            best = Signal(entry, reset_less=True, name=f"best{odd_x}")
            size, y = key.place.size, halved.p.y
            x = Mux(key.place.positive, size, -size)
            m.d.sync += [
                *fill(best.vector, x=x, y=y, distance=size + abs(y)),
                best.cost.eq(key.cost),
            ]
            scored = pulse(m, halved.valid & ~halved.p.loads & ~key.beyond, f"scored{odd_x}")
            bests.append(new_flow(m, scored, best, f"best{odd_x}"))
            for odd_y in (0, 1):
                name = SEEDS[odd_x + 2 * odd_y]
                m.submodules[name] = minimum = Minimum(entry)
                m.d.comb += [minimum.clear.eq(ranked.p.loads), minimum.i.p.eq(best)]
                m.d.comb += minimum.i.valid.eq(scored & (ranked.p.y % 2 == odd_y))
                with m.If(minimum.o.valid):  # a class can be empty, at a range below 4
                    found = minimum.o.p.vector
                    m.d.comb += fill(self.o.p.seeds[name], x=found.x, y=found.y)

        m.d.comb += self.o.valid.eq(pulse(m, ranked.valid & ranked.p.ends_block, "complete"))
        m.d.comb += self.o.p.ends_batch.eq(register(m, ranked.p.ends_batch, "ends_batch"))
        if self._config.smooth:
            self._keep_winner(m, follow(m, ranked, "paired"), *bests)
        return m

    def _keep_winner(self, m: Module, beat: Any, even: Any, odd: Any) -> None:
        m.submodules.winner = minimum = Minimum(even.p.shape())
        either = Mux(odd.valid & precedes(odd.p, even.p, even.valid), odd.p, even.p)
        m.d.comb += [minimum.clear.eq(beat.p.loads), minimum.i.p.eq(register(m, either, "either"))]
        m.d.comb += minimum.i.valid.eq(pulse(m, even.valid | odd.valid, "either_scored"))
        best, won = minimum.o.p.vector, self.winners.p
        m.d.comb += self.winners.valid.eq(pulse(m, beat.valid & beat.p.ends_block, "won"))
        m.d.comb += fill(won.vector, x=best.x, y=best.y)
        m.d.comb += won.tile_row.eq(register(m, beat.p.tile_row, "tile_row"))

    def _lowest(self, m: Module, odd: int) -> Any:
        """The lowest key among a run's even or odd vectors, halving their number on each clock."""
        keys = [self._key_of(m, at) for at in range(odd, Scan(self._config).run, 2)]
        for step in range(Scan(self._config).halvings):
            lower = [Mux(b < a, b, a) for a, b in zip(keys[::2], keys[1::2], strict=False)]
            left = lower + keys[2 * len(lower) :]
            keys = [register(m, key, f"key{odd}_step{step}_at{at}") for at, key in enumerate(left)]
        return self._key(keys[0])

    def _key_of(self, m: Module, at: int) -> Any:
        scan, run = Scan(self._config), self.i.p.beat.run
        xs = [scan.x(number, at) for number in range(scan.runs)]
        reach = scan.reach[0]
        places = [self._place.const({"positive": x > 0, "size": min(abs(x), reach)}) for x in xs]
        beyond = look_up(m, run, [abs(x) > reach for x in xs], 1, f"beyond{at}")
        key = Signal(self._key, name=f"key{at}")
        # What lies beyond the range may never have been written.
        m.d.comb += fill(key, cost=Mux(beyond, 0, self.i.p.costs[at]), beyond=beyond)
        m.d.comb += key.place.eq(look_up(m, run, places, self._place, f"place{at}"))
        return key.as_value()
