"""Counters of activity, added to the top module of exported Verilog. They drive nothing.

On each rising edge they take the values that have settled, so they see no glitch.
"""

from collections.abc import Iterator

from mvcore_cosim.circuit import Cells, Path, cells_of
from mvcore_synth.verilog.names import INSTANCE

# The parts of the core that are no stage of their own. The core's own logic has no name.
_BELONGS_TO = {"ring": "window", "frames": "other", "": "other"}

# Narrow signals are compared together, in words that the simulator takes at once.
_WORD_BITS = 64


def metered(verilog: str, top: str) -> tuple[str, dict[tuple[str, str], str]]:
    """The Verilog with counters, and the name of each by its stage and measure. They are probes of
    64 bits that nothing resets, so only their differences have a meaning."""
    meter = _Meter()
    for path, cells in cells_of(verilog, top).items():
        meter.watch(_stage(path), cells)
    end = verilog.index("endmodule", verilog.index(f"\nmodule {top}("))
    return verilog[:end] + meter.verilog() + verilog[end:], meter.counters


class _Meter:
    def __init__(self) -> None:
        self.counters: dict[tuple[str, str], str] = {}
        self._kept: list[tuple[str, int]] = []  # the values that it holds for a clock, and bits
        self._sums: list[str] = []

    def watch(self, stage: str, cells: Cells) -> None:
        for word, bits in _words(cells.registers):
            self._add(stage, "register_toggles", f"$countones({self._changes(word, bits)})")
        for word, bits in _words(cells.operators):
            self._add(stage, "logic_toggles", f"$countones({self._changes(word, bits)})")
        for address in cells.addresses:
            self._add(stage, "ram_reads", f"|{self._changes(f'{{{address}}}', _WORD_BITS)}")
        for enable in cells.reads:
            self._add(stage, "ram_reads", enable)
        for enable in cells.writes:
            self._add(stage, "ram_writes", enable)

    def verilog(self) -> str:
        lines = [f"reg [63:0] {counter};" for counter in self.counters.values()]
        lines += [f"reg [{bits - 1}:0] before{at};" for at, (_, bits) in enumerate(self._kept)]
        keeping = (f"before{at} = {value};" for at, (value, _) in enumerate(self._kept))
        return "\n".join([*lines, "always @(posedge clk) begin", *self._sums, *keeping, "end\n"])

    def _add(self, stage: str, measure: str, amount: str) -> None:
        counter = self.counters.setdefault((stage, measure), f"probe_{stage}_{measure}")
        self._sums.append(f"{counter} = {counter} + {{{amount}}};")

    def _changes(self, value: str, bits: int) -> str:
        """The bits of a value that differ from those of the clock before."""
        self._kept.append((value, bits))
        return f"({value} ^ before{len(self._kept) - 1})"


def _stage(path: Path) -> str:
    """The top module only holds the core, whose instances are the stages."""
    name = "".join(path[1:2]).removeprefix(INSTANCE).removesuffix("_stage")
    return _BELONGS_TO.get(name, name)


def _words(signals: dict[str, int]) -> Iterator[tuple[str, int]]:
    """The signals in concatenations, and the bits of each."""
    words: list[dict[str, int]] = []
    for name, bits in signals.items():
        if not words or sum(words[-1].values()) + bits > _WORD_BITS:
            words.append({})
        words[-1][name] = bits
    return ((f"{{{', '.join(word)}}}", sum(word.values())) for word in words)
