"""What a video standard fixes about motion."""

from dataclasses import dataclass

from mvcore_model.config import Config
from mvcore_model.spec import hevc
from mvcore_model.spec.coded import H264_PRICES, HEVC_PRICES, Prices
from mvcore_model.spec.shares import SPLITS, Split


@dataclass(frozen=True)
class Standard:
    name: str
    fraction: int  # the bits below the point in its finest vectors
    taps: tuple[int, ...]  # of its filter for half pixels
    tap_bits: int  # by which the filter's rounded sum is shifted down
    splits: tuple[Split, ...]  # that shared partitions choose from
    predicts: bool  # whether the core finds its predictor and skip vector, from final vectors
    # The taps for each quarter of a pixel, unless its samples there are means of half pixels.
    quarters: tuple[tuple[int, ...], ...] = ()
    prices: Prices = H264_PRICES  # for the coded cost

    @property
    def apron(self) -> int:
        """The pixels that the filter reads beyond the two that a sample lies between."""
        return len(self.taps) // 2 - 1


# MPEG-2 itself splits no block. With shared partitions its filter serves H.264's shapes.
MPEG2 = Standard("MPEG-2", fraction=1, taps=(1, 1), tap_bits=1, splits=SPLITS, predicts=False)
H264 = Standard(
    "H.264", fraction=2, taps=(1, -5, 20, 20, -5, 1), tap_bits=5, splits=SPLITS, predicts=True
)
# A unit of 16x16 has the shapes of a macroblock, and each further part or unit takes two bits.
# `hevc` has the rest of the standard.
HEVC = Standard(
    "HEVC",
    fraction=2,
    taps=hevc.LUMA_TAPS[2],
    tap_bits=hevc.TAP_BITS,
    splits=tuple(one._replace(bits=2 * (len(one.parts) - 1)) for one in SPLITS),
    predicts=True,
    quarters=hevc.LUMA_TAPS,
    prices=HEVC_PRICES,
)

_WITH_QUARTERS = {"h264": H264, "hevc": HEVC}


def standard_of(config: Config) -> Standard:
    """The one whose samples a core compares. Whole pixels count as MPEG-2's."""
    return _WITH_QUARTERS[config.standard] if config.subpel == "quarter" else MPEG2
