"""The integer stage: runs each block's search on the SAD array, and keeps the winners."""

from amaranth import Cat, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_rtl.integer.bounds import Bounds
from mvcore_rtl.integer.collector import Collector
from mvcore_rtl.integer.neighbours import Neighbours
from mvcore_rtl.integer.queue import Queue
from mvcore_rtl.integer.sad_array import SadArray
from mvcore_rtl.integer.selector import Selector
from mvcore_rtl.integer.slot import Slot
from mvcore_rtl.integer.walker import walker_for
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import feed, flow, new_flow, register, share, transfers


class Integer(wiring.Component):
    """Takes a batch of blocks, each into its slot, and gives an outcome for each block or part, in
    order. It takes the next batch from the clock after the last has left its slot, since
    that batch's neighbours are this one's winners. It is `starved` while it waits for a block.

    It reads the window through `beats`, `ahead` and `rows`, and `release`s each tile that it is
    done with. `pieces` are the samples on their way into the window.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "begin": In(1),
                "i": In(stream.Signature(shapes.seeded)),
                "o": Out(stream.Signature(shapes.outcome)),
                "starved": Out(1),
                "pieces": In(flow(shapes.placed)),
                "beats": Out(flow(shapes.beat)),
                "ahead": In(flow(shapes.beat)),
                "rows": In(flow(shapes.rows)),
                "release": Out(flow(shapes.position)),
            }
        )
        self.selector = Selector(config)
        self.slots = [Slot(config, number) for number in range(config.overlap)]

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        m.submodules.neighbours = neighbours = Neighbours(config)
        m.submodules.walker = walker = walker_for(config)
        m.submodules.selector = selector = self.selector
        m.submodules.collector = collector = Collector(config)
        m.submodules.queue = queue = Queue(config)
        share(m, "settings", self.settings, neighbours, walker, selector, queue, *self.slots)
        share(m, "begin", self.begin, neighbours)

        self._admit(m, walker.i, collector.o)
        feed(m, transfers(m, self.i, "admitted"), neighbours.i)
        connect(m, neighbours.o, walker.hinted)
        connect(m, walker.loads, selector.loads)
        for number, slot in enumerate(self.slots):
            m.submodules[f"slot{number}"] = slot
            feed(m, walker.o, slot.i)
            connect(m, slot.rounds, selector.rounds[number])
            for ours, theirs in zip(slot.winners, selector.winners[number], strict=True):
                connect(m, theirs, ours)
            connect(m, selector.leaders[number], slot.leaders)
            connect(m, slot.o, collector.i[number])
        connect(m, collector.o, queue.i)
        connect(m, queue.o, flipped(self.o))
        if config.shares_window and config.overlap > 1:  # every slot must have stopped reading
            searching = Cat(slot.searching for slot in self.slots).any()
            m.d.comb += self.o.valid.eq(
                queue.o.valid & ~register(m, searching, "reads", reset=True)
            )
        feed(m, selector.costs, queue.costs)
        # To learn an outcome twice does no harm, and the handshake comes late in its clock.
        feed(m, new_flow(m, collector.o.valid, collector.o.p, "offered"), neighbours.outcomes)
        feed(m, transfers(m, collector.o, "handed"), walker.outcomes)
        self._connect_array(m)
        return m

    def _admit(self, m: Module, blocks: stream.Interface, outcomes: stream.Interface) -> None:
        """Let one batch in at a time."""
        full = Signal()
        m.d.comb += [blocks.valid.eq(self.i.valid & ~full), blocks.p.eq(self.i.p)]
        m.d.comb += self.i.ready.eq(blocks.ready & ~full)
        coming, going = self.i.p.position, outcomes.p.position
        fills = self.i.valid & self.i.ready & coming.ends_batch
        handed = outcomes.valid & outcomes.ready
        m.d.sync += full.eq(fills | full & ~(handed & going.ends_batch))
        m.d.comb += [self.release.valid.eq(handed & going.ends_tile), self.release.p.eq(going)]

        expects = Signal()
        ends_frame = outcomes.valid & going.ends_batch & going.edges.right & going.edges.bottom
        m.d.sync += expects.eq(self.begin | expects & ~ends_frame)
        m.d.comb += self.starved.eq((self.begin | expects) & ~full & ~self.i.valid)

    def _connect_array(self, m: Module) -> None:
        """From the selector's beats, through the window, back to its sums."""
        config, selector = self._config, self.selector
        feed(m, selector.beats, self.beats)
        m.submodules.sad_array = sad_array = SadArray(config)
        feed(m, self.ahead, sad_array.ahead)
        feed(m, self.rows, sad_array.i)
        connect(m, selector.offsets, sad_array.offsets)
        connect(m, sad_array.o, selector.sums)
        if config.eliminate == "sums":
            m.submodules.bounds = bounds = Bounds(config)
            feed(m, self.pieces, bounds.pieces)
            feed(m, selector.beats, bounds.i)
            connect(m, bounds.o, selector.bounds)
