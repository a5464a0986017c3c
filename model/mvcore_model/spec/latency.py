"""How many clocks each stage takes. The timing model is built from these numbers, and the lockstep
tests hold the RTL to them."""

from dataclasses import dataclass

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.taps import TAPS
from mvcore_model.tiling import BLOCK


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
    # From a count of written rows to the grant of the strip that waited for it.
    follow = 3
    # Through the light filter.
    light = 10
    # From a frame's start until its first block is listed, and from the last word of a batch's
    # controls until that batch is offered.
    first_block = 3
    joined = 4
    # In the coarse stage: from a beat to its means, on to its sums, and from a run's best to the
    # register that offers the block.
    small_window = 5
    coarse_array = 4
    queue = 4
    # Where it leans: for adding that to a run's costs, and the wait for the block before.
    lean = 3
    lean_pause = 13
    # In a tree block: from its coming or an outcome to a part's start, and on to its limits.
    walk = 3
    narrow = 2
    # For half pixels and the prediction: from a row's turn until its centre is known, and on until
    # its samples leave the patch.
    locate = 1
    patch = 7
    # In the decide stage: from a part's outcome until it is weighed, and for closing each unit.
    weigh = 4
    close = 5
    # From a beat until the block's or a candidate's box sums are read, and until its rate is known.
    # Both then wait for the SAD array's sums.
    quadrants = 6
    rate = 6
    # The least from one outcome to the next, as they leave their slots in order.
    collect = 2
    # From an outcome's leaving its slot until its best shared split is known.
    shares = 6
    # Under elimination, from a pass's last cost: until the round is settled, until the leader's
    # next beat, and (after the leader's cost) until the next pass's first beat.
    verdict = 3
    leader = 3
    sweep = 5
    # From a cost until its variance.
    variance = 2
    # In the output stage: from a verdict, or from the cell before, until it is marked; and from a
    # frame's start to the first bin that is cleared.
    mark = 7
    first_bin = 2
    # In the smoother: from a tap's turn until it is read, through one bit of the median, and from
    # a cell's last tap behind the median until the cell is offered.
    tap = 4
    median_bit = len(TAPS) + 2
    doubt = 5

    @property
    def filled(self) -> int:
        """From fetch's taking the last piece of a strip until a block may start on it. The ring
        counts for two clocks, and the piece is written before that block's first beat reaches the
        RAMs."""
        return self.unpack + self.light * self.config.ignore_light + 2

    @property
    def smooth(self) -> int:
        """From the smoother's starting on a cell until it is offered."""
        bits = (max(self.config.reach) << self.config.fraction).bit_length() + 1
        return len(TAPS) - 1 + self.tap + bits * self.median_bit + self.doubt

    @property
    def store(self) -> int:
        """What a job must wait behind its block's load, for the rows to be in the SAD array."""
        return 2 if self.config.tiling.tree or self.config.beats == 1 else 0

    def load(self, beats: int) -> list[Kind]:
        """What the SAD array does on each clock before a search, for a part of so many beats."""
        aside = [Kind.SKIP] * self.store + [Kind.ZERO] * beats + [Kind.TEXTURE] * beats
        return [Kind.LOAD] * beats + aside * self.config.marks

    @property
    def neighbours(self) -> int:
        """For a block to be told of its neighbours, if it needs any."""
        return 2 if self.config.neighbours else 0

    @property
    def predict(self) -> int:
        """From a search's start, when its block is loaded, until it may ask for a round."""
        return (self.narrow if self.config.tiling.tree else self.neighbours) + 1

    @property
    def screen(self) -> int:
        """Registers between a round's pattern and the beats."""
        return 2 if self.config.plan.skips_repeats else 1

    @property
    def turn(self) -> int:
        """What picking one of several slots adds to a round, and to an outcome."""
        return int(self.config.overlap > 1)

    @property
    def window(self) -> int:
        """From a beat until its rows leave the window."""
        return 5 + (Geometry(self.config).interleaved > 1)

    @property
    def square(self) -> int:
        """From a difference to its square, for which the other sums wait."""
        return 2 if self.config.moments else 0

    @property
    def sad_array(self) -> int:
        """From rows to their sum: take, subtract, square, two tree levels a clock, accumulate."""
        levels = (BLOCK * self.config.lanes).bit_length() - 1
        return 2 + self.square + -(-levels // 2) + 1

    @property
    def sums(self) -> int:
        """From an integer job's last beat to its sums."""
        return self.window + self.sad_array

    @property
    def bound(self) -> int:
        """From sums to a cost: a bound may have to take their place."""
        return int(self.config.eliminate == "sums")

    @property
    def cost(self) -> int:
        """From an integer job's last beat to its cost."""
        return self.sums + self.bound

    @property
    def settle(self) -> int:
        """From a round's last cost until its winner stands."""
        return 1 if self.config.eliminate == "none" else self.verdict

    @property
    def serial(self) -> bool:
        """Whether a round waits until the one before has settled."""
        return self.config.eliminate != "none"

    @property
    def conclude(self) -> int:
        """From the last winner until the variances have caught up with it, where they count."""
        return self.variance if self.config.by_variance else 0

    @property
    def queued(self) -> int:
        """How many outcomes can wait between the slots and the next stage: a batch, where that
        stage takes long over each. With none, the queue is a wire. The quarter-pixel stage has
        none, since it needs the window before the next search does."""
        config = self.config
        waits = config.tiling.shared or (
            (config.fraction or config.prediction) and config.overlap > 1
        )
        return max(config.overlap, 2) if waits and not config.shares_window else 0

    @property
    def outcome(self) -> int:
        """From an outcome's leaving its slot until the next stage can take it."""
        return self.shares * self.config.tiling.shared + bool(self.queued)

    def decide(self, closes: int = 0) -> int:
        """From an outcome until the decide stage is done with it; 0 where that stage is a wire.
        `closes` is the number of units that a part completes."""
        if self.config.tiling.serial_walk:
            return self.weigh + self.close * closes
        return 2 if self.config.moments or self.config.tiling.shared else 0


@dataclass(frozen=True)
class HalfLatency:
    """For an array of so many columns, and squares of so many candidates."""

    config: Config
    width: int
    candidates: int

    # From a row's samples to those of each candidate.
    filter = 2
    # Through the two vertical layers of the Hadamard transform, and then the two horizontal ones.
    transform = 8

    @property
    def measure(self) -> int:
        """From a row's differences to what each adds to a sum."""
        return 1 + max(self.transform * self.config.satd, Latency(self.config).square)

    @property
    def array(self) -> int:
        """From samples to the first candidate's sums: subtract, measure, two tree levels a clock,
        accumulate, and line up."""
        return 1 + self.measure + self.width.bit_length() // 2 + 2

    @property
    def sums(self) -> int:
        """From a pass's last row to its first candidate's sums. The others follow, one a clock."""
        return Latency.locate + Latency.patch + self.filter + self.array

    @property
    def verdict(self) -> int:
        """From those first sums until the pass's winner is stored."""
        return self.candidates + Latency(self.config).conclude + 2

    @property
    def decided(self) -> int:
        """From a pass's last row until its winner is stored."""
        return self.sums + self.verdict

    @property
    def spacing(self) -> int:
        """The least from one pass's end to the next one's."""
        return self.verdict + 1
