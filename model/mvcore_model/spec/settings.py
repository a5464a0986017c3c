"""What changes at run time. The core latches it as a frame starts."""

from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any

from mvcore_model.config import MAX_SIDE, Config, check_whole
from mvcore_model.errors import InputError
from mvcore_model.spec.video import PAGE, FrameRing
from mvcore_model.values import make_plain

MAX_THRESHOLD = 4000
MAX_LAMBDA = 255
MAX_QP = 51

# The settings that are as wide as `Config.address_width`.
ADDRESSES = ("current_address", "reference_address", "result_address", "ring_address")

_LIMIT = "adaptive, or a table with this limit"


def _setting(default: int, highest: int, doc: str, *, needs: str = "", lowest: int = 0) -> Any:
    """A field, with its limits, its meaning, and the logic without which it has no port."""
    return field(
        default=default,
        metadata={"lowest": lowest, "highest": highest, "doc": doc, "needs": needs},
    )


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The run-time settings. The engines fill in those before `new_sequence` for each frame."""

    width: int = _setting(0, MAX_SIDE, "frame width in pixels")
    height: int = _setting(0, MAX_SIDE, "frame height in pixels")
    current_address: int = _setting(0, 2**64 - 1, "byte address of the current frame")
    current_stride: int = _setting(0, 2**16 - 1, "bytes from row to row of the current frame")
    reference_address: int = _setting(0, 2**64 - 1, "byte address of the reference frame")
    reference_stride: int = _setting(0, 2**16 - 1, "bytes from row to row of the reference frame")
    band_stride: int = _setting(0, 2**32 - 1, "bytes from band to band", needs="wavelet")
    result_address: int = _setting(0, 2**64 - 1, "byte address of the results", needs="writer")
    new_sequence: int = _setting(0, 1, "forget the vectors and thresholds of earlier frames")

    l1: int = _setting(100, 2**16 - 1, "stop below this first cost", needs=_LIMIT)
    l2: int = _setting(1000, 2**16 - 1, "search simply below this first cost", needs=_LIMIT)
    l3: int = _setting(2000, 2**16 - 1, "lower the threshold below this cost", needs=_LIMIT)
    l4: int = _setting(3000, 2**16 - 1, "raise the threshold above this cost", needs=_LIMIT)
    delta: int = _setting(100, MAX_THRESHOLD, "step of a block's threshold", needs="adaptive")
    first_threshold: int = _setting(
        1000, MAX_THRESHOLD, "every block's threshold in a new sequence", needs="adaptive"
    )
    lambda_: int = _setting(
        0, MAX_LAMBDA, "weight of a vector's bits in its cost", needs="rate_cost"
    )
    budget: int = _setting(
        32, 1023, "most candidates for a block or part", needs="budgeted", lowest=1
    )
    split_cost: int = _setting(32, 2**16 - 1, "charge for cutting a unit", needs="partitions")
    range_adapts: int = _setting(1, 1, "whether parts' ranges are narrowed", needs="adaptive_range")
    spread_threshold: int = _setting(
        256 * 256,
        2**24 - 1,
        "most variance × 256 of a variance vector",
        needs="variance metric",
    )
    intra_bias: int = _setting(
        0,
        2**24 - 1,
        "added to the error, towards intra",
        needs="variance decision",
    )
    moving_threshold: int = _setting(
        288,
        2**14 - 1,
        "most SAD at zero of 64 still pixels",
        needs="smooth or statistics",
    )
    qp: int = _setting(27, MAX_QP, "the encoder's quantisation parameter", needs="coded_cost")

    video_width: int = _setting(0, MAX_SIDE, "the video's width; 0 for no video", needs="video_in")
    video_height: int = _setting(0, MAX_SIDE, "the video's height", needs="video_in")
    ring_address: int = _setting(0, 2**64 - 1, "byte address of the video's ring", needs="video_in")

    def __post_init__(self) -> None:
        make_plain(self)
        for setting in fields(self):
            limits = setting.metadata
            value = getattr(self, setting.name)
            check_whole(setting.name.rstrip("_"), value, limits["lowest"], limits["highest"])

    def check(self, config: Config) -> None:
        """Refuse a setting that would have no effect, because its logic is not built."""
        built = widths(config)
        for setting in fields(self):
            if setting.name not in built and getattr(self, setting.name) != setting.default:
                name, needs = setting.name.rstrip("_"), setting.metadata["needs"]
                raise InputError(f"the setting {name} needs a core built with: {needs}")
        for name in ADDRESSES:
            check_whole(name, getattr(self, name), 0, 2**config.address_width - 1)
        if config.video_in:
            self._check_video(config)

    def _check_video(self, config: Config) -> None:
        ring = FrameRing(config)
        if self.video_width or self.video_height:
            config.check_size(self.video_width, self.video_height)
        if self.ring_address % PAGE or self.ring_address % 2**32 > ring.highest:
            raise InputError(
                f"ring_address must be a multiple of {PAGE} from which {ring.size} bytes cross no "
                f"multiple of 4 GB, not {self.ring_address:#x}"
            )


@cache
def widths(config: Config) -> dict[str, int]:
    """The settings that this core has, and the bits of each."""
    built = {
        "": True,
        "wavelet": config.domain == "wavelet",
        "writer": config.writer,
        "video_in": config.video_in,
        "adaptive": config.search == "adaptive",
        _LIMIT: config.search == "adaptive",
        "rate_cost": config.rate_cost,
        "coded_cost": config.coded_cost,
        "budgeted": config.budgeted,
        "partitions": config.partitions != "none",
        "adaptive_range": config.adaptive_range,
        "variance metric": config.metric == "variance",
        "variance decision": config.decision == "variance",
        "smooth or statistics": config.marks,
    }
    highest = {
        setting.name: setting.metadata["highest"]
        for setting in fields(Settings)
        if built[setting.metadata["needs"]] or setting.name in config.plan.settings
    }
    highest["width"], highest["height"] = config.max_size
    if config.video_in:
        highest["video_width"], highest["video_height"] = config.max_size
    highest |= {name: 2**config.address_width - 1 for name in ADDRESSES if name in highest}
    return {name: value.bit_length() for name, value in highest.items()}
