"""How a frame is cut into blocks, and those into the rectangles that get a result."""

from dataclasses import dataclass

BLOCK = 16
SMALLEST_UNIT = 8

Size = tuple[int, int]


def blocks_in(pixels: int) -> int:
    """How many blocks cover a side of a frame."""
    return -(-pixels // BLOCK)


def frame_blocks(size: Size) -> int:
    """How many 16x16 blocks cover a frame. Every figure "a block" is divided by this."""
    return blocks_in(size[0]) * blocks_in(size[1])


@dataclass(frozen=True)
class Tiling:
    """What the options `block`, `partitions` and `smooth` make of a frame. There are three kinds:

    - macroblocks, each with one result;
    - macroblocks whose results are made of 8x8 cells, by shared partitions or by smoothing;
    - tree blocks, whose parts are searched one after another.
    """

    block: int = BLOCK
    partitions: str = "none"
    smooth: bool = False

    @property
    def only_macroblocks(self) -> bool:
        """The first kind: every result is of 16x16 pixels."""
        return not self.in_cells and not self.tree

    @property
    def in_cells(self) -> bool:
        """The second kind: a macroblock's one search gives up to four results."""
        return self.shared or self.smooth

    @property
    def tree(self) -> bool:
        """The third kind: the SAD array takes other rectangles than 16x16."""
        return self.block > BLOCK or self.serial_walk

    @property
    def shared(self) -> bool:
        """Whether a macroblock's search also finds the vectors of its parts."""
        return self.partitions == "shared"

    @property
    def serial_walk(self) -> bool:
        """Whether a tree block is cut into units and parts, or only searched whole."""
        return self.partitions in ("symmetric", "all")

    @property
    def cell(self) -> int:
        """The side of the squares that each have a word in the writer's buffer."""
        return SMALLEST_UNIT if self.in_cells else self.block

    def covered(self, size: Size) -> Size:
        """The width and height that are searched: whole blocks, or tree blocks."""
        return _rounded_up(size, self.block)

    def reported(self, size: Size) -> Size:
        """The width and height that a frame's results cover. As HEVC demands, the serial walk
        splits the units that cross the picture's edge."""
        return _rounded_up(size, SMALLEST_UNIT if self.serial_walk else self.block)

    def cells(self, size: Size) -> Size:
        """The columns and rows of the writer's buffer."""
        width, height = self.reported(size)
        return width // self.cell, height // self.cell


def in_units(size: Size) -> Size:
    """The size at which HEVC codes a picture: whole units of the smallest kind."""
    return _rounded_up(size, SMALLEST_UNIT)


def _rounded_up(size: Size, side: int) -> Size:
    return size[0] + -size[0] % side, size[1] + -size[1] % side
