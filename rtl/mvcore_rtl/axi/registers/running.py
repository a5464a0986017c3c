"""The registers that start frames, and tell what has become of them."""

from enum import IntEnum

from mvcore_model.config import Config
from mvcore_model.spec.follow import COUNT_BITS, SIDES
from mvcore_model.spec.video import FRAME_BITS
from mvcore_rtl.axi.words import Field, Register, packed

# A writer numbers its frames with so many bits.
NUMBER_BITS = 4


class Reports(IntEnum):
    """Where the writer of a frame says how far it is."""

    NOTHING = 0  # the frame is whole
    IN_REGISTER = 1
    ON_PORTS = 2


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


def built_events(config: Config) -> tuple[Field, ...]:
    built = dict.fromkeys(("dropped", "broken", "bad_video"), config.video_in)
    built["write_error"] = config.writes
    return tuple(event for event in EVENTS.fields if built.get(event.name, True))
