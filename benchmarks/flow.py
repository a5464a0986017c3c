"""The preset `flow`, for docs/flow.md. The pairs with true flow are in $MVCORE_DATA/flow."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from _measure import routed, seconds_a_frame
from _report import NoClips, Targets, clip_path, run, table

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


def _pairs() -> Iterator[tuple[str, Frame, Frame, flow.Flow]]:
    folders = sorted(Path(os.environ.get("MVCORE_DATA", "-"), "flow").glob("*/"))
    if not folders:
        raise NoClips("there are no pairs in $MVCORE_DATA/flow")
    for folder in folders:
        with open_clip(folder) as clip:
            truth = flow.read(folder / "flow10.flo", clip.size)
            first, second = clip
        yield folder.name, first, second, truth


def error() -> Targets:
    """Equally confident pixels are taken in raster order."""
    names, means = [], []
    for name, current, reference, truth in _pairs():
        field = _field(current, reference)
        errors, (width, height) = flow.errors(field, truth), field.size
        known = ~np.isnan(errors)
        sure = field.grid("confidence").repeat(CELL, 0).repeat(CELL, 1)[:height, :width]
        ranked = errors[known][np.argsort(-sure[known].astype(int), kind="stable")]
        raw = flow.errors(_field(current, reference, smooth=False), truth)
        names.append(name)
        means.append([np.nanmean(raw), ranked.mean(), ranked[: int(SUREST * len(ranked))].mean()])
    _, smooth, surest = mean = np.mean(means, axis=0)
    rows = zip([*names, "Mean"], np.array([*means, mean]).tolist(), strict=True)
    table(("Pair", "Before smoothing", "After", "Its surest 70 %"), [(n, *row) for n, row in rows])
    return {"the mean error is 0.68 at most": smooth <= 0.68, "0.30 for the surest": surest <= 0.3}


def _pictures() -> Iterator[tuple[str, Frame]]:
    for name in PICTURES:
        with open_clip(clip_path(name)) as clip:
            yield name, next(iter(clip))


def moving() -> Targets:
    """A patch of mobile, 96 pixels square, moves right by one over each clip's first frame."""
    random, rows = np.random.default_rng(0), []
    patch = dict(_pictures())["mobile"][16:112, 16:112]
    for name, picture in _pictures():
        frames = [noisy(random, covered(picture, patch, x, 96)) for x in (128, 127)]
        flags = _field(frames[0], frames[1]).grid("moving")
        near = np.zeros_like(flags)
        near[12:24, 15:28] = True  # the patch, and the cells that it uncovers
        rows.append((name, 100 * flags[~near].mean(), 100 * flags[12:24, 16:28].mean()))
    table(("Picture", "Still cells that move, %", "The patch's, %"), rows)
    return {
        "1 % of the still cells move at most": max(row[1] for row in rows) <= 1,
        "90 % of the patch's at least": min(row[2] for row in rows) >= 90,
    }


def shake() -> Targets:
    """Eight shakes of up to 12 pixels for each picture, behind a quarter of another that moves."""
    random, rows = np.random.default_rng(0), []
    for name, picture in _pictures():
        (height, width), misses = picture.shape, []
        thing = picture[::-1, ::-1][: height // 2, : width // 2]
        for truth in random.uniform(-12, 12, (8, 2)):
            x, y = random.integers(-15, 16, 2)
            current = covered(shifted(picture, *truth), thing, width // 4 + x, height // 4 + y)
            reference = covered(picture, thing, width // 4, height // 4)
            found = _field(noisy(random, current), noisy(random, reference)).statistics
            assert found
            misses.append(abs(truth - (found.mvx, found.mvy)).max())
        rows.append((name, float(np.mean(misses)), float(max(misses))))
    table(("Picture", "Mean error of the worse axis", "Largest"), rows)
    return {"the global vector is within a quarter pixel": max(row[2] for row in rows) <= 0.25}


def speed() -> Targets:
    seconds = seconds_a_frame(list(open_clip(clip_path("street"), frames=8)), FLOW)
    table(("Preset", "Seconds for a 1080p frame of street"), [("`flow`", f"{seconds:.3f}")])
    return {}


def seeds() -> Targets:
    reports = routed(FLOW)
    return {
        "flow does 1080p60 with each seed": all((r.fps_1080p or 0) >= 60 for r in reports),
        "flow is within 36,000 LUT4": all(r.lut4 <= 36_000 for r in reports),
    }


if __name__ == "__main__":
    run([error, moving, shake, speed, seeds])
