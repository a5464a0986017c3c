"""What the MPEG-2, the H.264 and the HEVC encoder share."""

from typing import Literal

from mvcore_model.errors import InputError

Codec = Literal["mpeg2", "h264", "hevc"]

# From the oldest on. Each can code the vectors of every core that the one before can.
NAMES: dict[Codec, str] = {"mpeg2": "MPEG-2", "h264": "H.264", "hevc": "HEVC"}


def check_codec(codec: object) -> None:
    """None stands for one that is not chosen."""
    if codec not in (None, *NAMES):
        raise InputError(f"codec must be mpeg2, h264 or hevc, not {codec!r}")
