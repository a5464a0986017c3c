"""An MPEG-2 video encoder: a yardstick that turns vectors and decisions into real bits."""

from mvcore.codec.encoder import CodedPicture
from mvcore.codec.planes import Planes
from mvcore.mpeg2.encoder import Encoder
from mvcore.mpeg2.headers import GOP

__all__ = ["GOP", "CodedPicture", "Encoder", "Planes"]
