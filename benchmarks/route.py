"""Routes designs, keeps their figures in routed.csv, and writes the tables that rest on it.

A route takes minutes, and is cached until the Verilog changes.
"""

import csv
import sys
from argparse import ArgumentParser
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.__main__ import main as run_sections
from mvcore import Config
from mvcore_cosim.lifting import RtlLifting
from mvcore_model.host.files import whole
from mvcore_model.spec.presets import PRESETS, Preset
from mvcore_rtl.lifting import Lifting
from mvcore_synth import flow

FILE = Path(__file__).with_name("routed.csv")
COUNTS = ("lut4", "ff", "bram", "dsp")
COLUMNS = {"design": str, "seed": int, "device": str, **dict.fromkeys(COUNTS, int)}
COLUMNS |= {"fmax_mhz": float, "clocks": int}

# By design: its preset, its device and its bus.
CORES = {name: (preset, preset.device, "axi") for name, preset in PRESETS.items()}
CORES["hd-bare"] = PRESETS["hd"], PRESETS["hd"].device, "stream"
CORES["hd-xc7"] = PRESETS["hd"], "xc7", "axi"
CORES["hd-gowin"] = PRESETS["hd"], "gw2a-18", "axi"
CORES["hd-nexus"] = PRESETS["hd"], "lifcl-40-9", "axi"


def _with(name: str, *options: str) -> Preset:
    more: dict[str, Any] = dict.fromkeys(options, True)
    return replace(PRESETS[name], config=replace(PRESETS[name].config, **more))


CORES["camera"] = _with("camera", "video_in", "writer"), PRESETS["camera"].device, "axi"
CORES["camera-nexus"] = CORES["camera"][0], "lifcl-40-9", "axi"
CORES["h264-all"] = _with("h264", "prediction", "follow", "controls"), "ecp5-85f-8", "axi"

LIFTING_DEVICE, TOO_WIDE = "ecp5-85f-8", "lifting-2064"
LIFTINGS = {
    "lifting-720": Config(domain="wavelet", max_size=(720, 576)),
    "lifting-720-8": Config(domain="wavelet", band_bits=8, max_size=(720, 576)),
    "lifting-2048": Config(domain="wavelet", max_size=(2048, 1080)),
    TOO_WIDE: Config(domain="wavelet", max_size=(2064, 1080)),
}

Route = dict[str, Any]


def routes() -> dict[tuple[str, int], Route]:
    """By design and seed. A figure that was not measured is None."""
    rows: list[Route] = [
        {name: kind(row[name]) if row[name] else None for name, kind in COLUMNS.items()}
        for row in csv.DictReader(FILE.read_text("utf-8").splitlines())
    ]
    return {(row["design"], row["seed"]): row for row in rows}


def keep(route: Route) -> None:
    rows = routes() | {(route["design"], route["seed"]): route}
    with whole(FILE) as new, new.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows.values())


def measure(design: str, seed: int) -> Route:
    if design in CORES:
        preset, device, bus = CORES[design]
        return vars(flow.synthesize(preset.config, preset.settings, device, seed, bus=bus))
    config = LIFTINGS[design]
    if design == TOO_WIDE:
        return vars(flow.count(Lifting(config), LIFTING_DEVICE))
    with closing(RtlLifting(config)) as simulation:
        simulation.lift(np.zeros(config.max_size[::-1], np.uint8))
    return vars(flow.route(Lifting(config), LIFTING_DEVICE, seed)) | {"clocks": simulation.clocks}


def main(arguments: list[str]) -> int:
    known = [*CORES, *LIFTINGS]
    parser = ArgumentParser(prog="python -m benchmarks.route", description=__doc__)
    parser.add_argument("designs", nargs="*", default=known, help=f"of {', '.join(known)}")
    parser.add_argument("--seeds", nargs="+", type=int, help="by default, those in the file")
    asked = parser.parse_args(arguments)
    if unknown := set(asked.designs) - set(known):
        parser.error(f"no design {min(unknown)}: there are {', '.join(known)}")
    for design in asked.designs:
        for seed in asked.seeds or [seed for name, seed in routes() if name == design] or [1]:
            print(f"routing {design} with seed {seed}", flush=True)
            route = measure(design, seed) | {"design": design, "seed": seed}
            keep(route)
            print(route["critical_path"] or "it is only synthesized", flush=True)
    return run_sections(["routed"])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
