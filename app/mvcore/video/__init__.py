"""Video input: Y4M, raw samples, whatever FFmpeg decodes, folders of images, a generated scene."""

from mvcore.video.clip import Clip, open_clip
from mvcore.video.source import Picture

__all__ = ["Clip", "Picture", "open_clip"]
