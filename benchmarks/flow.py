"""The preset `flow`, against true flow, on real clips and on made-up scenes."""

from dataclasses import replace
from functools import cache
from itertools import permutations
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.clips import data, read
from benchmarks.manual import Table, section
from mvcore import Config, Field, Statistics, estimate, open_clip
from mvcore.files import flow
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.results import Frame
from mvcore_model.spec.shares import CELL
from verification.camera import covered, exposed, noisy, shifted

FLOW = PRESETS["flow"]
SUREST = 0.7
PICTURES = ("foreman", "football", "mobile", "dog", "street")
CLIPS = (*PICTURES, "bus", "cactus", "carphone", "city", "roof", "skyline")
SMALL, LARGE = "flow/*/flow10.flo", "flow/large/*/flow10.flo"
# Changes of a still scene: its gain, and the levels that are added.
LIGHTS = ((1.05, 0), (1.3, 0), (1, 8))


def _field(current: Frame, reference: Frame, config: Config = FLOW.config) -> Field:
    return next(estimate([reference, current], config, FLOW.settings, notify=lambda _: None))


def _statistics(field: Field) -> Statistics:
    assert field.statistics
    return field.statistics


@cache
def _errors(path: Path, config: Config, brighter: bool) -> np.ndarray:
    """Of the pixels that have a truth: the surest first, and equally sure ones in raster order."""
    current, reference = open_clip(path.parent)
    field = _field(current, exposed(reference, 1.2, 10) if brighter else reference, config)
    errors, (width, height) = flow.errors(field, flow.read(path, field.size)), field.size
    known = ~np.isnan(errors)
    if not config.smooth:
        return errors[known]
    sure = field.grid("confidence").repeat(CELL, 0).repeat(CELL, 1)[:height, :width]
    return errors[known][np.argsort(-sure[known].astype(int), kind="stable")]


def mean_error(pairs: str, config: Config, brighter: bool, share: float = 1) -> float:
    each = (_errors(path, config, brighter) for path in data(pairs))
    return float(np.mean([errors[: int(share * len(errors))].mean() for errors in each]))


@section
def error() -> Table:
    cores = {
        "`flow`": (FLOW.config, 1),
        "its most confident 70 % of pixels": (FLOW.config, SUREST),
        "without `--smooth`": (replace(FLOW.config, smooth=False), 1),
        "without `--ignore-light`": (replace(FLOW.config, ignore_light=False), 1),
        "`camera`": (PRESETS["camera"].config, 1),
    }
    sets = [(pairs, brighter) for pairs in (SMALL, LARGE) for brighter in (False, True)]
    rows = {
        name: [mean_error(pairs, config, brighter, share) for pairs, brighter in sets]
        for name, (config, share) in cores.items()
    }
    whole, surest, *_ = rows.values()
    head, limits = ("Small", "Small, exposed", "Large", "Large, exposed"), (0.62, 0.69, 2.9, 3.0)
    targets = {
        f"{name}: {limit} at most": found <= limit
        for name, limit, found in zip(head, limits, whole, strict=True)
    }
    targets["0.85 for camera, exposed"] = rows["`camera`"][1] <= 0.85
    targets["0.30 for the surest"] = surest[0] <= 0.3
    return Table(("Core", *head), [(name, *row) for name, row in rows.items()], targets)


def _moving(random: np.random.Generator, picture: Frame) -> tuple[float, float]:
    """The per cent of still cells that move, and of those of a patch that moves right by one."""
    patch = read("mobile", 1)[0][16:112, 16:112]
    current, reference = (noisy(random, covered(picture, patch, x, 96)) for x in (128, 127))
    flags = _field(current, reference).grid("moving")
    near = np.zeros_like(flags)
    near[12:24, 15:28] = True  # the patch, and the cells that it uncovers
    return 100 * flags[~near].mean(), 100 * flags[12:24, 16:28].mean()


def _relit(random: np.random.Generator, picture: Frame) -> float:
    """The largest per cent of cells that a change of light moves, either way round."""
    pairs = [
        (noisy(random, exposed(picture, *one), 2), noisy(random, picture, 2)) for one in LIGHTS
    ]
    fields = (_field(one, other) for pair in pairs for one, other in permutations(pair))
    return max(100 * field.rows["moving"].mean() for field in fields)


def _shake(random: np.random.Generator, picture: Frame) -> float:
    """The global vector's largest error in eight shakes, behind an object that moves."""
    (height, width), misses = picture.shape, []
    thing = picture[::-1, ::-1][: height // 2, : width // 2]
    for truth in random.uniform(-12, 12, (8, 2)):
        x, y = random.integers(-15, 16, 2)
        current = covered(shifted(picture, *truth), thing, width // 4 + x, height // 4 + y)
        reference = covered(picture, thing, width // 4, height // 4)
        found = _statistics(_field(noisy(random, current), noisy(random, reference)))
        misses.append(abs(truth - (found.mvx, found.mvy)).max())
    return max(misses)


@section
def scenes() -> Table:
    rows, targets = [], {}
    moves, lights, shakes = (np.random.default_rng(0) for _ in range(3))
    for name in PICTURES:
        (picture,) = read(name, 1)
        (still, patch), miss = _moving(moves, picture), _shake(shakes, picture)
        rows.append((name, still, f"{patch:.1f}", relit := _relit(lights, picture), miss))
        targets[f"on {name}, 1 % of the still cells move at most"] = still <= 1
        targets[f"on {name}, 90 % of the patch's at least"] = patch >= 90
        targets[f"on {name}, light moves 2 % at most"] = relit <= 2
        targets[f"on {name}, the global vector is within a quarter pixel"] = miss <= 0.25
    head = ("Picture", "Still cells that move, %", "The patch's, %", "Cells that light moves, %")
    return Table((*head, "The global vector's largest error along an axis"), rows, targets)


def _global(frames: list[Frame]) -> list[Statistics]:
    return [_statistics(field) for field in estimate(frames, FLOW, notify=lambda _: None)]


@section
def global_vector() -> Table:
    tracked = np.loadtxt(data("clips/skyline_motion.csv")[0], delimiter=",", skiprows=1)[:, 1:3]
    found = [(one.mvx, one.mvy) for one in _global(read("skyline"))]
    firsts = [read(name, 1)[0] for name in CLIPS]
    small = [np.asarray(Image.fromarray(first).resize((352, 288))) for first in firsts]
    trials = {
        "skyline: within 1.5 pixels of its tracked motion": (
            np.linalg.norm(found - tracked, axis=1) <= 1.5,
            98,
        ),
        "ordinary pairs: `valid`": (
            [one.valid for name in CLIPS for one in _global(read(name, 16, 63 * (name == "dog")))],
            95,
        ),
        "cuts: not `valid`": (
            [not _global([*pair])[0].valid for pair in permutations(small, 2)],
            95,
        ),
    }
    shares = {name: 100 * np.mean(good) for name, (good, _) in trials.items()}
    return Table(
        ("Frames", "How many", "Share, %"),
        [(name, len(good), f"{shares[name]:.1f}") for name, (good, _) in trials.items()],
        {f"{name}, in {least} %": shares[name] >= least for name, (_, least) in trials.items()},
    )
