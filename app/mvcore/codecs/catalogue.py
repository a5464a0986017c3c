"""The encoder of each format, and what a format cannot hold."""

from collections.abc import Iterable

from mvcore.codecs import NAMES, Codec, h264, hevc, mpeg2
from mvcore.codecs.encoder import BaseEncoder
from mvcore_model.config import Config
from mvcore_model.errors import InputError

_ENCODERS: dict[Codec, type[BaseEncoder]] = {
    "mpeg2": mpeg2.Encoder,
    "h264": h264.Encoder,
    "hevc": hevc.Encoder,
}


def codec_for(configs: Iterable[Config]) -> Codec:
    """The oldest that can code the vectors of all these cores."""
    cores = list(configs)
    return next(codec for codec in NAMES if not any(map(_ENCODERS[codec].refusal, cores)))


def check_core(codec: Codec, config: Config) -> None:
    """Refuse a core whose results a format cannot hold."""
    if reason := _ENCODERS[codec].refusal(config):
        raise InputError(reason)


def check_size(codec: Codec, size: tuple[int, int]) -> None:
    """Refuse frames whose size a format cannot declare."""
    _ENCODERS[codec]().declaration(*size)
