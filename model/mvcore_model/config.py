"""What is built. The model and the RTL both take one `Config`."""

from dataclasses import dataclass
from typing import Any

from mvcore_model.errors import InputError
from mvcore_model.search.catalogue import plan_of
from mvcore_model.search.plan import Plan

BLOCK = 16
MAX_RANGE = 64
MAX_SIDE = 8192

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
    "subpel": ("none", "half"),
    "rate_cost": (False, True),
    "budgeted": (False, True),
    "bus_width": (64, 128, 256),
}


def blocks_in(pixels: int) -> int:
    """How many blocks cover a side of a frame."""
    return -(-pixels // BLOCK)


def check_whole(name: str, value: object, lowest: int, highest: int) -> None:
    """Refuse anything but a whole number within limits."""
    if type(value) is not int or not lowest <= value <= highest:
        raise InputError(f"{name} must be a whole number from {lowest} to {highest}, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class Config:
    """The options of one core. An option that is off costs no logic.

    `rate_cost` and `budgeted` build the logic behind the settings `lambda_` and `budget`.
    """

    search: str = "adaptive"
    range: int = 7
    lanes: int = 4
    border: str = "edge"
    eliminate: str = "none"
    domain: str = "pixel"
    band_bits: int = 14
    metric: str = "sad"
    decision: str = "none"
    subpel: str = "none"
    rate_cost: bool = False
    budgeted: bool = False
    bus_width: int = 64
    max_size: tuple[int, int] = (1920, 1088)

    def __post_init__(self) -> None:
        check_whole("range", self.range, 1, MAX_RANGE)
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            if type(value) is not type(choices[0]) or value not in choices:
                listed = ", ".join(map(str, choices))
                raise InputError(f"{name} must be one of {listed}, not {value!r}")
        if not isinstance(self.max_size, tuple | list) or len(self.max_size) != 2:
            raise InputError(f"max_size must be a width and a height, not {self.max_size!r}")
        for side in self.max_size:
            check_whole("each side of max_size", side, 1, MAX_SIDE)
        object.__setattr__(self, "max_size", tuple(self.max_size))
        if self.plan.needs_budget:
            object.__setattr__(self, "budgeted", True)
        self._refuse_conflicts()

    def _refuse_conflicts(self) -> None:
        wavelet = self.domain == "wavelet"
        conflicts = {
            "full search takes no budget: it is the best of all candidates": (
                self.search == "full" and self.budgeted
            ),
            "elimination cannot run with the variance metric, which needs every candidate whole": (
                self.eliminate != "none" and self.metric == "variance"
            ),
            "sums elimination needs the pixel domain: its bound does not hold for mixed bands": (
                wavelet and self.eliminate == "sums"
            ),
            "half pixels need the pixel domain: the bands are not interpolated": (
                wavelet and self.subpel != "none"
            ),
            "the variance metric and decisions need the pixel domain: they measure pixels": (
                wavelet and self.moments
            ),
            "band_bits applies only to the wavelet domain": (
                not wavelet and self.band_bits != Config.band_bits
            ),
        }
        for reason, holds in conflicts.items():
            if holds:
                raise InputError(reason)

    @property
    def plan(self) -> Plan:
        """What the search asks of the other stages."""
        return plan_of(self.search, self.range)

    @property
    def moments(self) -> bool:
        """Whether the matcher sums differences and their squares beside the SAD."""
        return self.metric == "variance" or self.decision != "none"

    @property
    def level_shift(self) -> int:
        """Thresholds compare cost >> this: wavelet costs are about eight times as large."""
        return 3 if self.domain == "wavelet" else 0

    @property
    def beats(self) -> int:
        """Clocks that the matcher takes for a whole candidate."""
        return BLOCK // self.lanes

    def check_size(self, width: int, height: int) -> None:
        """Refuse a frame that this core cannot hold."""
        if width < 1 or height < 1:
            raise InputError(f"a frame of {width}x{height} has no pixels")
        if width > self.max_size[0] or height > self.max_size[1]:
            largest = "x".join(map(str, self.max_size))
            raise InputError(f"a frame of {width}x{height} is above the max size, {largest}")
