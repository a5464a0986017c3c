"""The one description of the registers and of the result word.

The RTL, the C header, the exported bench and the manual's tables are all made from it.
"""

from dataclasses import fields, replace
from enum import IntEnum
from importlib.metadata import version
from itertools import chain

from mvcore_model.config import Config
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.follow import COUNT_BITS, SIDES
from mvcore_model.spec.settings import Settings, widths
from mvcore_model.spec.video import FRAME_BITS, PAGE, FrameRing
from mvcore_model.spec.video import RESULT_BYTES as RESULT_BYTES
from mvcore_model.tiling import BLOCK
from mvcore_rtl.axi.words import WORD_BITS, Field, Register, Setting, packed

MAGIC = int.from_bytes(b"MVCO")
FORMAT = 1
ADDRESS_BITS = 8
OWN_SEARCH = 255

# The `mode` of the word that closes the packet of an aborted frame.
ABORTED = 255

# A writer numbers its frames with so many bits.
NUMBER_BITS = 4


class Reports(IntEnum):
    """Where the writer of a frame says how far it is."""

    NOTHING = 0  # the frame is whole
    IN_REGISTER = 1
    ON_PORTS = 2


def pack(layout: tuple[Field, ...], /, **values: int) -> int:
    """A word with these fields set."""
    by_name = {field.name: field for field in layout}
    return sum((value << by_name[n].low) & by_name[n].mask for n, value in values.items())


def unpack(layout: tuple[Field, ...], word: int) -> dict[str, int]:
    return {field.name: field.of(word) for field in layout}


# Every field is a C integer at its own alignment, so a DMA fills an array of plain structs.
RESULT = packed(
    ("x", 16, "the block's left column, in pixels"),
    ("y", 16, "its top row"),
    ("mvx", 16, "the vector, to the right: in the core's unit: pixels, half or quarter pixels"),
    ("mvy", 16, "the vector, downwards"),
    ("sad", 32, "the SAD at the vector, or its SATD or coded cost, without the rate"),
    ("w", 8, "the block's width"),
    ("h", 8, "its height"),
    ("mode", 8, f"how the search ended; {ABORTED} marks the word that closes an aborted frame"),
    ("intra", 8, "1 to code the block as intra; 0 in a core with no decision"),
    signed=("mvx", "mvy"),
)
# The fields that options add take the upper bits of `sad`. Each has the same place in every core.
SAD = next(field for field in RESULT if field.name == "sad")
SMOOTH_FIELDS = (
    Field("confidence", 84, 8, "how well the cells around agree, and are trusted, from 0 to 255"),
    Field("moving", 92, 1, "1 if the cell moves"),
)
CODED_FIELDS = (
    Field(
        "skip", 94, 1, "1 if the vector is the skip vector, and no luma residual is worth sending"
    ),
    Field("ends_block", 95, 1, "1 if this is the macroblock's last part"),
)
_SHARE = "the cell's share of its part's SAD or SATD, before smoothing"
RESULT_BITS = 8 * RESULT_BYTES

# The values of the fields that a core's `result` stream may lack.
IMPLIED = {"w": BLOCK, "h": BLOCK, "intra": 0, "spare": 0}


def divided_sad(*, smooth: bool, coded_cost: bool) -> tuple[Field, ...]:
    """The fields that lie in the bits of `sad`, from the lowest up."""
    added, top = SMOOTH_FIELDS * smooth + CODED_FIELDS * coded_cost, SAD.low + SAD.width
    starts = [field.low for field in added] + [top]
    divided = [SAD._replace(width=starts[0] - SAD.low, doc=_SHARE if smooth else SAD.doc)]
    for field, following in zip(added, starts[1:], strict=True):
        end = field.low + field.width
        divided += [field, Field("spare", end, following - end, "0")]
    return tuple(field for field in divided if field.width)


def result_word(config: Config) -> tuple[Field, ...]:
    sad = divided_sad(smooth=config.smooth, coded_cost=config.coded_cost)
    return tuple(chain.from_iterable(sad if one == SAD else (one,) for one in RESULT))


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
CONTROL = Register(
    "control",
    0x14,
    "write",
    "commands",
    packed(
        ("start", 1, "queue a frame with the present settings"),
        ("new_sequence", 1, "with `start`: forget the vectors and thresholds of earlier frames"),
        ("abort", 1, "drop the running and the queued frame; the next starts a new sequence"),
        (
            "current_reports",
            2,
            "with `start`: 0 if the current frame is whole, 1 if its writer reports in "
            "`current_written`, 2 if on the ports",
        ),
        ("current_number", NUMBER_BITS, "with `start`: the number that its writer gives it"),
        ("reference_reports", 2, "with `start`: as `current_reports`, for the reference"),
        ("reference_number", NUMBER_BITS, "with `start`: as `current_number`, for the reference"),
    ),
)
STATUS = Register(
    "status",
    0x18,
    "read",
    "what the core is doing; 0 when it is idle",
    packed(
        ("running", 1, "a frame has begun and its last result has not been taken, or written"),
        ("queued", 1, "a frame waits to begin, and the settings are locked"),
        ("aborting", 1, "an abort waits for the bursts in flight"),
    ),
)
EVENTS = Register(
    "events",
    0x1C,
    "read, write 1 to clear",
    "what has happened; all but the first two are errors",
    packed(
        ("done", 1, "a frame's last result was taken, or its last write was answered"),
        ("aborted", 1, "an abort has finished: no burst is in flight"),
        ("read_error", 1, "a read got SLVERR or DECERR; the frame goes on, with that data"),
        ("overrun", 1, "a start or a setting was ignored, because a frame was queued"),
        ("bad_size", 1, "a start was ignored: the width or height is 0 or above `max_size`"),
        (
            "bad_address",
            1,
            "a start was ignored: an address or stride is unaligned or too large, a frame's rows "
            "or bands would overlap, or a frame or the results would end above the last address",
        ),
        ("bad_setting", 1, "a start was ignored: another setting is outside its limits"),
        ("write_error", 1, "a write got SLVERR or DECERR; the frame goes on"),
        ("dropped", 1, "a frame of the video was dropped: the core or the memory was behind"),
        ("broken", 1, "a frame of the video was too short or too long, or had a misplaced `tlast`"),
        ("bad_video", 1, "a frame of the video was ignored: its settings are outside their limits"),
    ),
)
IRQ_ENABLE = Register(
    "irq_enable", 0x20, "read, write", "the bits of `events` that raise `irq`; none after reset"
)
FRAMES = Register("frames", 0x24, "read", "frames done since reset, modulo 65536")
CLOCKS = Register("clocks", 0x28, "read", "clocks that the last frame took")
MEMORY_STALLS = Register(
    "memory_stalls", 0x2C, "read", "of those, the ones on which the search waited for pixels"
)
RESULT_STALLS = Register(
    "result_stalls",
    0x30,
    "read",
    "of those, the ones on which a result waited for `tready`, or for room in the writer",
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
VECTOR = Register(
    "frame_vector",
    0xA4,
    "read",
    "its global vector, in the core's unit",
    packed(("mvx", 16, "to the right"), ("mvy", 16, "downwards"), signed=("mvx", "mvy")),
)
STATISTICS = (
    Register("frame_sad", 0x90, "read", "the total `sad` of the last frame that is done"),
    Register("frame_sad_high", 0x94, "read", "its bits from 32 up"),
    Register("frame_zero_sad", 0x98, "read", "that frame's total SAD at (0, 0)"),
    Register("frame_zero_sad_high", 0x9C, "read", "its bits from 32 up"),
    Register("frame_moving", 0xA0, "read", "how many of its results move"),
    VECTOR,
    Register("frame_valid", 0xA8, "read", "1 if enough of the picture agrees on that vector"),
)
REPORT = packed(
    ("rows", COUNT_BITS, "how many rows of that frame are in memory, from the top"),
    ("number", NUMBER_BITS, "the frame that the writer is at. The seven before it are whole"),
)
REPORTS = tuple(
    Register(f"{side}_written", offset, "write", f"how far the {side} frame's writer is", REPORT)
    for side, offset in zip(SIDES, (0xE0, 0xE4), strict=True)
)
VIDEO_PAIR = Register(
    "video_pair",
    0xB0,
    "read",
    "the last pair of the video that is done. Frames count from 0 at reset, dropped ones too",
    packed(("number", FRAME_BITS, "its current frame"), ("reference", FRAME_BITS, "the other")),
)
VIDEO_STATUS = Register(
    "video_status",
    0xB4,
    "read",
    "more about the video",
    packed(
        ("dropped", FRAME_BITS, "frames that were dropped or broken since reset, modulo 65536"),
        ("slot", 2, "the slot of the ring that has that pair's current frame, and its results"),
    ),
)
VIDEO = VIDEO_PAIR, VIDEO_STATUS
FOLLOWING = tuple(field for field in CONTROL.fields if field.name.startswith(SIDES))

FIXED = (
    *(ID, VERSION, BUILD, OPTIONS, MAX_SIZE, CONTROL, STATUS, EVENTS, IRQ_ENABLE),
    *(FRAMES, CLOCKS, MEMORY_STALLS, RESULT_STALLS, OPTIONS2, *STATISTICS),
    *VIDEO,
    *REPORTS,
)

# The register of each field of `Settings`.
SETTING_OFFSETS = {
    "width": 0x40,
    "height": 0x44,
    "current_address": 0x48,
    "current_stride": 0x4C,
    "reference_address": 0x50,
    "reference_stride": 0x54,
    "band_stride": 0x58,
    "l1": 0x5C,
    "l2": 0x60,
    "l3": 0x64,
    "l4": 0x68,
    "delta": 0x6C,
    "first_threshold": 0x70,
    "lambda_": 0x74,
    "budget": 0x78,
    "split_cost": 0x7C,
    "range_adapts": 0x80,
    "spread_threshold": 0x84,
    "intra_bias": 0x88,
    "moving_threshold": 0x8C,
    "result_address": 0xC0,
    "qp": 0xD0,
    "video_width": 0xE8,
    "video_height": 0xEC,
    "ring_address": 0xF0,
}
# Those of the bits from 32 up.
HIGH_OFFSETS = {"result_address": 0xC4, "current_address": 0xC8, "reference_address": 0xCC}
HIGH_OFFSETS |= {"ring_address": 0xF4}


def all_settings(config: Config) -> list[Setting]:
    """Every setting, built or not. An offset is the same in every core."""
    largest = dict(zip(("width", "height"), config.max_size, strict=True))
    stored = [setting for setting in fields(Settings) if setting.name != "new_sequence"]
    registers = []
    for setting in stored:
        about = setting.metadata
        is_size, is_address = setting.name in largest, setting.name.endswith(("address", "stride"))
        step = max(config.bus_width // 8, RESULT_BYTES * (setting.name == "result_address"))
        registers.append(
            Setting(
                setting.name.rstrip("_"),
                SETTING_OFFSETS[setting.name],
                "read, write",
                about["doc"],
                port=setting.name,
                needs=about["needs"],
                lowest=1 if is_size else about["lowest"],
                highest=min(largest.get(setting.name, about["highest"]), 2**WORD_BITS - 1),
                step=step if is_address else 1,
                error="bad_size" if is_size else "bad_address" if is_address else "bad_setting",
            )
        )
    registers = [_of_video(config, one) if one.needs == "video_in" else one for one in registers]
    registers += [_high(config, setting) for setting in registers if setting.port in HIGH_OFFSETS]
    return sorted(registers, key=lambda setting: setting.offset)


def _of_video(config: Config, setting: Setting) -> Setting:
    width, height = config.max_size
    highest = {"video_width": width, "video_height": height}.get(setting.port)
    step = 1 if highest else PAGE
    return replace(
        setting, error="bad_video", step=step, highest=highest or FrameRing(config).highest
    )


def _high(config: Config, address: Setting) -> Setting:
    return replace(
        address,
        name=f"{address.name}_high",
        offset=HIGH_OFFSETS[address.port],
        doc=f"the bits of {address.name} from {WORD_BITS} up",
        needs=", ".join(filter(None, (address.needs, f"address_width above {WORD_BITS}"))),
        highest=2 ** (config.address_width - WORD_BITS) - 1,
        step=1,
        low=WORD_BITS,
    )


def built_settings(config: Config) -> list[Setting]:
    return [each for each in all_settings(config) if widths(config).get(each.port, 0) > each.low]


def built_events(config: Config) -> tuple[Field, ...]:
    built = dict.fromkeys(("dropped", "broken", "bad_video"), config.video_in)
    built["write_error"] = config.writes
    return tuple(event for event in EVENTS.fields if built.get(event.name, True))


def unbuilt(config: Config) -> list[Register | Field]:
    """The registers and fields that are always 0 in this core, because their logic is left out."""
    values = constants(config)
    flags = ((flag, values[word]) for word in (OPTIONS, OPTIONS2) for flag in word.fields)
    return [
        *(flag for flag, value in flags if flag.width == 1 and not flag.of(value)),
        *(event for event in EVENTS.fields if event not in built_events(config)),
        *(() if config.video_in else VIDEO),
        *(() if config.video_in else VIDEO_PAIR.fields + VIDEO_STATUS.fields),
        *(() if config.follow else REPORTS),
        *(() if config.follow else REPORT + FOLLOWING),
        *(() if config.statistics else STATISTICS),
        *(() if config.statistics else VECTOR.fields),
        *(field for field in RESULT if field.name == "intra" and config.decision == "none"),
    ]


def constants(config: Config) -> dict[Register, int]:
    """The registers that identify a core, and their values."""
    major, minor, patch = (int(number) for number in version("mvcore").split(".")[:3])
    return {
        ID: MAGIC,
        VERSION: pack(VERSION.fields, major=major, minor=minor, patch=patch, format=FORMAT),
        **{word: word.describing(config) for word in (BUILD, OPTIONS, OPTIONS2)},
        MAX_SIZE: pack(MAX_SIZE.fields, width=config.max_size[0], height=config.max_size[1]),
    }
