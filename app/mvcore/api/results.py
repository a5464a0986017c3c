"""What `profile` and `compare` give. The names are those of the commands' JSON."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

from mvcore.api.inputs import Name
from mvcore.files.protection import protect
from mvcore.runs import table
from mvcore_model.host.files import whole


@dataclass(frozen=True)
class Clocks:
    """For a block. `total` is that of all blocks."""

    mean: float
    p99: int
    max: int
    total: int


@dataclass(frozen=True)
class Mode(Clocks):
    share: float  # of the picture


@dataclass(frozen=True)
class SlowestFrame:
    frame: int
    mean: float  # clocks a block


@dataclass(frozen=True)
class Profile:
    """The figures of activity are None unless they were asked for."""

    frames: int
    blocks: int
    sad: int
    psnr: float
    points: float
    work: float
    intra: float
    at_limit: float
    cycles: Clocks
    bound: float
    slowest_frame: SlowestFrame
    utilisation: float
    modes: dict[str, Mode]
    stages: dict[str, float]
    coarse: int | None
    fractional: float | None
    bytes_per_block: float
    parts: dict[str, dict[str, float]]
    fps: float
    clock_mhz: dict[str, dict[str, float]]
    compensate: float | None
    preset: str | None
    busy: dict[str, dict[str, float]]
    limit: str
    toggles_per_block: float | None = None
    ram_reads_per_block: float | None = None
    ram_writes_per_block: float | None = None
    activity: dict[str, dict[str, float]] | None = None
    skip: float | None = None  # with the coded cost

    @classmethod
    def of(cls, figures: dict[str, Any]) -> Self:
        cycles = dict(figures["cycles"])
        typed: dict[str, Any] = figures | {
            "bound": cycles.pop("bound"),
            "cycles": Clocks(**cycles),
            "slowest_frame": SlowestFrame(**figures["slowest_frame"]),
            "modes": {name: Mode(**mode) for name, mode in figures["modes"].items()},
        }
        return cls(**{one.name: typed[one.name] for one in fields(cls) if one.name in typed})


@dataclass(frozen=True)
class Compared:
    """One design on one clip. A column that was not asked for is None."""

    clip: str
    design: str
    frames: int
    sad: int
    psnr: float
    loss: float
    points: float
    work: float
    cycles_mean: float
    cycles_max: int
    cycles_bound: float
    at_limit: float
    bd_rate: float | None = None
    bd_psnr: float | None = None
    lut4: int | None = None
    ff: int | None = None
    bram: int | None = None
    dsp: int | None = None
    fmax_mhz: float | None = None
    fps_1080p: float | None = None
    epe: float | None = None
    anchor_loss: float | None = None
    bytes_per_block: float | None = None
    gates: int | None = None
    ram_bits: int | None = None
    toggles_per_block: float | None = None
    ram_reads_per_block: float | None = None
    ram_writes_per_block: float | None = None


@dataclass(frozen=True)
class Comparison:
    """A row for each clip and design; then, for several clips, each design's mean over them."""

    rows: list[Compared]
    _whole: table.Comparison = field(repr=False)

    def save(self, path: Name) -> None:
        """Write the table as .csv or .json, a plot as .png, .svg or .pdf, or a page as .html."""
        from mvcore.files.report.compare import writer

        path = Path(path)
        protect(self._whole.inputs, [path])
        kinds = {".csv": "table", ".json": "table", ".html": "page"}
        write = writer(kinds.get(path.suffix.lower(), "plot"), path)
        with whole(path) as partial:
            write(self._whole, partial)
