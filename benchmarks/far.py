"""Long range: what the presets lose to full search at range 64, in dB."""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from benchmarks.clips import read, summary
from benchmarks.manual import Table, section
from mvcore import Config, estimate
from mvcore.studies.estimation import EngineName
from mvcore_model.spec.coarse import SIDE, Scan
from mvcore_model.spec.presets import PRESETS

FULL = Config(search="full", range=64, lanes=16)
COMPARED = ("hd", "uhd", "hd-far", "uhd-far")
JUMP = (-50, 37)


class Run(NamedTuple):
    clip: str
    start: int = 0
    frames: int | None = None
    distance: int = 1

    def psnr(self, config: Config) -> float:
        run = summary(self.clip, self.frames, config, start=self.start, distance=self.distance)
        return run["psnr"]

    def __str__(self) -> str:
        options = {name: getattr(self, name) for name in self._field_defaults}
        flags = [f"--{name} {n}" for name, n in options.items() if n != self._field_defaults[name]]
        return f"{self.clip} `{' '.join(flags)}`" if flags else self.clip


def _losses(*runs: Run) -> tuple[Table, float]:
    """The table, and the mean of `uhd-far`."""
    losses = {
        run: [run.psnr(FULL) - run.psnr(PRESETS[name].config) for name in COMPARED] for run in runs
    }
    means = [fmean(column) for column in zip(*losses.values(), strict=True)]
    rows: list[tuple[object, ...]] = [(run, *row) for run, row in losses.items()]
    rows.append(("**Mean**", *(f"{mean:.3f}" for mean in means)))
    return Table(("Clip and options", *(f"`{name}`" for name in COMPARED)), rows), means[-1]


@section
def quality() -> Table:
    """`hierarchical` was tuned on these."""
    table, loss = _losses(
        Run("street", frames=8),
        Run("street", frames=8, distance=4),
        Run("dog", start=63, frames=8),
        Run("football", frames=30),
        Run("football", frames=30, distance=3),
        Run("foreman"),
    )
    return table._replace(targets={"uhd-far loses at most 0.25 dB": loss <= 0.25})


@section
def unseen() -> Table:
    table, _ = _losses(
        Run("bus", frames=30, distance=3),
        Run("carphone", frames=30),
        Run("mobile"),
        Run("city", frames=16, distance=4),
        Run("cactus", frames=12, distance=4),
        Run("roof", frames=8),
        Run("street", start=30, frames=8),
        Run("dog", start=100, frames=8),
    )
    return table


def _found(engine: EngineName) -> float:
    """Of the blocks whose match is in the frame, the per cent that find a jump with no history."""
    (reference,) = read("dog", 1, start=63)
    current, (height, width) = np.roll(reference, np.negative(JUMP), (1, 0)), reference.shape
    (field,) = estimate([reference, current], PRESETS["uhd-far"].config, engine=engine)
    x, y = field.rows["x"] + JUMP[0], field.rows["y"] + JUMP[1]
    rows = field.rows[(x >= 0) & (x + 16 <= width) & (y >= 0) & (y + 16 <= height)]
    return 100 * float(np.mean((rows["mvx"] == JUMP[0]) & (rows["mvy"] == JUMP[1])))


@section
def jump() -> Table:
    model, rtl = _found("model"), _found("rtl")
    targets = {f"the RTL finds a jump by {JUMP} in 95 % of the blocks": rtl >= 95}
    head = ("Found by the model, %", "By the RTL, %")
    return Table(head, [(f"{model:.1f}", f"{rtl:.1f}")], targets)


@section
def array() -> Table:
    scans = {name: Scan(PRESETS[name].config) for name in ("hd-far", "uhd-far")}
    rows = [
        (f"`{name}`", scan.run, scan.run * SIDE**2, scan.clocks) for name, scan in scans.items()
    ]
    return Table(("Preset", "Vectors a clock", "Differences a clock", "Clocks a block"), rows)
