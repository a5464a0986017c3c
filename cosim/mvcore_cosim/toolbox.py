"""The tools that the data sheet's commands use: Verilator, Icarus Verilog and FuseSoC."""

import os
import shutil
import sysconfig
from pathlib import Path

from mvcore_cosim import conda, verilator
from mvcore_cosim.verilator import Notify
from mvcore_model.host import cache


def setup_icarus(notify: Notify = None) -> Path:
    """The `iverilog` on PATH, or else conda-forge's, which is installed in the cache if need be."""
    if found := shutil.which("iverilog"):
        return Path(found)

    def install(prefix: Path) -> None:
        if notify:
            notify(f"installing conda-forge's Icarus Verilog in {prefix}")
        conda.install("Icarus Verilog", "iverilog>=12,<14", prefix)

    return cache.once(_icarus(), install) / "bin" / "iverilog"


def environment() -> dict[str, str]:
    """This process's, with those tools on its PATH."""
    own = verilator.find().environment()
    folders = own["PATH"], sysconfig.get_path("scripts"), str(_icarus() / "bin")
    return own | {"PATH": os.pathsep.join(folders)}


def _icarus() -> Path:
    return (cache.cache_dir() / "icarus").resolve()
