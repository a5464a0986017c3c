"""An MPEG-2 video encoder: a yardstick that turns vectors and decisions into real bits."""

from mvcore.codecs.encoder import CodedPicture
from mvcore.codecs.mpeg2.encoder import Encoder
from mvcore.codecs.mpeg2.headers import GOP
from mvcore.codecs.planes import Planes

__all__ = ["GOP", "CodedPicture", "Encoder", "Planes"]
