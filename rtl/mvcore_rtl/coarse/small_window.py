"""The window, shrunk."""

from amaranth import Cat, Module, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.coarse import SIDE, Scan
from mvcore_model.spec.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_rtl.coarse.layouts import WORD, Layouts
from mvcore_rtl.pipeline import delay, flow, follow, look_up, pick, register


class SmallWindow(wiring.Component):
    """Takes a word and a beat on every clock. The beat leaves with its means `Latency.small_window`
    clocks later.

    Rows are interleaved over four lanes, and words over the banks, so one read of each RAM gives
    four rows of a run. A run begins on a word, so only whole words have to be put in order.
    """

    def __init__(self, config: Config) -> None:
        self._scan, self._shapes = Scan(config), Layouts(config)
        self._lines = range(self._scan.words // self._scan.banks)
        super().__init__(
            {
                "words": In(flow(self._shapes.word)),
                "i": In(flow(self._shapes.beat)),
                "o": Out(flow(self._shapes.means)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, banks, beat = Module(), self._scan.banks, self.i.p
        written, write_line = follow(m, self.words, "written"), self._line(m, self.words.p.word, 0)
        write_banks = register(m, self._bank(m, self.words.p.word), "write_banks")
        # Each bank gives the first of its own words from the beat's on.
        lines = [self._line(m, beat.word, banks - 1 - bank) for bank in range(banks)]
        first = delay(m, self._bank(m, beat.word), Latency.small_window - 1, "first_bank")

        for lane, means in enumerate(self.o.p.lanes):
            row = register(m, (beat.row + SIDE - 1 - lane)[: len(beat.row)] // SIDE, f"row{lane}")
            ours = written.valid & (written.p.row % SIDE == lane)
            words = []
            for bank, line in enumerate(lines):
                depth = self._shapes.rows // SIDE << len(line)
                m.submodules[f"lane{lane}_bank{bank}"] = ram = Memory(
                    shape=WORD, depth=depth, init=[]
                )
                write, read = ram.write_port(), ram.read_port()
                m.d.comb += [
                    write.en.eq(ours & write_banks[bank]),
                    write.addr.eq(Cat(write_line, written.p.row // SIDE)),
                    write.data.eq(written.p.means),
                    read.addr.eq(Cat(line, row)),
                ]
                words.append(delay(m, read.data.as_value(), 2, f"lane{lane}_word{bank}"))
            in_order = Cat(pick(first, words[at:] + words[:at]) for at in range(banks))
            m.d.comb += means.as_value().eq(register(m, in_order, f"lane{lane}"))

        late = follow(m, self.i, "beat", Latency.small_window)
        m.d.comb += [self.o.valid.eq(late.valid), self.o.p.beat.eq(late.p)]
        return m

    def _bank(self, m: Module, word: Value) -> Value:
        """Which bank holds a word, one-hot."""
        table = [1 << at % self._scan.banks for at in self._shapes.starts]
        return look_up(m, word, table, self._scan.banks, "bank")

    def _line(self, m: Module, word: Value, further: int) -> Value:
        """After a clock, the line of the word that lies a little further on."""
        table = [
            (at + further) // self._scan.banks % len(self._lines) for at in self._shapes.starts
        ]
        return register(m, look_up(m, word, table, self._lines, "next_line"), "line")
