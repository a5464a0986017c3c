"""The page of `mvcore profile`."""

from itertools import cycle, islice
from math import prod
from pathlib import Path
from typing import Any

from mvcore import profiling
from mvcore.design import Design
from mvcore.report import PALETTE, render
from mvcore.report.album import ERROR_GAIN, Album
from mvcore.summary import Summary
from mvcore.video import Clip
from mvcore_model.host.tomlfile import dumps
from mvcore_model.spec.config import frame_blocks
from mvcore_model.spec.results import row_of


def write(
    path: Path,
    clip: Clip,
    design: Design,
    engine: str,
    summary: Summary,
    figures: dict[str, Any],
    album: Album,
) -> None:
    modes = design.config.plan.modes
    data = {
        "size": clip.size,
        "first": design.first_frame(clip.start),
        "modes": modes,
        "palette": list(islice(cycle(PALETTE), max(len(modes), len(PALETTE)))),
        "columns": row_of(design.config).names,
        "flowScale": album.flow_scale,
        "errorGain": ERROR_GAIN,
        "sadScale": max(1, round(3 * figures["sad"] / summary.totals["pixels"])),
        "blockArea": prod(design.config.reported(clip.size)) / frame_blocks(clip.size),
        "cycles": figures["cycles"],
        "histograms": [sorted(summary.modes.get(mode, {}).items()) for mode in modes],
        "formats": {
            name: {"blocks": frame_blocks(size), "bound": design.bound(size)}
            for name, size in profiling.FORMATS.items()
        },
        "timeline": album.timeline,
        "pages": album.pages(),
    }
    render(
        "profile.html",
        path,
        name=Path(clip.name).name or clip.name,
        design=design,
        engine=engine,
        figures=figures,
        tables=profiling.tables(figures),
        stride=album.stride,
        toml=dumps(design.config, design.settings),
        data=data,
    )
