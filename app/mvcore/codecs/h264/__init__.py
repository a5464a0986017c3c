"""An H.264 encoder: a yardstick that turns quarter pixels and partitions into real bits.

Start reading at `slices`, which has the coder's decisions. Clauses and the names of syntax elements
are those of ITU-T H.264.
"""

from mvcore.codecs.h264.encoder import Encoder
from mvcore.codecs.quarters import lambda_for

__all__ = ["Encoder", "lambda_for"]
