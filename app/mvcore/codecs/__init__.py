"""What the MPEG-2 and the H.264 encoder share."""

from typing import Literal

Codec = Literal["mpeg2", "h264"]
