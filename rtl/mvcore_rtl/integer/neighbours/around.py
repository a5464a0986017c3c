"""A store of what the blocks around a block have left."""

from collections.abc import Sequence
from typing import Any

from amaranth import C, Module, Mux, Signal, Value
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.memory import Memory

from mvcore_model.config import Config
from mvcore_model.search.patterns import Offset
from mvcore_model.search.table import NEIGHBOURS
from mvcore_rtl.integer.neighbours.store import Store
from mvcore_rtl.pipeline import delay, pulse, register, select
from mvcore_rtl.walk import in_tile, is_earlier_in_z


class Around(Store):
    """A neighbour that is not done gives its value of the frame before, and a missing one 0.
    The blocks of one batch are searched together, so none is done for another."""

    def __init__(self, config: Config, neighbours: Sequence[str], shape: Any) -> None:
        self._neighbours, self._shape = neighbours, shape
        super().__init__(config, StructLayout(dict.fromkeys(neighbours, shape)))

    def learned(self, best: Any) -> Value:
        """What a block with this winner leaves."""
        raise NotImplementedError

    def elaborate(self, platform: object) -> Module:
        m, slots, shape = Module(), self._config.overlap, self._shape
        # The batch that is at work, or has just ended.
        latest = Signal(ArrayLayout(shape, slots), reset_less=True)
        for slot, value in enumerate(latest):
            with m.If(self.outcomes.valid & (self.outcomes.p.slot == slot)):
                m.d.sync += value.eq(self.learned(self.outcomes.p.leaders.by_cost))

        # Each neighbour of each slot's block is a block of a neighbouring batch.
        sources = {
            name: [((slot + right) // slots, down) for slot in range(slots)]
            for name, (right, down) in NEIGHBOURS.items()
            if name in self._neighbours
        }
        words = self._read_ahead(m, sorted(set[Offset]().union(*sources.values())), latest)

        found = Signal.like(self.o, reset_less=True)
        for name, batches in sources.items():
            right, slot = NEIGHBOURS[name][0], self.i.p.slot
            values = [words[batch][(at + right) % slots] for at, batch in enumerate(batches)]
            each = [self._is_done(m, one, name) for one in batches]
            done = select(m, slot, each, 1, f"{name}_is_done")
            exists = self._in_frame(NEIGHBOURS[name]) & (done | ~self.settings.new_sequence)
            m.d.sync += found[name].eq(Mux(exists, select(m, slot, values, shape, name), 0))
        m.d.comb += self.o.eq(found)
        return m

    def _in_frame(self, neighbour: Offset) -> Value:
        edges, (right, down) = self.i.p.position.edges, neighbour
        beyond = {-1: edges.left, 0: C(0), 1: edges.right}[right]
        return ~(beyond | {-1: edges.top, 0: C(0), 1: edges.bottom}[down])

    def _is_done(self, m: Module, batch: Offset, name: str) -> Value:
        """Whether the batch at an offset comes earlier in the walk. Two of them may lie in the tile
        before or after this one, on its own rows. The skewed order has those of raster order."""
        if self._config.merges:
            return is_earlier_in_z(m, self.i.p.position, *batch, f"{name}_is_earlier")
        if self._config.skewed:
            return C(batch[::-1] < (0, 0))
        column, row = in_tile(self._config, self.i.p.position)
        column = column[len(self.i.p.slot) :]
        if batch == (1, -1):
            return ~(column.all() & row.any())
        if batch == (-1, 1):
            return ~column.any() & ~row.all()
        return C(batch[::-1] < (0, 0))

    def _read_ahead(self, m: Module, offsets: list[Offset], latest: Any) -> dict[Offset, Any]:
        """The words of some batches around the upcoming one, read one a clock. One of them may be
        the batch that is still at work."""
        across, _ = self._config.batches(*self._config.max_size)
        upcoming, at_work = self.batches.p.upcoming, self.batches.p.at_work
        turn = Signal(range(len(offsets) + 1))
        m.d.sync += turn.eq(Mux(self.batches.valid, 0, turn + (turn != len(offsets))))
        steps = [right + down * across for right, down in offsets]
        step = select(m, turn, steps, range(-across - 1, across + 2), "step")
        address = register(m, (upcoming + step)[: len(upcoming)], "address")
        # A word is here three clocks after its address: its RAMs may lie all over the device.
        word, arrived = self._store(m, offsets, latest, address), delay(m, turn, 4, "turn")
        is_latest = delay(m, register(m, address ^ at_work, "differs") == 0, 2, "is_at_work")

        words = {}
        in_tall_tiles = self._config.tile_rows > 1 and not self._config.skewed
        may_be_latest = [(-1, 0), (0, -1), (1, -1)] + [(-1, 1)] * in_tall_tiles
        for number, offset in enumerate(offsets):
            with m.If(arrived == number):
                words[offset] = register(m, word, f"word{number}")
                if offset in may_be_latest:
                    stale = register(m, is_latest, f"word{number}_is_stale")
                    words[offset] = latest.shape()(Mux(stale, latest, words[offset]))
        return words

    def _store(self, m: Module, offsets: list[Offset], latest: Any, address: Value) -> Any:
        """A RAM by index. With no need of the frame before, it wraps after a row and a bit, or
        in the skewed order after a tile's rows and the one above."""
        config, looks_back = self._config, all(at[::-1] < (0, 0) for at in offsets)
        across, down = config.batches(*config.max_size)
        depth = across * down
        if looks_back and config.tile_rows == 1:
            depth = 1 << (across + 1).bit_length()
        elif looks_back and config.skewed:
            depth = min(depth, 1 << (across * (config.tile_rows + 1) - 1).bit_length())
        m.submodules.store = store = Memory(shape=latest.shape(), depth=depth, init=[])
        write, read = store.write_port(), store.read_port()
        m.d.comb += [
            write.en.eq(pulse(m, self.outcomes.valid, "learned")),
            write.addr.eq(self.batches.p.at_work),
            write.data.eq(latest),
            read.addr.eq(address),
        ]
        return delay(m, read.data, 2, "word")
