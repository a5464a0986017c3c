"""What simulating the default core costs: each build, a lockstep clock, and a 1080p frame."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from _report import Targets, run

from mvcore.video import open_clip
from mvcore_cosim import builds, lockstep
from mvcore_cosim.engine import Rtl
from mvcore_model.config import Config
from mvcore_model.host.cache import cache_dir
from mvcore_model.memory import Stalls
from mvcore_model.spec.settings import Settings
from mvcore_synth.export import core_verilog

CONFIG = Config()


@contextmanager
def timed(what: str) -> Iterator[None]:
    """Print the time that passes, and the processor time of this process and those it ends."""
    began, used = time.perf_counter(), sum(os.times()[:4])
    yield
    wall, cpu = time.perf_counter() - began, sum(os.times()[:4]) - used
    print(f"{what:<44}{wall:6.1f} s ({cpu:.1f} s of processor)")


def simulation() -> Targets:
    small = list(open_clip(None, size=(352, 240), frames=4))
    reference, current = open_clip(None, size=(1920, 1080), frames=2)
    lockstep.run(small[:2], CONFIG)  # compiles the model, and Verilator's runtime library
    verilog, warm = core_verilog(CONFIG), cache_dir()

    with tempfile.TemporaryDirectory() as cache:
        for kept in set(warm.iterdir()) - {warm / "builds"}:
            Path(cache, kept.name).symlink_to(kept)
        os.environ["MVCORE_CACHE"] = cache
        with timed("build for cocotb"):
            builds.for_cocotb(verilog, "mvcore")
        with timed("build for cocotb, with waves"):
            builds.for_cocotb(verilog, "mvcore", waves=True)
        with timed("build of the C++ harness"):
            rtl = Rtl(CONFIG)

        with timed("lockstep, 3 pairs of 352x240, stalls 0.3"):
            result = lockstep.run(small, CONFIG, stalls=Stalls(0.3))
        print(f"  {result.clocks:,} clocks, {result.mismatches} mismatches")
        began = time.perf_counter()
        with timed("rtl engine, a 1080p frame"), closing(rtl):
            rows = rtl.match(current, reference, Settings())
        seconds = time.perf_counter() - began
        print(f"  {rows['cycles'].sum():,} clocks\n")
    return {
        "the lockstep run finds no mismatch": not result.mismatches,
        "the rtl engine runs a 1080p frame in under 3 s": seconds < 3,
    }


if __name__ == "__main__":
    run([simulation])
