"""What is built. The model and the RTL both take one `Config`."""

from dataclasses import dataclass
from typing import Any

from mvcore_model.conflicts import refuse_conflicts
from mvcore_model.errors import InputError
from mvcore_model.search.catalogue import named, plan_of
from mvcore_model.search.plan import Plan
from mvcore_model.search.table import MEDIAN, NEIGHBOURS, PREDICTOR
from mvcore_model.tiling import BLOCK, SMALLEST_UNIT, Tiling
from mvcore_model.values import make_plain, plain

MAX_RANGE = 128
MAX_RANGE_Y = 64
MAX_SIDE = 8192

# The depth of a sample, and its highest value.
DEPTH = 8
WHITE = (1 << DEPTH) - 1

# Whatever the core, the models count vectors in quarter pixels: so many bits lie below the point.
QUARTER_BITS = 2
QUARTERS = 1 << QUARTER_BITS

# In the skewed order, each row of blocks lags the one above by so many batches.
SKEW = 2

# A block whose error is below this is never intra.
INTER_FLOOR = 9 * BLOCK * BLOCK

CHOICES: dict[str, tuple[Any, ...]] = {
    "lanes": (1, 2, 4, 8, 16),
    "border": ("edge", "inside"),
    "eliminate": ("none", "staged", "sums"),
    "domain": ("pixel", "wavelet"),
    "band_bits": (14, 8),
    "metric": ("sad", "variance"),
    "decision": ("none", "tm5", "variance"),
    "subpel": ("none", "half", "quarter"),
    "standard": ("h264", "hevc"),
    "satd": (False, True),
    "coded_cost": (False, True),
    "block": (16, 32, 64),
    "partitions": ("none", "symmetric", "all", "shared"),
    "adaptive_range": (False, True),
    "overlap": (1, 2, 4),
    "tile_rows": (1, 2, 4),
    "coarse": (False, True),
    "ignore_light": (False, True),
    "prediction": (False, True),
    "smooth": (False, True),
    "statistics": (False, True),
    "rate_cost": (False, True),
    "budgeted": (False, True),
    "follow": (False, True),
    "controls": (False, True),
    "sample_format": ("8", "p010", "10le"),
    "bus_width": (32, 64, 128, 256, 512),
    "burst_bytes": (32, 64, 128, 256),
}

# The options of the AXI shell, which change no result.
SHELL_CHOICES: dict[str, tuple[Any, ...]] = {
    "writer": (False, True),
    "video_in": (False, True),
    "address_width": tuple(range(32, 65)),
    "axi_cache": (0, 1, 2, 3, 6, 7, 10, 11, 14, 15),  # AXI reserves the others
    "axi_prot": tuple(range(8)),
}


def check_whole(name: str, value: object, lowest: int, highest: int) -> None:
    """Refuse anything but a whole number within limits."""
    value = plain(value)
    if type(value) is not int or not lowest <= value <= highest:
        raise InputError(f"{name} must be a whole number from {lowest} to {highest}, not {value!r}")


class FromRange(int):
    """A vertical range that nobody chose. It follows the range into a copy that has another."""


@dataclass(frozen=True, kw_only=True)
class Config:
    """The options of one core. An option that is off costs no logic.

    `search` is a name, a file's path, a `Table`, or a function from the range to a `Table`. It
    reads back as a name.
    `rate_cost` and `budgeted` build the logic behind the settings `lambda_` and `budget`.
    `standard` is the one whose samples lie at quarter pixels, and that the coded cost follows.
    `coded_cost` turns `rate_cost` on.
    `follow` lets the core start on frames that are still being written.
    `controls` adds a stream with a word for each block.
    `sample_format` is how luma lies in memory. The top 8 bits of each sample are matched.
    `overlap` is the number of slots: so many neighbouring blocks of a row are searched together.
    `range_y` is by default the range, or 64 if that is less. A search that uses seeds turns
    `coarse` on, with tiles of two rows at least.
    """

    search: str = "adaptive"
    range: int = 7
    range_y: int = FromRange(7)
    lanes: int = 4
    border: str = "edge"
    eliminate: str = "none"
    domain: str = "pixel"
    band_bits: int = 14
    metric: str = "sad"
    decision: str = "none"
    subpel: str = "none"
    standard: str = "h264"
    satd: bool = False
    coded_cost: bool = False
    block: int = 16
    partitions: str = "none"
    adaptive_range: bool = False
    overlap: int = 1
    tile_rows: int = 1
    coarse: bool = False
    ignore_light: bool = False
    prediction: bool = False
    smooth: bool = False
    statistics: bool = False
    rate_cost: bool = False
    budgeted: bool = False
    follow: bool = False
    controls: bool = False
    sample_format: str = "8"
    bus_width: int = 64
    burst_bytes: int = 64
    max_size: tuple[int, int] = (1920, 1088)
    writer: bool = False
    video_in: bool = False
    address_width: int = 32
    axi_cache: int = 0b0011  # modifiable and bufferable
    axi_prot: int = 0

    def __post_init__(self) -> None:
        make_plain(self)
        check_whole("range", self.range, 1, MAX_RANGE)
        if isinstance(self.range_y, FromRange):
            object.__setattr__(self, "range_y", FromRange(min(self.range, MAX_RANGE_Y)))
        else:
            check_whole("range_y", self.range_y, 1, MAX_RANGE_Y)
        check_whole("address_width", self.address_width, 32, 64)
        if self.sample_format == DEPTH:  # the one name that is also a number
            object.__setattr__(self, "sample_format", str(self.sample_format))
        for name, choices in (CHOICES | SHELL_CHOICES).items():
            value = getattr(self, name)
            if type(value) is not type(choices[0]) or value not in choices:
                listed = ", ".join(map(str, choices))
                raise InputError(f"{name} must be one of {listed}, not {value!r}")
        if not isinstance(self.max_size, tuple) or len(self.max_size) != 2:
            raise InputError(f"max_size must be a width and a height, not {self.max_size!r}")
        for side in self.max_size:
            check_whole("each side of max_size", side, 1, MAX_SIDE)
        object.__setattr__(self, "search", named(self.search))
        object.__setattr__(self, "_plan", plan_of(self.search, self.range, self.controls))
        if self.plan.skips_repeats:
            object.__setattr__(self, "budgeted", True)
        if self.coded_cost:
            object.__setattr__(self, "rate_cost", True)
        if self.plan.seeds and not self.coarse:
            object.__setattr__(self, "coarse", True)
            object.__setattr__(self, "tile_rows", max(self.tile_rows, 2))
        object.__setattr__(self, "_tiling", Tiling(self.block, self.partitions, self.smooth))
        refuse_conflicts(self)

    def __eq__(self, other: object) -> bool:
        """The plans count too: a search's file may have changed between two configurations."""
        return vars(self) == vars(other) if isinstance(other, Config) else NotImplemented

    @property
    def plan(self) -> Plan:
        """What the search asks of the other stages. A search's file is read as a Config is made."""
        return vars(self)["_plan"]

    @property
    def tiling(self) -> Tiling:
        """The rectangles that are searched, and those that get a result."""
        return vars(self)["_tiling"]

    @property
    def moments(self) -> bool:
        """Whether the SAD array sums differences and their squares beside the SAD."""
        return self.metric == "variance" or self.decision != "none"

    @property
    def by_variance(self) -> bool:
        """Whether the variance of a candidate's differences can change a result."""
        return "variance" in (self.metric, self.decision)

    @property
    def fraction(self) -> int:
        """The bits below the point in the vectors that the hardware gives."""
        return CHOICES["subpel"].index(self.subpel)

    @property
    def shares_window(self) -> bool:
        """Whether the fractional stage copies its patches out of the window, between two searches.
        That for half pixels has a lane of its own."""
        return self.subpel == "quarter"

    @property
    def skewed(self) -> bool:
        """Whether each row of a tile lags the one above, so that a block comes after all its
        neighbours that H.264 predicts it from."""
        return self.coded_cost and self.tile_rows > 1 and not self.merges

    @property
    def merges(self) -> bool:
        """Whether the core decides as HEVC codes: a tile is a CTU, its blocks come in z-order, and
        a vector costs what its merge index or its difference from AMVP does."""
        return self.coded_cost and self.standard == "hevc"

    @property
    def joins(self) -> bool:
        """Whether skipped blocks that agree become units of 32 and 64. What moves and what to
        trust is told for single blocks."""
        return self.merges and not self.marks

    @property
    def largest_result(self) -> int:
        """The longest side that a result can have."""
        return self.tile[0] if self.joins else self.block

    @property
    def slice_step(self) -> int:
        """The side, in blocks, of the squares that slices are made of."""
        return self.tile_rows if self.merges else 1

    @property
    def marks(self) -> bool:
        """Whether the core tells what moves and what to trust. For that it measures the SAD at
        (0, 0) and the texture, aside from the search."""
        return self.smooth or self.statistics

    @property
    def sad_is_coded(self) -> bool:
        """Whether a result's `sad` holds the coded cost. Trust needs an error in pixels."""
        return self.coded_cost and not self.satd and not self.marks

    @property
    def result_tile(self) -> tuple[int, int]:
        """The rectangles whose results come together, and which come in raster order. With a
        `result_skew` their rows come apart."""
        return (SMALLEST_UNIT, SMALLEST_UNIT) if self.smooth else self.tile

    @property
    def result_skew(self) -> int:
        """By how many tiles the results of a row of blocks lag those of the row above."""
        return SKEW if self.skewed and not self.smooth else 0

    @property
    def writes(self) -> bool:
        """Whether the AXI shell has write channels."""
        return self.writer or self.video_in

    @property
    def hinted(self) -> bool:
        """Whether `full` first scores the predictor: bounds drop nothing without a cost to beat."""
        return self.plan.engine == "full" and self.eliminate == "sums"

    @property
    def limited(self) -> bool:
        """Whether the legal vectors differ from block to block."""
        return self.border == "inside" or self.controls

    @property
    def predicts(self) -> bool:
        """Whether anything needs the median of the neighbours."""
        wanted = self.rate_cost or self.adaptive_range or self.hinted
        return wanted or self.plan.centres_on(PREDICTOR)

    @property
    def neighbours(self) -> list[str]:
        """The neighbours whose vectors or costs the core reads."""
        wanted = self.plan.neighbours + self.plan.costs + (MEDIAN if self.predicts else ())
        return [name for name in NEIGHBOURS if name in wanted]

    @property
    def tile(self) -> tuple[int, int]:
        """The width and height by which the window steps: some blocks, or one tree block. In the
        skewed order it is one column of batches."""
        across = self.overlap if self.skewed else max(self.overlap, self.tile_rows)
        return self.block * across, self.block * self.tile_rows

    @property
    def reach(self) -> tuple[int, int]:
        """The range along x and along y."""
        return self.range, int(self.range_y)

    @property
    def area(self) -> int:
        """How many integer vectors lie within the range."""
        return (2 * self.range + 1) * (2 * self.range_y + 1)

    @property
    def widest_round(self) -> int:
        """The most candidates that the search asks for at once."""
        if self.plan.engine == "full":
            return self.area
        return max(map(len, self.plan.patterns))

    def tiles(self, width: int, height: int) -> tuple[int, int]:
        """How many tiles cover a frame, across and down."""
        return -(-width // self.tile[0]), -(-height // self.tile[1])

    def batches(self, width: int, height: int) -> tuple[int, int]:
        """How many batches cover a frame, across and down. A batch is the blocks that are searched
        together, one in each slot."""
        return -(-width // (self.block * self.overlap)), -(-height // self.block)

    @property
    def threshold_shift(self) -> int:
        """Thresholds compare cost >> this. Wavelet costs are about eight times as large as those of
        pixels, and the light filter doubles them."""
        return 3 if self.domain == "wavelet" else int(self.ignore_light)

    @property
    def beats(self) -> int:
        """Clocks that the SAD array takes for a 16x16 candidate."""
        return BLOCK // self.lanes

    def check_size(self, width: int, height: int) -> None:
        """Refuse a frame that this core cannot hold."""
        if width < 1 or height < 1:
            raise InputError(f"a frame of {width}x{height} has no pixels")
        if width > self.max_size[0] or height > self.max_size[1]:
            largest = "x".join(map(str, self.max_size))
            raise InputError(f"a frame of {width}x{height} is above the max size, {largest}")
