"""The frame rate of coded video, by its time stamps."""

from fractions import Fraction

import av

_NO_TIMESTAMPS = 0x80  # FFmpeg's AVFMT_NOTIMESTAMPS


def stated_rate(video: av.VideoStream) -> Fraction | None:
    """For a bare stream or an image that states no rate, FFmpeg makes one up."""
    return video.guessed_rate if _has_stamps(video) or video.codec_context.framerate else None


def other_rate(video: av.VideoStream, stamps: list[int | None]) -> Fraction | None:
    """The mean rate, if the stamps give one, and it is not the stated one."""
    times = {stamp for stamp in stamps if stamp is not None}
    # Stamps repeat in files that were joined end to end.
    if not _has_stamps(video) or not video.time_base or len(times) < max(len(stamps), 2):
        return None
    intervals, seconds = len(times) - 1, (max(times) - min(times)) * video.time_base
    stated = stated_rate(video)
    # Each stamp is rounded to the time base, and a camera's clock is a little off.
    if stated and abs(seconds - intervals / stated) < video.time_base + seconds / 500:
        return None
    return (intervals / seconds).limit_denominator(1001) or None


def _has_stamps(video: av.VideoStream) -> bool:
    kind = video.container.format
    bare = kind.flags & _NO_TIMESTAMPS
    return not bare and not kind.name.endswith(("_pipe", "image2"))
