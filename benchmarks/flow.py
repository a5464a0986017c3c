"""The preset `flow`, against true flow and on made-up scenes."""

from dataclasses import replace

import numpy as np

from benchmarks.clips import data, read
from benchmarks.manual import Table, section
from mvcore import Field, estimate, open_clip
from mvcore.files import flow
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.results import Frame
from mvcore_model.spec.shares import CELL
from verification.camera import covered, noisy, shifted

FLOW = PRESETS["flow"]
SUREST = 0.7
PICTURES = ("foreman", "football", "mobile", "dog", "street")


def _field(current: Frame, reference: Frame, smooth: bool = True) -> Field:
    return next(estimate([reference, current], replace(FLOW.config, smooth=smooth), FLOW.settings))


@section
def error() -> Table:
    """Equally confident pixels are taken in raster order."""
    means = {}
    for path in data("flow/*/flow10.flo"):
        current, reference = open_clip(path.parent)
        field = _field(current, reference)
        truth, (width, height) = flow.read(path, field.size), field.size
        errors = flow.errors(field, truth)
        known = ~np.isnan(errors)
        sure = field.grid("confidence").repeat(CELL, 0).repeat(CELL, 1)[:height, :width]
        ranked = errors[known][np.argsort(-sure[known].astype(int), kind="stable")]
        raw = flow.errors(_field(current, reference, smooth=False), truth)
        best = ranked[: int(SUREST * len(ranked))]
        means[path.parent.name] = [float(np.nanmean(each)) for each in (raw, ranked, best)]
    _, smooth, surest = means["**Mean**"] = np.mean([*means.values()], axis=0).tolist()
    return Table(
        ("Pair", "Before smoothing", "After", "Its most confident 70 % of pixels"),
        [(name, *row) for name, row in means.items()],
        {"the mean error is 0.68 at most": smooth <= 0.68, "0.30 for the surest": surest <= 0.3},
    )


def _moving(random: np.random.Generator, picture: Frame) -> tuple[float, float]:
    """The per cent of still cells that move, and of those of a patch that moves right by one."""
    patch = read("mobile", 1)[0][16:112, 16:112]
    current, reference = (noisy(random, covered(picture, patch, x, 96)) for x in (128, 127))
    flags = _field(current, reference).grid("moving")
    near = np.zeros_like(flags)
    near[12:24, 15:28] = True  # the patch, and the cells that it uncovers
    return 100 * flags[~near].mean(), 100 * flags[12:24, 16:28].mean()


def _shake(random: np.random.Generator, picture: Frame) -> float:
    """The global vector's largest error in eight shakes, behind an object that moves."""
    (height, width), misses = picture.shape, []
    thing = picture[::-1, ::-1][: height // 2, : width // 2]
    for truth in random.uniform(-12, 12, (8, 2)):
        x, y = random.integers(-15, 16, 2)
        current = covered(shifted(picture, *truth), thing, width // 4 + x, height // 4 + y)
        reference = covered(picture, thing, width // 4, height // 4)
        found = _field(noisy(random, current), noisy(random, reference)).statistics
        assert found
        misses.append(abs(truth - (found.mvx, found.mvy)).max())
    return max(misses)


@section
def scenes() -> Table:
    rows, targets, moves, shakes = [], {}, np.random.default_rng(0), np.random.default_rng(0)
    for name in PICTURES:
        (picture,) = read(name, 1)
        (still, patch), miss = _moving(moves, picture), _shake(shakes, picture)
        rows.append((name, still, f"{patch:.1f}", miss))
        targets[f"on {name}, 1 % of the still cells move at most"] = still <= 1
        targets[f"on {name}, 90 % of the patch's at least"] = patch >= 90
        targets[f"on {name}, the global vector is within a quarter pixel"] = miss <= 0.25
    shaken = "The global vector's largest error along an axis"
    return Table(("Picture", "Still cells that move, %", "The patch's, %", shaken), rows, targets)
