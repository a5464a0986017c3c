"""Which files of a folder are its frames."""

import re
from pathlib import Path

IMAGES = {".png", ".jpg", ".jpeg", ".bmp", ".pgm", ".ppm", ".pnm", ".tif", ".tiff", ".webp"}


def images_in(folder: Path) -> list[Path]:
    """In numeric order, so that `2.png` comes before `10.png`. Hidden files are passed over."""
    paths = (p for p in folder.iterdir() if p.suffix.lower() in IMAGES and p.name[0] != ".")
    return sorted(paths, key=_numeric)


def _numeric(path: Path) -> list[str | int]:
    pieces = re.split(r"([0-9]+)", path.name.lower())
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]
