"""Where a clip's true flow lies, and which frame each of its files starts from."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mvcore.files import flow
from mvcore.runs.field import Pair
from mvcore.video.folder import images_in
from mvcore_model.errors import InputError


class Scene(NamedTuple):
    """The whole clip or, with `images`, one of the unrelated pairs in a folder."""

    truth: dict[int, Path]  # by frame
    images: tuple[Path, ...] = ()


def scenes_in(clip: Path) -> list[Scene]:
    files, images = _files(clip), images_in(clip) if clip.is_dir() else []
    found = _pairs(files, images) or [Scene(_by_frame(files, images))]
    if not found[0].truth:
        folder = clip if clip.is_dir() else clip.with_suffix("")
        raise InputError(f"{clip}: --truth finds no .flo file with a frame's number in {folder}")
    return found


def _files(clip: Path) -> list[Path]:
    """Those in the clip's folder, or else where Sintel, Middlebury or KITTI have them."""
    if not clip.is_dir():
        return flow.files_in(clip.with_suffix(""))
    beside = clip.resolve().parent
    apart = (beside.parent / name / clip.resolve().name for name in ("flow", "other-gt-flow"))
    found = [*map(flow.files_in, (clip, *apart))]
    found += [sorted((beside / name).glob("[!.]*.png")) for name in ("flow_occ", "flow_noc")]
    return next(filter(None, found), [])


def _pairs(files: list[Path], images: list[Path]) -> list[Scene]:
    """In such a set, an image's last number is its place in its scene. KITTI's flow has all the
    numbers of its first image, and that of FlyingChairs only the scene's."""
    scenes = defaultdict(list)
    for image in images:
        scenes[_numbers(image)[:-1]].append(image)
    pairs = []
    for path in files:
        numbers = _numbers(path)
        if path.suffix == ".png":
            two = [one for one in scenes[numbers[:-1]] if _numbers(one) >= numbers][:2]
            two = two if two and _numbers(two[0]) == numbers else []
        else:
            two = scenes[numbers] if numbers else []
        if len(two) == 2:
            pairs.append(Scene({0: path}, tuple(two)))
    return pairs


def _by_frame(files: list[Path], images: list[Path]) -> dict[int, Path]:
    """A file ends in the number of its image. mvcore's own count the frames from 0, and so do those
    of a video."""
    found: dict[int, Path] = {}
    for path in filter(_numbers, files):
        if (other := found.setdefault(_numbers(path)[-1], path)) != path:
            raise InputError(f"{path.parent}: {other.name} and {path.name} are of the same frame")
    frames = {_numbers(one)[-1]: frame for frame, one in enumerate(images) if _numbers(one)}
    if not images or (0 in found and 0 not in frames) or any(map(flow.is_ours, files[:1])):
        return found
    return {frames[number]: path for number, path in found.items() if number in frames}


def _numbers(path: Path) -> tuple[int, ...]:
    return tuple(map(int, re.findall("[0-9]+", path.stem)))


class Scorer:
    """A sink that measures each field that is in `truth`."""

    def __init__(self, clip: str) -> None:
        self.truth: dict[int, Path] = {}
        self._clip = clip
        self._means: list[float] = []

    def __call__(self, pair: Pair) -> None:
        field = pair.field
        if path := self.truth.get(field.frame):
            self._means.append(float(np.nanmean(flow.errors(field, flow.read(path, field.size)))))

    @property
    def error(self) -> float:
        """The mean end-point error, in pixels. Each frame weighs the same."""
        if not self._means:
            raise InputError(f"{self._clip}: none of the frames that were run has a .flo file")
        return float(np.mean(self._means))
