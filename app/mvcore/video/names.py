"""What the name of a raw file says: the size, the pixel format and the frame rate."""

import re
from fractions import Fraction
from pathlib import PurePath

from mvcore.video.layout import SUBSAMPLING, layout_of
from mvcore.video.source import Size, parse_rate
from mvcore_model.errors import InputError

NAMED_SIZES = {
    "sqcif": (128, 96),
    "qcif": (176, 144),
    "sif": (352, 240),
    "cif": (352, 288),
    "4cif": (704, 576),
    "qvga": (320, 240),
    "vga": (640, 480),
    "720p": (1280, 720),
    "1080p": (1920, 1080),
    "2160p": (3840, 2160),
}
USUAL_FORMAT = "yuv420p"

_SIZE = r"([0-9]+)[x×]([0-9]+)"
_BITS = "(8|9|10|12|14|16)"
_DEPTH = re.compile(rf"p{_BITS}(?:le|be)?|{_BITS}(?:b|bits?|le|be)")
_CHROMA = re.compile(rf"(?:yuv|i|p|cf)?({'|'.join(SUBSAMPLING)}|400)(?:p{_BITS}?(?:le|be)?)?")
_USUAL_RATES = r"15|23\.976|23\.98|24|25|29\.97|30|48|50|59\.94|60|100|120"
# Formats that a title may hold as well, as in Old_Grey_Mare or Route_422.
_EVERYDAY = re.compile(r"gr[ae]y|mono|luma|y|rgb|bgr|[0-9]+")


def has_raw_suffix(name: str) -> bool:
    suffix = PurePath(name).suffix[1:].lower()
    return suffix in ("yuv", "raw", "y", *NAMED_SIZES) or layout_of(suffix) is not None


def size_in(name: str) -> Size:
    sizes = {(int(w), int(h)) for w, h in re.findall(_SIZE, name.lower())}
    sizes = sizes or {size for word in _words(name) if (size := _named_size(word))}
    if len(sizes) != 1:
        found = "more than one" if sizes else "none"
        raise InputError(f"raw video needs a size, and its name has {found}: give --size WxH")
    return sizes.pop()


def formats_in(name: str) -> list[str | None]:
    """The pixel formats that a name may mean, the likeliest first. None is for no format at all.

    An everyday word is likely to be a format only next to the size, the depth, the rate or the
    suffix.
    """
    words = _words(name)
    depths = [match[1] or match[2] for match in map(_DEPTH.fullmatch, words) if match]
    depth = depths[-1] if depths else ""
    certain, likely, unlikely = [], [], []
    for at, word in reversed(list(enumerate(words))):
        if not (named := _format(word, depth)):
            continue
        if not _EVERYDAY.fullmatch(word):
            certain.append(named)
        elif at >= len(words) - 2 or any(map(_technical, words[max(at - 1, 0) : at + 2])):
            likely.append(named)
        else:
            unlikely.append(named)
    if certain:
        return [certain[0]]
    otherwise = _deepened(USUAL_FORMAT, depth) if depth else None
    return [*likely, otherwise, *unlikely]


def rate_in(name: str) -> Fraction | None:
    """A number with its unit, or a usual rate right after the size."""
    with_unit = r"(?<![0-9x×])([1-9][0-9]{0,3}(?:\.[0-9]+)?)[-_ ]?(?:fps|hz)(?![a-z])"
    after_size = rf"(?:[0-9][x×][0-9]+[-_@p]|(?:720|1080|2160)p[-_]?)({_USUAL_RATES})p?[-_.]"
    match = re.search(with_unit, name.lower()) or re.search(after_size, name.lower())
    return parse_rate(match[1]) if match else None


def _words(name: str) -> list[str]:
    joined = re.sub(r"(?<=[0-9])[-_ ](?=bits?(?![a-z]))", "", name.lower())  # 10-bit
    return re.findall(r"[a-z0-9×]+", joined)


def _named_size(word: str) -> Size | None:
    return NAMED_SIZES.get(re.sub(r"(?<=0p)[0-9]+$", "", word))  # 1080p50 has its rate


def _technical(word: str) -> bool:
    patterns = (f"{_SIZE}.*", _DEPTH.pattern, "[0-9]+(fps|hz)")
    return any(re.fullmatch(pattern, word) for pattern in patterns) or bool(_named_size(word))


def _format(word: str, depth: str) -> str | None:
    """The format that one word names, at `depth` unless the word has its own."""
    if match := _CHROMA.fullmatch(word):
        planar = "gray" if match[1] == "400" else f"yuv{match[1]}p"
        return word if match[2] and layout_of(word) else _deepened(planar, match[2] or depth)
    word = "gray" if word in ("grey", "mono", "luma", "y") else word
    if (layout := layout_of(word)) is None:
        return None
    return word if layout.depth > 8 else _deepened(word, depth)


def _deepened(pix_fmt: str, depth: str) -> str:
    if depth in ("", "8"):
        return pix_fmt
    return f"p0{depth}le" if pix_fmt == "nv12" else f"{pix_fmt}{depth}le"
