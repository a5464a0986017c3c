"""Runs modules of cocotb tests in one simulation."""

from pathlib import Path

import numpy as np

from mvcore_cosim import builds, simulator
from mvcore_model.config import Config
from mvcore_model.host import tomlfile
from mvcore_synth.export import top_verilog

SHELL = "frame_cases,register_cases,abort_cases"

QUICK = {"search": "three-step", "range": 1, "max_size": (160, 80)}
# Every block takes the same clocks, which are fewer than its fetch.
STARVED = Config(
    **QUICK,
    overlap=2,
    subpel="half",
    decision="tm5",
    rate_cost=True,
    sample_format="p010",
    bus_width=32,
)


def check(verilog, modules, **environment):
    """Fail if any test of these modules does. Its log is then in the captured output."""
    program = builds.for_cocotb(verilog, "mvcore")
    environment["COCOTB_REWRITE_ASSERTION_FILES"] = "*_cases.py"  # not all of Numba as well
    paths = [Path(__file__).parent, Path(__file__).parents[2]]
    with simulator.Cocotb(program, "mvcore", modules, paths=paths, environment=environment) as run:
        try:
            run.finish()
        finally:
            print((run.folder / "log").read_text())


def check_core(folder, modules, config, settings, frames, only=""):
    """Run the cases whose names match `only` on the core's shell, with some frames."""
    np.save(folder / "clip.npy", frames)
    (folder / "core.toml").write_text(tomlfile.dumps(config, settings))
    check(
        top_verilog(config, settings, "axi"),
        modules,
        CONFIG=str(folder / "core.toml"),
        CLIP=str(folder / "clip.npy"),
        COCOTB_TEST_FILTER=only,
    )
