"""How many clocks each stage takes. The timing model is built from these numbers, and the lockstep
tests hold the RTL to them."""

from dataclasses import dataclass

from mvcore_model.spec.config import BLOCK, Config
from mvcore_model.spec.geometry import Geometry


@dataclass(frozen=True)
class Latency:
    config: Config

    # In fetch: from a frame's start to its first burst, from a burst to its address, and from a
    # word of memory to its piece. Then a piece is written to the window.
    first_burst = 3
    address = 5
    unpack = 3
    write = 2
    # From a frame's start until fetch has its first request ready to be granted room.
    first_request = first_burst + address
    # From fetch's taking the last piece of a strip until a block may start on it.
    filled = unpack + write + 1
    # From a block's start until its search may ask for a round.
    predict = 3
    # In a tree block: from an outcome to the next part's launch; from a part's outcome until it is
    # weighed; and for closing each unit, which only the last part has to wait for.
    walk = 3
    weigh = 4
    close = 5
    # From a beat until the block's or a candidate's box sums are read, and until its rate is known.
    # Both then wait for the matcher's sums.
    quadrants = 6
    rate = 6
    # What interpolation adds to a beat.
    interpolate = 2
    # Under elimination, from a pass's last cost: until the round is settled, until the leader's
    # next beat, and (after the leader's cost) until the next pass's first beat.
    verdict = 3
    leader = 3
    sweep = 5
    # From a cost until its spread.
    spread = 2

    @property
    def screen(self) -> int:
        """Registers between a round's pattern and the beats."""
        return 2 if self.config.plan.skips_repeats else 1

    @property
    def turn(self) -> int:
        """What picking one of the overlapped blocks takes: its winner, its turn, its outcome."""
        return int(self.config.overlap > 1)

    @property
    def window(self) -> int:
        """From a beat until its rows leave the window."""
        return 5 + (Geometry(self.config).dealt > 1)

    @property
    def square(self) -> int:
        """From a difference to its square, for which the other sums wait."""
        return 2 if self.config.moments else 0

    @property
    def matcher(self) -> int:
        """From rows to their sum: take, subtract, square, two tree levels a clock, accumulate."""
        levels = (BLOCK * self.config.lanes).bit_length() - 1
        return 2 + self.square + -(-levels // 2) + 1

    @property
    def sums(self) -> int:
        """From a whole-pixel job's last beat to its sums."""
        return self.window + self.matcher

    @property
    def price(self) -> int:
        """From sums to a cost: a bound may have to take their place."""
        return int(self.config.eliminate == "sums")

    @property
    def cost(self) -> int:
        """From a whole-pixel job's last beat to its cost."""
        return self.sums + self.price

    @property
    def settle(self) -> int:
        """From a round's last cost until its winner stands."""
        return 1 if self.config.eliminate == "none" else self.verdict

    @property
    def decide(self) -> int:
        """From the end of a search until the decision has caught up."""
        return self.spread + 1 if self.config.moments else 0
