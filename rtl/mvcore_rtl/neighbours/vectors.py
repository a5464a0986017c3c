"""The vectors of the blocks around a tile."""

from typing import Any

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.search.patterns import Offset
from mvcore_model.spec.search.table import NEIGHBOURS
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, pulse, register, select
from mvcore_rtl.position import last_step


def _is_done(tile: Offset) -> bool:
    """Whether the tile at an offset comes earlier in raster order."""
    return tile[::-1] < (0, 0)


class Vectors(wiring.Component):
    """Gives the neighbours of the tile `ahead` one clock after it `opens`.

    It stores `i` for the tile at `index` on every `working` clock, and the last of them counts. The
    signal that closes a tile comes too late in its clock to reach so many registers.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        found = StructLayout(dict.fromkeys(config.neighbours, shapes.whole))
        super().__init__(
            {
                "settings": In(shapes.settings),
                "begin": In(1),
                "opens": In(1),
                "ahead": In(shapes.position),
                "working": In(1),
                "index": In(shapes.position["index"].shape),
                "i": In(shapes.learned["vectors"].shape),
                "o": Out(ArrayLayout(found, config.overlap)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, count = Module(), self._config.overlap
        # Each neighbour of each block is a block of a neighbouring tile.
        sources = {
            (block, name): ((block + NEIGHBOURS[name][0]) // count, NEIGHBOURS[name][1])
            for block in range(count)
            for name in self._config.neighbours
        }
        tiles = self._tiles(m, sorted(set(sources.values())))
        for (block, name), tile in sources.items():
            vectors, exists = tiles[tile]
            vector = vectors[(block + NEIGHBOURS[name][0]) % count]
            with m.If(self.opens):
                m.d.sync += self.o[block][name].eq(Mux(exists, vector, 0))
        return m

    def _tiles(self, m: Module, offsets: list[Offset]) -> dict[Offset, tuple[Any, Any]]:
        """The vectors of the tiles around the next one, one read a clock, and if they exist."""
        shape, (write, read) = self.i.shape(), self._store(m, offsets)
        columns = register(m, last_step(self.settings.width, self._config.tile[0]) + 1)

        turn = Signal(range(len(offsets) + 1))
        m.d.sync += turn.eq(
            Mux(pulse(m, self.begin | self.opens), 0, turn + (turn != len(offsets)))
        )
        rights, downs = (
            select(m, turn, steps, range(-1, 2)) for steps in zip(*offsets, strict=True)
        )
        rows = register(m, Mux(downs == 0, 0, Mux(downs < 0, -columns, columns)))
        m.d.comb += [
            read.addr.eq(register(m, register(m, self.ahead.index + rights) + rows)),
            write.en.eq(self.working),
            write.addr.eq(self.index),
            write.data.eq(self.i),
        ]
        arrived, found = delay(m, turn, 4), register(m, read.data)

        tiles = {}
        for number, (right, down) in enumerate(offsets):
            # The tile at work is not in the RAM yet; in a narrow frame it can lie above the next.
            at_work = Const(right == -1) if down == 0 else (down < 0) & (columns == right + 1)
            upcoming = Signal(shape, reset_less=True)
            with m.If(arrived == number):
                m.d.sync += upcoming.eq(found)
            with m.If(self.working & register(m, at_work)):
                m.d.sync += upcoming.eq(self.i)
            tiles[right, down] = upcoming, register(m, self._exists((right, down)))
        return tiles

    def _exists(self, tile: Offset) -> Value:
        at = self.ahead
        inside = {-1: at.column != 0, 0: 1, 1: ~at.last_column}[tile[0]]
        inside &= {-1: at.row != 0, 0: 1, 1: ~at.last_row}[tile[1]]
        return Value.cast(inside & (1 if _is_done(tile) else ~self.settings.new_sequence))

    def _store(self, m: Module, offsets: list[Offset]) -> tuple[Any, Any]:
        """A RAM by tile index. With no need of the frame before, it wraps after a row and a bit."""
        across, down = self._config.tiles(*self._config.max_size)
        depth = 1 << (across + 1).bit_length() if all(map(_is_done, offsets)) else across * down
        m.submodules.store = store = Memory(shape=self.i.shape(), depth=depth, init=[])
        return store.write_port(), store.read_port()
