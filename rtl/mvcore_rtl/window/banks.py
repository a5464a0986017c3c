"""How the columns of the ring lie in RAMs: as words of four samples, dealt out to banks."""

from dataclasses import dataclass

from amaranth.lib.data import ArrayLayout, StructLayout

from mvcore_model.config import Config
from mvcore_model.spec.geometry import WORD, Geometry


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
    stacked: bool = False  # whether a bank may be several RAMs deep, which takes a clock

    @property
    def lines(self) -> int:
        return self.words // self.count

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
