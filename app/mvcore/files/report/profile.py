"""The page of `mvcore profile`."""

from itertools import cycle, islice
from math import prod
from pathlib import Path
from typing import Any

from mvcore.files.report import PALETTE, render
from mvcore.files.report.album import ERROR_GAIN, Album
from mvcore.runs.design import Design
from mvcore.runs.summary import FORMATS, STAGES, Summary
from mvcore.video import Clip
from mvcore_model.host.tomlfile import dumps
from mvcore_model.spec.results import added_columns, row_of
from mvcore_model.tiling import frame_blocks

_MEASURES = {
    "toggles": "toggles",
    "register_toggles": "of registers",
    "ram_reads": "RAM reads",
    "ram_writes": "RAM writes",
}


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
        "blockArea": prod(design.config.tiling.reported(clip.size)) / frame_blocks(clip.size),
        "cycles": figures["cycles"],
        "histograms": [sorted(summary.modes.get(mode, {}).items()) for mode in modes],
        "formats": {
            name: {"blocks": frame_blocks(size), "bound": design.bound(size)}
            for name, size in FORMATS.items()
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
        tables=tables(figures),
        stride=album.stride,
        added=tuple(added_columns(design.config)),
        toml=dumps(design.config, design.settings),
        data=data,
    )


def tables(figures: dict[str, Any]) -> dict[str, list[list[str]]]:
    """A profile as text, for the terminal and the page alike. Each table's first row heads it."""
    cycles = figures["cycles"]
    modes = [
        [
            mode,
            f"{seen['share']:.1%}",
            f"{seen['mean']:.1f}",
            str(seen["max"]),
            f"{seen['total'] / cycles['total']:.1%}",
        ]
        for mode, seen in figures["modes"].items()
    ]
    stages = [
        [f"{stage}: {STAGES[stage]}", f"{clocks:.1f}", f"{clocks / cycles['mean']:.1%}"]
        for stage, clocks in figures["stages"].items()
    ]
    busy = [
        [stage, f"{own['clocks']:.1f}", f"{own['share']:.1%}"]
        for stage, own in figures["busy"].items()
    ]
    rates = [
        [name, f"{mhz['mean']:.1f}", f"{mhz['bound']:.1f}"]
        for name, mhz in figures["clock_mhz"].items()
    ]
    sizes = [
        [size, f"{part['share']:.1%}", f"{part['utilisation']:.0%}"]
        for size, part in figures["parts"].items()
    ]
    by_size = [["part", "of the picture", "of the array in use"], *sizes]
    return {
        "busy": [["stage", "busy clocks a block", "of all clocks"], *busy],
        "modes": [["mode", "of the picture", "mean", "max", "of all clocks"], *modes],
        "stages": [["in the integer stage", "a block", "of all clocks"], *stages],
        **({"parts": by_size} if len(sizes) > 1 else {}),
        "rates": [[f"MHz for {figures['fps']:g} frames/s", "by the mean", "by the bound"], *rates],
        **({"activity": _activity(figures["activity"])} if "activity" in figures else {}),
    }


def _activity(stages: dict[str, dict[str, float]]) -> list[list[str]]:
    whole = {measure: sum(one[measure] for one in stages.values()) for measure in _MEASURES}
    rows = [
        [stage, *(f"{counts[measure]:,.0f}" for measure in _MEASURES)]
        for stage, counts in (stages | {"all": whole}).items()
    ]
    return [["activity a block", *_MEASURES.values()], *rows]
