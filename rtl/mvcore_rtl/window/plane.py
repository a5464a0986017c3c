"""One lane's copy of one plane of the window."""

from typing import Any

from amaranth import Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.geometry import WORD
from mvcore_rtl.pipeline import delay, halve, pick, register
from mvcore_rtl.window.banks import Banks


class Plane(wiring.Component):
    """Banks of words, so many that one read of each covers a row at any column.

    `o` is the row three clocks after its address, or four if the RAMs are stacked, straight
    from a multiplexer.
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
        banks, name = self._banks, f"bank{bank}"
        depth, address = banks.depth, banks.address(self.row, self.read.lines[bank])
        # A block RAM's output is too slow for more than a choice of two before a register.
        if not banks.paged:
            return delay(m, self._ram(m, bank, name, range(depth)), 1, f"{name}_word")
        pages = [range(at, min(at + banks.page, depth)) for at in range(0, depth, banks.page)]
        words = [self._ram(m, bank, f"{name}_page{at}", page) for at, page in enumerate(pages)]
        words = [
            delay(m, word, banks.stacked, f"{name}_page{at}_word") for at, word in enumerate(words)
        ]
        page = delay(m, address[(banks.page - 1).bit_length() :], 1 + banks.stacked, f"{name}_page")
        return register(m, words[0].shape()(halve(page, words)), f"{name}_word")

    def _ram(self, m: Module, bank: int, name: str, addresses: range) -> Any:
        """Holds some of a bank's words, and gives one after a clock."""
        banks, source = self._banks, self.write.banks[bank]
        shape = ArrayLayout(banks.sample_bits, WORD)
        address = banks.address(self.write.row, source.line)
        m.submodules[name] = memory = Memory(shape=shape, depth=len(addresses), init=[])
        write, read = memory.write_port(), memory.read_port()
        ours = address // banks.page == addresses.start // banks.page if banks.paged else 1
        m.d.comb += [
            write.en.eq(self.written & source.enable & ours),
            write.addr.eq(address),
            write.data.eq(source.word),
            read.addr.eq(banks.address(self.row, self.read.lines[bank])),
        ]
        return read.data

    def _gather(self, words: list[Any], number: int, place: int) -> Value:
        samples = [words[(first + number) % len(words)][place] for first in range(len(words))]
        return pick(self.read.firsts[place], samples)
