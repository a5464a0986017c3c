"""How the columns of the ring lie in RAMs: as words of four samples, dealt out to banks."""

from dataclasses import dataclass

from amaranth import Cat, Value
from amaranth.lib.data import ArrayLayout, StructLayout

from mvcore_model.config import Config
from mvcore_model.spec.geometry import RAM_DEPTH, WORD, Geometry


@dataclass(frozen=True)
class Banks:
    count: int
    words: int  # in a row of the ring
    reach: int  # the words at which a read can start: it may run past the ring's end
    rows: int  # in each RAM
    interleaved: int  # over so many sets of banks
    planes: int
    piece: int  # columns that are written at once
    sample_bits: int
    skew: int = 0  # words by which the columns are moved, so that a read may start before the first
    stacked: bool = False  # whether the choice among a bank's pages has a clock of its own
    page: int = RAM_DEPTH  # its words

    @property
    def lines(self) -> int:
        return self.words // self.count

    @property
    def by_lines(self) -> bool:
        """Whether a line's words lie together, not a row's: the lines are no power of two."""
        return self.lines.bit_count() > 1

    @property
    def paged(self) -> bool:
        """Whether a bank is cut into RAMs of a `page` each, and one for the rest."""
        return self.stacked or self.by_lines

    @property
    def depth(self) -> int:
        return self.lines * (1 << (self.rows - 1).bit_length() if self.by_lines else self.rows)

    def address(self, row: Value, line: Value) -> Value:
        return Cat(row, line) if self.by_lines else Cat(line, row)

    def run(self, first: int) -> list[tuple[int, int]]:
        """For a run of words from the `first` on: which of them each bank holds, and in which line.

        The number of banks is no power of two, so the hardware looks this up in a table.
        """
        numbers = [(bank - first) % self.count for bank in range(self.count)]
        return [(at, (first + at) // self.count % self.lines) for at in numbers]

    @property
    def placed(self) -> StructLayout:
        samples = ArrayLayout(self.sample_bits, self.piece)
        place = {"row": range(self.rows * self.interleaved), "column": range(self.words * WORD)}
        return StructLayout({"samples": samples, "plane": range(self.planes), **place})

    @property
    def write(self) -> StructLayout:
        bank = StructLayout(
            {"enable": 1, "line": range(self.lines), "word": WORD * self.sample_bits}
        )
        return StructLayout({"row": range(self.rows), "banks": ArrayLayout(bank, self.count)})

    @property
    def read(self) -> StructLayout:
        """Each field is due when the read reaches the stage that uses it."""
        return StructLayout(
            {
                "lines": ArrayLayout(range(self.lines), self.count),
                # With the RAMs' words: for each place in a word, the first bank needed (one-hot).
                "firsts": ArrayLayout(self.count, WORD),
                # A clock after them: the first column's place in its word.
                "offset": range(WORD),
            }
        )


def banks_of(config: Config) -> Banks:
    """Those that the SAD array reads."""
    geometry = Geometry(config)
    return Banks(
        count=geometry.banks,
        words=geometry.ring // WORD,
        reach=(geometry.ring + geometry.span) // WORD,
        rows=geometry.stored_rows,
        interleaved=geometry.interleaved,
        planes=geometry.planes,
        piece=geometry.piece,
        sample_bits=geometry.sample_bits,
    )
