"""An MPEG-2 video encoder: a yardstick that turns vectors and decisions into real bits."""

from mvcore.mpeg2.encoder import CodedPicture, Encoder
from mvcore.mpeg2.headers import GOP
from mvcore.mpeg2.macroblocks import Planes

__all__ = ["GOP", "CodedPicture", "Encoder", "Planes"]
