"""An HEVC encoder: a yardstick that turns a core's units and parts into real bits.

Start reading at `slices`, which has the coder's decisions. Clauses and the names of syntax elements
are those of ITU-T H.265. What a core must know of HEVC too is in `mvcore_model.spec.hevc`.
"""

from mvcore.codecs.hevc.encoder import Encoder

__all__ = ["Encoder"]
