"""The neighbour store: the vectors and thresholds of other blocks, and of the frame before."""

from typing import Any

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.search.patterns import Offset
from mvcore_model.search.table import NEIGHBOURS, PREDICTOR
from mvcore_model.settings import MAX_THRESHOLD
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, flow, pulse, register, select
from mvcore_rtl.position import Position, last_step

_MEDIAN = ("left", "top", "top_right")


def _predicts(config: Config) -> bool:
    hinted = config.search == "full" and config.eliminate == "sums"
    return config.rate_cost or config.adaptive_range or hinted or config.plan.centres_on(PREDICTOR)


def _names(config: Config) -> list[str]:
    wanted = config.plan.neighbours + (_MEDIAN if _predicts(config) else ())
    return [name for name in NEIGHBOURS if name in wanted]


def hints_layout(config: Config) -> StructLayout:
    """What a block is told of its neighbours: only what this core uses."""
    shapes = layouts(config)
    return StructLayout(
        dict.fromkeys(_names(config), shapes.whole) | {"threshold": shapes.threshold}
    )


def _is_done(tile: Offset) -> bool:
    """Whether the tile at an offset comes earlier in raster order."""
    return tile[::-1] < (0, 0)


class Neighbours(wiring.Component):
    """Reads the next tile's neighbours while a tile is searched. They are on `o` one clock after
    that tile `opens`, and their median two clocks later. A missing neighbour is (0, 0).

    `i` has a tile's whole-pixel winners, as it closes.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "begin": In(1),
                "opens": In(1),
                "position": In(shapes.position),
                "i": In(flow(shapes.learned)),
                "o": Out(ArrayLayout(hints_layout(config), config.overlap)),
                "median": Out(shapes.whole),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.ahead = ahead = Position(self._config)
        m.d.comb += [
            ahead.settings.eq(self.settings),
            ahead.restart.eq(self.begin),
            ahead.step.eq(self.opens),
        ]
        if _names(self._config):
            self._vectors(m, ahead.o)
        if _predicts(self._config):
            for axis in "xy":
                middle = _median(m, *(self.o[0][name][axis] for name in _MEDIAN))
                m.d.sync += self.median[axis].eq(middle)
        if self._config.search == "adaptive":
            self._thresholds(m, ahead.o)
        return m

    def _store(self, m: Module, name: str, shape: Any, whole_frame: bool) -> tuple[Any, Any]:
        """A RAM addressed by tile index: of the whole frame, or wrapping after a row and a bit."""
        across, down = self._config.tiles(*self._config.max_size)
        depth = across * down if whole_frame else 1 << (across + 1).bit_length()
        m.submodules[name] = memory = Memory(shape=shape, depth=depth, init=[])
        return memory.write_port(), memory.read_port()

    def _vectors(self, m: Module, ahead: Any) -> None:
        """Each neighbour of each block is a block of a neighbouring tile."""
        count = self._config.overlap
        sources = {
            (block, name): ((block + NEIGHBOURS[name][0]) // count, NEIGHBOURS[name][1])
            for block in range(count)
            for name in _names(self._config)
        }
        tiles = self._tiles(m, ahead, sorted(set(sources.values())))
        for (block, name), tile in sources.items():
            vectors, exists = tiles[tile]
            vector = vectors[(block + NEIGHBOURS[name][0]) % count]
            with m.If(self.opens):
                m.d.sync += self.o[block][name].eq(Mux(exists, vector, 0))

    def _tiles(self, m: Module, ahead: Any, offsets: list[Offset]) -> dict[Offset, tuple[Any, Any]]:
        """The vectors of the tiles around the next one, one read a clock, and if they exist."""
        shape = self.i.p.vectors.shape()
        write, read = self._store(m, "vectors", shape, not all(map(_is_done, offsets)))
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
            read.addr.eq(register(m, register(m, ahead.index + rights) + rows)),
            write.en.eq(self.i.valid),
            write.addr.eq(self.position.index),
            write.data.eq(self.i.p.vectors),
        ]
        arrived, found = delay(m, turn, 4), register(m, read.data)

        tiles = {}
        for number, (right, down) in enumerate(offsets):
            # The tile at work is not in the RAM yet; in a narrow frame it can lie above the next.
            at_work = Const(right == -1) if down == 0 else (down < 0) & (columns == right + 1)
            upcoming = Signal(shape, reset_less=True)
            with m.If(arrived == number):
                m.d.sync += upcoming.eq(found)
            with m.If(self.i.valid & register(m, at_work)):
                m.d.sync += upcoming.eq(self.i.p.vectors)
            tiles[right, down] = upcoming, register(m, self._exists((right, down), ahead))
        return tiles

    def _exists(self, tile: Offset, at: Any) -> Value:
        inside = {-1: at.column != 0, 0: 1, 1: ~at.last_column}[tile[0]]
        inside &= {-1: at.row != 0, 0: 1, 1: ~at.last_row}[tile[1]]
        return Value.cast(inside & (1 if _is_done(tile) else ~self.settings.new_sequence))

    def _thresholds(self, m: Module, ahead: Any) -> None:
        settings, threshold = self.settings, self.o[0].threshold
        write, read = self._store(m, "thresholds", threshold.shape(), whole_frame=True)
        m.d.comb += read.addr.eq(ahead.index)
        kept = register(m, read.data)
        with m.If(self.opens):
            m.d.sync += threshold.eq(Mux(settings.new_sequence, settings.first_threshold, kept))

        lower = register(m, threshold - settings.delta)
        higher = register(m, threshold + settings.delta)
        level = self.i.p.cost[self._config.level_shift :]
        adapted = Signal.like(threshold, reset_less=True)
        cheap, dear = register(m, level < settings.l3), register(m, level > settings.l4)
        with m.If(cheap):
            m.d.sync += adapted.eq(Mux(lower < 0, 0, lower))
        with m.Elif(dear):
            m.d.sync += adapted.eq(Mux(higher > MAX_THRESHOLD, MAX_THRESHOLD, higher))
        with m.Else():
            m.d.sync += adapted.eq(threshold)
        m.d.comb += [
            write.en.eq(pulse(m, self.i.valid, 2)),
            write.addr.eq(delay(m, self.position.index, 2)),
            write.data.eq(adapted),
        ]


def _median(m: Module, a: Value, b: Value, c: Value) -> Value:
    """The middle one of three values that have stood for a clock."""
    ab, bc, ac = (register(m, x < y) for x, y in ((a, b), (b, c), (a, c)))
    return Mux(ab == bc, b, Mux(ab == ac, c, a))
