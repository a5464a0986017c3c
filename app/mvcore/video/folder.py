"""Which files of a folder are its frames, and in which order."""

import re
from collections import Counter
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Any

from mvcore.video.source import Notify
from mvcore_model.errors import InputError

IMAGES = {".png", ".jpg", ".jpeg", ".bmp", ".pgm", ".ppm", ".pnm", ".tif", ".tiff", ".webp"}

_MOVE = "keep only frames in the folder"
_COUNTER = r"([0-9]+)"
# A minus is a sign only where it cannot be a hyphen.
_DECIMAL = r"((?:(?<![^_= ])-)?[0-9]+(?:[.,][0-9]+)?(?:e-[0-9]{1,3}(?![0-9]))?)"
# Counters with dots between them, as in 1.9 and 1.10, or in a date.
_DOTTED = r"[0-9]\.[0-9]+0(?![0-9])|[0-9]\.[0-9]+\.[0-9]"


def images_in(folder: Path) -> list[Path]:
    """In the order of their numbers: 2 before 10, and 0.25 before 0.5. Hidden files are passed
    over."""
    paths = [p for p in sorted(folder.iterdir()) if p.suffix.lower() in IMAGES and p.name[0] != "."]
    return _ordered(paths, _reading(paths, lambda _: None))


def frames_in(folder: Path, notify: Notify) -> list[Path]:
    """A folder's images, if their names make them one series."""
    paths = images_in(folder)
    if not paths:
        raise InputError("it is a folder with no images in it")
    _check_series(paths)
    number = _reading(paths, notify)
    numbers = [_pieces(path.stem, number)[1::2] for path in paths]
    if len(paths) > 1 and not any(numbers):
        notify(f"its names have no numbers, so {paths[0].name} comes before {paths[1].name}")
    elif gap := _first_gap(numbers):
        before, after = paths[gap - 1].name, paths[gap].name
        notify(f"frames are missing between {before} and {after}, which are taken as neighbours")
    return paths


def _reading(paths: list[Path], notify: Notify) -> str:
    """The pattern by which the numbers in these names are read."""
    counted, measured = (_ordered(paths, number) for number in (_COUNTER, _DECIMAL))
    if counted == measured:
        return _COUNTER
    dotted = any(re.search(_DOTTED, path.stem) for path in paths)
    chosen, other = (counted, measured) if dotted else (measured, counted)
    first, later = next(pair for pair in zip(chosen, other, strict=True) if pair[0] != pair[1])
    notify(
        f"the numbers in its names are read as {'counters' if dotted else 'decimals'}, so "
        f"{first.name} comes before {later.name}; whole numbers would leave no doubt"
    )
    return _COUNTER if dotted else _DECIMAL


def _ordered(paths: list[Path], number: str) -> list[Path]:
    return sorted(paths, key=lambda path: _pieces(path.name, number))


def _pieces(name: str, number: str) -> tuple[Any, ...]:
    """Text and numbers, in turns."""
    pieces = enumerate(re.split(number, name.lower()))
    return tuple(Decimal(piece.replace(",", ".")) if at % 2 else piece for at, piece in pieces)


def _check_series(paths: list[Path]) -> None:
    """The names of a series differ only in their numbers. A mask or a picture of flow has other
    words, or the number of a frame."""
    forms = {path: re.sub(_DECIMAL, "#", path.stem.lower()) for path in paths}
    counts = Counter(forms.values())
    usual = max(counts, key=lambda form: (counts[form], "#" in form, -len(form)))
    if len(counts) > 1 and not _is_labelled(paths, counts):
        frame = next(path for path in paths if forms[path] == usual)
        odd = next(path for path in paths if forms[path] != usual)
        raise InputError(f"{odd.name} is not named like the frames, such as {frame.name}: {_MOVE}")
    seen: dict[object, Path] = {}
    for path in paths:
        key = _pieces(path.stem, _COUNTER), _pieces(path.stem, _DECIMAL)
        if (twin := seen.setdefault(key, path)) != path:
            raise InputError(f"{twin.name} and {path.name} are the same frame by name: {_MOVE}")


def _is_labelled(paths: list[Path], forms: Counter[str]) -> bool:
    """Whether each name has words of its own: left and right, 001_a and 001_b, or a number and
    then a hash."""
    most, starts = max(forms.values()), {form.partition("#")[0] for form in forms}
    if not any("#" in form for form in forms):
        return True
    if len(starts) > 1 or forms.keys() & {*starts, f"{min(starts)}#"}:
        return False
    counted = {_pieces(path.stem, _COUNTER)[1] for path in paths}
    return most == 1 or (2 * most < len(paths) and len(counted) == len(paths))


def _first_gap(numbers: list[tuple[Decimal, ...]]) -> int | None:
    """Where one number counts the frames: the first after a step that is wider than the others.
    Every fifth frame, or time stamps with some jitter, have none."""
    varying = [column for column in zip(*numbers, strict=False) if len(set(column)) > 1]
    if len(varying) != 1:
        return None
    steps = [abs(after - before) for before, after in pairwise(varying[0])]
    least = min(filter(None, steps))
    return next((at for at, step in enumerate(steps, 1) if 2 * step > 3 * least), None)
