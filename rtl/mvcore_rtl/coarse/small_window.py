"""The window, shrunk."""

from amaranth import Module, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.coarse import SIDE, Scan
from mvcore_model.spec.latency import Latency
from mvcore_rtl.coarse.layouts import WORD, Layouts
from mvcore_rtl.pipeline import delay, flow, follow, look_up, register


class SmallWindow(wiring.Component):
    """Takes a word and a beat on every clock. The beat leaves with its means `Latency.small_window`
    clocks later.

    Rows are interleaved over four lanes. Each lane has a RAM for each word of a run, with a copy of
    its rows, so that a run comes out in order.
    """

    def __init__(self, config: Config) -> None:
        self._scan, self._shapes = Scan(config), Layouts(config)
        super().__init__(
            {
                "words": In(flow(self._shapes.word)),
                "i": In(flow(self._shapes.beat)),
                "o": Out(flow(self._shapes.means)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, shapes, beat, word = Module(), self._shapes, self.i.p, self.words.p
        written = follow(m, self.words, "written", 2)
        start = self._start(m, word.row, 0, "write_start")
        write_address = register(m, start + register(m, word.word, "write_word"), "write_address")
        words = [self._wrapped(m, beat.word, bank) for bank in range(self._scan.banks)]

        for lane, means in enumerate(self.o.p.lanes):
            # Each lane gives the first of its own rows from the beat's on.
            start = self._start(m, beat.row, SIDE - 1 - lane, f"start{lane}")
            ours = written.valid & (written.p.row % SIDE == lane)
            for bank, at in enumerate(words):
                # Only a block's own word is read from the current frame's rows.
                name, rows = f"lane{lane}_bank{bank}", shapes.current if bank else shapes.rows
                depth = rows // SIDE * self._scan.words
                m.submodules[name] = ram = Memory(shape=WORD, depth=depth, init=[])
                write, read = ram.write_port(), ram.read_port()
                m.d.comb += [
                    write.en.eq(ours & (written.p.row < rows)),
                    write.addr.eq(write_address),
                    write.data.eq(written.p.means),
                    read.addr.eq(register(m, (start + at)[: len(read.addr)], f"{name}_address")),
                ]
                run = means.as_value().word_select(bank, WORD.size)
                m.d.comb += run.eq(delay(m, read.data.as_value(), 2, f"{name}_word"))

        late = follow(m, self.i, "beat", Latency.small_window)
        m.d.comb += [self.o.valid.eq(late.valid), self.o.p.beat.eq(late.p)]
        return m

    def _start(self, m: Module, row: Value, further: int, name: str) -> Value:
        """After a clock, the address of the row that lies a little further down, in its lane."""
        rows, words = self._shapes.rows, self._scan.words
        table = [min(at + further, rows - 1) // SIDE * words for at in range(rows)]
        return register(m, look_up(m, row, table, range(table[-1] + 1), f"next_{name}"), name)

    def _wrapped(self, m: Module, word: Value, further: int) -> Value:
        """After a clock, the place in the ring of the word that lies a little further on."""
        words = self._scan.words
        table = [(at + further) % words for at in self._shapes.starts]
        return register(m, look_up(m, word, table, range(words), "next_word"), f"word{further}")
