"""The registers that tell what is built."""

from importlib.metadata import version

from mvcore_model.config import Config
from mvcore_model.search.catalogue import SEARCHES
from mvcore_rtl.axi.words import Register, pack, packed

MAGIC = int.from_bytes(b"MVCO")
FORMAT = 1
OWN_SEARCH = 255

ID = Register("id", 0x00, "read", f'0x{MAGIC:08X}, which is "MVCO"')
VERSION = Register(
    "version",
    0x04,
    "read",
    "the release of mvcore that made the core",
    packed(
        ("patch", 8, "the release's last number"),
        ("minor", 8, "its second number"),
        ("major", 8, "its first number"),
        ("format", 8, f"the version of this register map and of the result word: {FORMAT}"),
    ),
)
BUILD = Register(
    "build",
    0x08,
    "read",
    "the core's shape",
    packed(
        (
            "search",
            8,
            ", ".join(f"{code} {name}" for code, name in enumerate(SEARCHES))
            + f", {OWN_SEARCH} a search from a file",
            lambda c: SEARCHES.index(c.search) if c.search in SEARCHES else OWN_SEARCH,
        ),
        ("range", 8, "the horizontal search range", lambda c: c.range),
        ("lanes", 8, "rows matched on each clock", lambda c: c.lanes),
        ("bus_bytes", 8, "bytes in a beat of `m_axi`", lambda c: c.bus_width // 8),
    ),
)
OPTIONS = Register(
    "options",
    0x0C,
    "read",
    "the options that are built",
    packed(
        ("inside", 1, "vectors stay inside the frame", lambda c: c.border == "inside"),
        ("staged", 1, "staged elimination", lambda c: c.eliminate == "staged"),
        ("sums", 1, "elimination by quadrant sums", lambda c: c.eliminate == "sums"),
        ("wavelet", 1, "the wavelet domain", lambda c: c.domain == "wavelet"),
        ("narrow_bands", 1, "bands of 8 bits, not 14", lambda c: c.band_bits == 8),
        ("variance_metric", 1, "the variance metric", lambda c: c.metric == "variance"),
        ("tm5_decision", 1, "the TM5 intra decision", lambda c: c.decision == "tm5"),
        ("variance_decision", 1, "the variance intra decision", lambda c: c.decision == "variance"),
        ("half_pixels", 1, "vectors are in half pixels", lambda c: c.subpel == "half"),
        ("rate_cost", 1, "a rate cost", lambda c: c.rate_cost),
        ("budgeted", 1, "a budget of candidates", lambda c: c.budgeted),
        ("symmetric", 1, "partitions into halves", lambda c: c.tiling.serial_walk),
        (
            "asymmetric",
            1,
            "partitions into a quarter and three quarters",
            lambda c: c.partitions == "all",
        ),
        ("adaptive_range", 1, "an adaptive range", lambda c: c.adaptive_range),
        ("overlap", 3, "blocks that are searched together", lambda c: c.overlap),
        ("block", 7, "the side of a tree block", lambda c: c.block),
        ("follow", 1, "the core can follow frames that are being written", lambda c: c.follow),
        ("ignore_light", 1, "frames are matched less their local mean", lambda c: c.ignore_light),
        ("video_in", 1, "the video input", lambda c: c.video_in),
        ("p010", 1, "samples have 10 bits, high in 16", lambda c: c.sample_format == "p010"),
        ("low_10", 1, "samples have 10 bits, low in 16: 10le", lambda c: c.sample_format == "10le"),
        ("hevc", 1, "quarter pixels are HEVC's, not H.264's", lambda c: c.standard == "hevc"),
    ),
)
MAX_SIZE = Register(
    "max_size",
    0x10,
    "read",
    "the largest frame",
    packed(("width", 16, "in pixels"), ("height", 16, "in pixels")),
)
OPTIONS2 = Register(
    "options2",
    0x34,
    "read",
    "more options that are built",
    packed(
        ("range_y", 8, "the vertical search range", lambda c: c.range_y),
        (
            "tile_rows",
            3,
            "rows of blocks in a tile, which sets the order of results",
            lambda c: c.tile_rows,
        ),
        ("coarse", 1, "the coarse stage", lambda c: c.coarse),
        ("burst_bytes", 9, "the most bytes in a burst", lambda c: c.burst_bytes),
        ("quarter_pixels", 1, "vectors are in quarter pixels", lambda c: c.subpel == "quarter"),
        ("satd", 1, "the fractional stage measures by SATD", lambda c: c.satd),
        ("shared", 1, "shared partitions", lambda c: c.tiling.shared),
        ("edge_split", 1, "units split at the edge of the picture", lambda c: c.tiling.serial_walk),
        ("writer", 1, "results go to memory, and there is no `m_axis`", lambda c: c.writer),
        ("wide_addresses", 1, "addresses have more than 32 bits", lambda c: c.address_width > 32),
        ("smooth", 1, "results are smoothed cells, in raster order", lambda c: c.smooth),
        ("statistics", 1, "the registers from `frame_sad` on are built", lambda c: c.statistics),
        (
            "coded_cost",
            1,
            "the coded cost: results have `skip` and `ends_block`",
            lambda c: c.coded_cost,
        ),
        ("prediction", 1, "predicted pixels leave on `m_axis_prediction`", lambda c: c.prediction),
        ("controls", 1, "`s_axis_control` takes a word for each block", lambda c: c.controls),
    ),
)


def constants(config: Config) -> dict[Register, int]:
    """The registers that identify a core, and their values."""
    major, minor, patch = (int(number) for number in version("mvcore").split(".")[:3])
    return {
        ID: MAGIC,
        VERSION: pack(VERSION.fields, major=major, minor=minor, patch=patch, format=FORMAT),
        **{word: word.describing(config) for word in (BUILD, OPTIONS, OPTIONS2)},
        MAX_SIZE: pack(MAX_SIZE.fields, width=config.max_size[0], height=config.max_size[1]),
    }
