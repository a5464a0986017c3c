"""Which files of a folder are its frames, and in which order."""

import re
from decimal import Decimal
from pathlib import Path

from mvcore.video.source import Notify

IMAGES = {".png", ".jpg", ".jpeg", ".bmp", ".pgm", ".ppm", ".pnm", ".tif", ".tiff", ".webp"}

_COUNTER = r"([0-9]+)"
# A minus is a sign only where it cannot be a hyphen.
_DECIMAL = r"((?:(?<![^_= ])-)?[0-9]+(?:[.,][0-9]+)?(?:e-[0-9]{1,3}(?![0-9]))?)"
# Counters with dots between them, as in 1.9 and 1.10, or in a date.
_DOTTED = r"[0-9]\.[0-9]+0(?![0-9])|[0-9]\.[0-9]+\.[0-9]"


def images_in(folder: Path, notify: Notify = lambda _: None) -> list[Path]:
    """In the order of their numbers: 2 before 10, and 0.25 before 0.5. Hidden files are passed
    over."""
    paths = [p for p in sorted(folder.iterdir()) if p.suffix.lower() in IMAGES and p.name[0] != "."]
    counted, measured = (_ordered(paths, number) for number in (_COUNTER, _DECIMAL))
    if counted == measured:
        return counted
    dotted = any(re.search(_DOTTED, path.stem) for path in paths)
    chosen, other = (counted, measured) if dotted else (measured, counted)
    first, later = next(pair for pair in zip(chosen, other, strict=True) if pair[0] != pair[1])
    notify(
        f"the numbers in its names are read as {'counters' if dotted else 'decimals'}, so "
        f"{first.name} comes before {later.name}; whole numbers would leave no doubt"
    )
    return chosen


def _ordered(paths: list[Path], number: str) -> list[Path]:
    def key(path: Path) -> list[str | Decimal]:
        pieces = enumerate(re.split(number, path.name.lower()))
        return [Decimal(piece.replace(",", ".")) if at % 2 else piece for at, piece in pieces]

    return sorted(paths, key=key)
