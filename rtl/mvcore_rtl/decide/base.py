"""What every kind of decide stage has in common."""

from collections.abc import Collection
from typing import Any

from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, fill


class Decide(wiring.Component):
    """Takes one outcome at a time. It is done with it `Latency.decide` clocks later, and takes the
    next once it has given the verdicts that are then due."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(stream.Signature(shapes.fine.outcome)),
                "o": Out(stream.Signature(shapes.decided)),
            }
        )


def choose(verdict: Any, outcome: Any, winner: Any, *, but: Collection[str] = ()) -> list[Any]:
    """Assignments that make one of an outcome's leaders the verdict."""
    return [
        *carry(verdict, outcome, but=but),
        verdict.aside.eq(outcome.leaders.aside),
        verdict.sad.eq(winner.sums.sad),
        *fill(verdict.vector, x=winner.vector.x, y=winner.vector.y),
    ]
