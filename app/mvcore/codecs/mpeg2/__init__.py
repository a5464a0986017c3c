"""An MPEG-2 video encoder: a yardstick that turns vectors and decisions into real bits."""

from mvcore.codecs.mpeg2.encoder import Encoder

__all__ = ["Encoder"]
