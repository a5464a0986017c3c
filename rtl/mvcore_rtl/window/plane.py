"""One lane's copy of one plane of the window."""

from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.geometry import WORD, Geometry
from mvcore_rtl.pipeline import delay, pick, register


def write_layout(config: Config) -> StructLayout:
    geometry = Geometry(config)
    bank = {"enable": 1, "line": range(geometry.lines), "word": WORD * geometry.sample_bits}
    rows = range(geometry.stored_rows)
    return StructLayout({"row": rows, "banks": ArrayLayout(StructLayout(bank), geometry.banks)})


def read_layout(config: Config) -> StructLayout:
    """Each field is due when the read reaches the stage that uses it."""
    geometry = Geometry(config)
    return StructLayout(
        {
            "lines": ArrayLayout(range(geometry.lines), geometry.banks),
            # With the RAMs' words: for each place in a word, the first bank needed (one-hot).
            "firsts": ArrayLayout(geometry.banks, WORD),
            # A clock after them: the first column's place in its word.
            "offset": range(WORD),
        }
    )


class Plane(wiring.Component):
    """Banks of words, so many that one read of each covers a row at any column.

    `o` is the row three clocks after its address, straight from a multiplexer.
    """

    def __init__(self, config: Config, columns: int) -> None:
        self._geometry = geometry = Geometry(config)
        super().__init__(
            {
                "write": In(write_layout(config)),
                "written": In(1),
                "row": In(range(geometry.stored_rows)),
                "read": In(read_layout(config)),
                "o": Out(ArrayLayout(geometry.sample_bits, columns)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        words = [self._bank(m, bank) for bank in range(self._geometry.banks)]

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
        geometry, source = self._geometry, self.write.banks[bank]
        shape = ArrayLayout(geometry.sample_bits, WORD)
        memory = Memory(shape=shape, depth=geometry.stored_rows * geometry.lines, init=[])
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
