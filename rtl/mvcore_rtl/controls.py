"""Joins each block to its word of the controls."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.search.table import NEIGHBOURS
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, halve, pulse, register

# For each axis, the fields of the word that limit it.
_ENDS = {"x": ("left", "right"), "y": ("top", "bottom")}


class Joiner(wiring.Component):
    """Takes a word of `control` with each block of one batch. It offers that batch, a block a
    clock, `Latency.joined` clocks after its last word, and takes more once the batch has left. So a
    word that is late never leaves a gap in a batch.

    A block comes with the limits of the range and the frame, and leaves with those of its word.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(shapes.block)),
                "control": In(stream.Signature(shapes.word)),
                "o": Out(stream.Signature(shapes.block)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, closed = Module(), Signal()
        m.d.comb += self.control.ready.eq(self.i.valid & ~closed)
        m.d.comb += self.i.ready.eq(self.control.valid & ~closed)
        taken = self.i.valid & self.i.ready
        joined, arrives = self._join(m), pulse(m, taken, "arrives", Latency.joined - 1)

        held = []
        for slot in range(self._config.overlap):
            with m.If(arrives & (joined.slot == slot)):
                held.append(register(m, joined, f"held{slot}"))
        turn = Signal.like(joined.slot, name="turn")
        m.d.comb += self.o.p.eq(halve(turn, held))

        leaves, is_last = self.o.valid & self.o.ready, self.o.p.position.ends_batch
        with m.If(leaves):
            m.d.sync += turn.eq(Mux(is_last, 0, turn + 1))
        ends, completes = leaves & is_last, arrives & joined.position.ends_batch
        m.d.sync += closed.eq(taken & self.i.p.position.ends_batch | closed & ~ends)
        m.d.sync += self.o.valid.eq(completes | self.o.valid & ~ends)
        return m

    def _join(self, m: Module) -> Any:
        """After three clocks: the block with its controls."""
        blocks, words = [register(m, self.i.p, "block")], [register(m, self.control.p, "word")]
        for age in (2, 3):
            blocks.append(register(m, blocks[-1], f"block_q{age}"))
            words.append(register(m, words[-1], f"word_q{age}"))
        joined, word = Signal.like(self.o.p, name="joined"), words[-1]
        m.d.comb += [joined.eq(blocks[-1]), joined.weight.eq(word.lambda_)]
        m.d.comb += fill(joined.control, qp=word.qp, intra=word.intra)
        for axis, (lowest, highest) in _ENDS.items():
            low = _clamp(words[0][lowest], *self._room(blocks[0], axis))
            low = register(m, low, lowest)
            high = _clamp(words[1][highest], low, self._room(blocks[1], axis)[1])
            low, high = register(m, low, f"{lowest}_q1"), register(m, high, highest)
            m.d.comb += [joined.limits.low[axis].eq(low), joined.limits.high[axis].eq(high)]
            m.d.comb += joined.control.hint[axis].eq(_clamp(word[f"hint_{axis}"], low, high))
        self._find_slice(m, blocks[0].position, words[0], joined.control.in_slice)
        return joined

    def _room(self, block: Any, axis: str) -> tuple[Any, Any]:
        """The limits that hold whatever the word says."""
        if self._config.border == "inside":
            return block.limits.low[axis], block.limits.high[axis]
        far = self._config.reach["xy".index(axis)]
        return -far, far

    def _find_slice(self, m: Module, at: Any, word: Any, in_slice: Any) -> None:
        """After two clocks: which neighbours come no earlier than the slice's first block. HEVC's
        slices are of whole CTUs, so there the CTUs that hold them are compared."""
        side = self._config.slice_step
        columns = register(m, at.column - (word.slice_x & -side), "columns_into_slice")
        rows = register(m, at.row - (word.slice_y & -side), "rows_into_slice")
        for name in in_slice.shape().members:
            right, down = NEIGHBOURS[name]
            within = (rows >= side - down) | (rows >= -down) & (columns >= -right)
            m.d.comb += in_slice[name].eq(register(m, within, f"has_{name}"))


def _clamp(value: Value, lowest: Any, highest: Any) -> Value:
    return Mux(value < lowest, lowest, Mux(value > highest, highest, value))
