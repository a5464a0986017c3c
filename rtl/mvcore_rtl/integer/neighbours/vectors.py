"""The vectors of the blocks around a block."""

from typing import Any

from amaranth import C, Module, Mux, Signal, Value
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.memory import Memory

from mvcore_model.spec.config import Config
from mvcore_model.spec.search.patterns import Offset
from mvcore_model.spec.search.table import NEIGHBOURS
from mvcore_rtl.integer.neighbours.store import Store
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, last_step, pulse, register, select

# From a turn of the reading until its word is in a register.
_READ_CLOCKS = 4

_LEFT = (-1, 0)


def _is_done(tile: Offset) -> bool:
    """Whether the tile at an offset comes earlier in raster order."""
    return tile[::-1] < (0, 0)


class Vectors(Store):
    """A neighbour that is not done gives its vector of the frame before, and a missing one (0, 0).
    The blocks of one tile are searched together, so none is done for another."""

    def __init__(self, config: Config) -> None:
        known = StructLayout(dict.fromkeys(config.neighbours, layouts(config).integer))
        super().__init__(config, known)

    def elaborate(self, platform: object) -> Module:
        m, slots, shape = Module(), self._config.overlap, layouts(self._config).integer
        latest = Signal(
            ArrayLayout(shape, slots), reset_less=True
        )  # the tile at work, or just done
        for slot, vector in enumerate(latest):
            with m.If(self.outcomes.valid & (self.outcomes.p.slot == slot)):
                m.d.sync += vector.eq(self.outcomes.p.integer)

        # Each neighbour of each slot's block is a block of a neighbouring tile.
        sources = {
            name: [((slot + right) // slots, down) for slot in range(slots)]
            for name, (right, down) in NEIGHBOURS.items()
            if name in self._config.neighbours
        }
        offsets = sorted({tile for tiles in sources.values() for tile in tiles} - {_LEFT})
        words = {_LEFT: latest, **self._read_ahead(m, offsets, latest)}

        found, slot = Signal.like(self.o, reset_less=True), self.i.p.slot
        for name, tiles in sources.items():
            right = NEIGHBOURS[name][0]
            vectors = [words[tile][(at + right) % slots] for at, tile in enumerate(tiles)]
            done = select(m, slot, [C(_is_done(tile)) for tile in tiles], 1, f"{name}_is_done")
            exists = self._in_frame(NEIGHBOURS[name]) & (done | ~self.settings.new_sequence)
            m.d.sync += found[name].eq(Mux(exists, select(m, slot, vectors, shape, name), 0))
        m.d.comb += self.o.eq(found)
        return m

    def _in_frame(self, neighbour: Offset) -> Value:
        edges, (right, down) = self.i.p.position.edges, neighbour
        beyond = {-1: edges.left, 0: C(0), 1: edges.right}[right]
        return ~(beyond | {-1: edges.top, 0: C(0), 1: edges.bottom}[down])

    def _read_ahead(self, m: Module, offsets: list[Offset], latest: Any) -> dict[Offset, Any]:
        """The words of some tiles around the upcoming one, read one a clock."""
        if not offsets:
            return {}
        columns = last_step(self.settings.width, self._config.tile[0]) + 1
        columns = register(m, columns, "columns")
        turn = Signal(range(len(offsets) + 1))
        m.d.sync += turn.eq(Mux(self.tiles.valid, 0, turn + (turn != len(offsets))))
        across = select(m, turn, [right for right, _ in offsets], range(-1, 2), "across")
        down = select(m, turn, [down for _, down in offsets], range(-1, 2), "down")
        rows = register(m, Mux(down == 0, 0, Mux(down < 0, -columns, columns)), "rows")
        beside = register(m, self.tiles.p.upcoming + across, "beside")
        word = self._store(m, offsets, latest, register(m, beside + rows, "address"))
        arrived = delay(m, turn, _READ_CLOCKS, "turn")

        words = {}
        for number, (right, below) in enumerate(offsets):
            with m.If(arrived == number):
                words[right, below] = kept = register(m, word, f"word{number}")
            if below < 0 <= right:  # in a narrow frame, that is the tile which is still at work
                at_work = register(m, columns == right + 1, f"word{number}_at_work")
                words[right, below] = latest.shape()(Mux(at_work, latest, kept))
        return words

    def _store(self, m: Module, offsets: list[Offset], latest: Any, address: Value) -> Any:
        """A RAM by tile index. With no need of the frame before, it wraps after a row and a bit."""
        across, down = self._config.tiles(*self._config.max_size)
        depth = 1 << (across + 1).bit_length() if all(map(_is_done, offsets)) else across * down
        m.submodules.store = store = Memory(shape=latest.shape(), depth=depth, init=[])
        write, read = store.write_port(), store.read_port()
        m.d.comb += [
            write.en.eq(pulse(m, self.outcomes.valid, "learned")),
            write.addr.eq(self.tiles.p.at_work),
            write.data.eq(latest),
            read.addr.eq(address),
        ]
        return register(m, read.data, "word")
