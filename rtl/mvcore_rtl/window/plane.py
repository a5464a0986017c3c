"""One lane's copy of one plane of the window."""

from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.geometry import WORD
from mvcore_rtl.pipeline import delay, pick, register
from mvcore_rtl.window.banks import Banks


class Plane(wiring.Component):
    """Banks of words, so many that one read of each covers a row at any column.

    `o` is the row three clocks after its address, straight from a multiplexer.
    """

    def __init__(self, banks: Banks, columns: int) -> None:
        self._banks = banks
        super().__init__(
            {
                "write": In(banks.write),
                "written": In(1),
                "row": In(range(banks.rows)),
                "read": In(banks.read),
                "o": Out(ArrayLayout(banks.sample_bits, columns)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        words = [self._bank(m, bank) for bank in range(self._banks.count)]

        # Samples that share a place in their words are put in order first, and then each group of
        # four is rotated. That takes fewer multiplexers than moving whole words.
        for start in range(0, len(self.o), WORD):
            group = [
                register(m, self._gather(words, start // WORD, place), f"gathered{start + place}")
                for place in range(WORD)
            ]
            for bit, turn in zip(self.read.offset, (1, 2), strict=True):
                group = [Mux(bit, group[(at + turn) % WORD], group[at]) for at in range(WORD)]
            for at, sample in zip(range(start, len(self.o)), group, strict=False):
                m.d.comb += self.o[at].eq(sample)
        return m

    def _bank(self, m: Module, bank: int) -> Any:
        banks, source = self._banks, self.write.banks[bank]
        shape = ArrayLayout(banks.sample_bits, WORD)
        memory = Memory(shape=shape, depth=banks.rows * banks.lines, init=[])
        m.submodules[f"bank{bank}"] = memory
        write, read = memory.write_port(), memory.read_port()
        m.d.comb += [
            write.en.eq(self.written & source.enable),
            write.addr.eq(Cat(source.line, self.write.row)),
            write.data.eq(source.word),
            read.addr.eq(Cat(self.read.lines[bank], self.row)),
        ]
        # A block RAM's output is too slow for anything but a register.
        return delay(m, read.data, 1, f"word{bank}")

    def _gather(self, words: list[Any], number: int, place: int) -> Value:
        samples = [words[(first + number) % len(words)][place] for first in range(len(words))]
        return pick(self.read.firsts[place], samples)
