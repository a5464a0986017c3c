"""The processor time and the memory that mvcore's own tools take."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from fractions import Fraction
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from unittest.mock import patch

import av
import numpy as np

from benchmarks.clips import read
from benchmarks.manual import Table, section
from mvcore import Config, Settings, estimate, open_clip
from mvcore_cosim import builds, lockstep
from mvcore_cosim.engine import Rtl
from mvcore_model.config import MAX_RANGE, MAX_SIDE
from mvcore_model.host.cache import cache_dir
from mvcore_model.memory import Stalls
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.results import Frame
from mvcore_model.tiling import BLOCK
from mvcore_rtl.axi.shell import Shell
from mvcore_synth.export import core_verilog
from mvcore_synth.verilog import to_verilog

HD = PRESETS["hd"].config
FULL = Config(search="full", range=16)
ESTIMATE = (sys.executable, "-m", "mvcore", "estimate", "--preset", "hd")
LARGEST = Config(
    search="predictive",
    range=MAX_RANGE,
    lanes=16,
    metric="variance",
    decision="variance",
    subpel="half",
    rate_cost=True,
    bus_width=256,
    max_size=(MAX_SIDE, MAX_SIDE),
)


def _now() -> float:
    """The processor time of this process, and of those that it has ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def seconds_of(work: Callable[..., object], *arguments: object, **keywords: object) -> float:
    began = _now()
    work(*arguments, **keywords)
    return _now() - began


@contextmanager
def _cache_without(folder: str) -> Iterator[None]:
    warm = cache_dir()
    with TemporaryDirectory() as cache, patch.dict(os.environ, MVCORE_CACHE=cache):
        for kept in set(warm.iterdir()) - {warm / folder}:
            Path(cache, kept.name).symlink_to(kept)
        yield


@section
def steps() -> Table:
    small = list(open_clip(None, size=(352, 240), frames=4))
    reference, current = open_clip(None, size=(1920, 1080), frames=2)
    lockstep.run(small[:2], HD)  # compiles the model, and Verilator's runtime library
    verilog, seconds = core_verilog(HD), {}

    def lockstep_run() -> None:
        assert not lockstep.run(small, HD, stalls=Stalls(0.3)).mismatches

    def one_frame() -> None:
        with closing(Rtl(HD)) as rtl:
            rtl.match(current, reference, Settings())

    with _cache_without("numba"):
        first = seconds_of(subprocess.check_output, [*ESTIMATE, "--frames", "2"])
        seconds["The first run, which compiles the model"] = first
    with _cache_without("builds"):
        seconds["Build for cocotb"] = seconds_of(builds.for_cocotb, verilog, "mvcore")
        seconds["The same with `--waves`"] = seconds_of(
            builds.for_cocotb, verilog, "mvcore", waves=True
        )
        seconds["The C++ harness, after that"] = seconds_of(lambda: Rtl(HD).close())
        seconds["Lockstep run of three pairs of 352×240, with stalls"] = seconds_of(lockstep_run)
        seconds["A 1080p frame in the `rtl` engine"] = frame = seconds_of(one_frame)
    export = seconds_of(lambda: to_verilog(Shell(LARGEST, Settings()), "mvcore"))
    seconds["Export of the largest core: 16 lanes, variance, half pixels, 8192×8192"] = export
    targets = {"the rtl engine runs a 1080p frame in under 3 s": frame < 3}
    targets["the largest core exports in under a minute"] = export < 60
    rows = [(step, f"{s:.1f}" if s < 10 else round(s)) for step, s in seconds.items()]
    return Table(("Step", "Seconds"), rows, targets)


@section
def model() -> Table:
    frames = read("street", 16)

    def a_frame(name: str) -> float:
        fields = estimate(frames, PRESETS[name].config, PRESETS[name].settings)
        return median(seconds_of(lambda: next(fields).psnr) for _ in frames[1:])

    names = ("hd", "uhd", "hd-far", "uhd-far", "h264", "h265", "flow")
    seconds = {name: a_frame(name) for name in names}
    limits = {"uhd-far": 0.15, "h264": 0.3, "h265": 0.5}
    return Table(
        (f"`{name}`" for name in seconds),
        [[f"{each:#.2g} s" for each in seconds.values()]],
        {f"the model of {n} does a frame in {s} s": seconds[n] <= s for n, s in limits.items()},
    )


def _mestimate(frames: list[Frame]) -> int:
    """Run FFmpeg's exhaustive search on one thread. Gives the number of vectors that it found."""
    (height, width), graph = frames[0].shape, av.filter.Graph()
    graph.threads = 1
    source = graph.add_buffer(width=width, height=height, format="yuv420p", time_base=Fraction(1))
    search = graph.add("mestimate", f"method=esa:mb_size={BLOCK}:search_param={FULL.range}")
    graph.link_nodes(source, search, graph.add("buffersink")).configure()
    vectors = 0
    for number, luma in enumerate(frames):
        planes = np.vstack([luma, np.full((height // 2, width), 128, np.uint8)])
        picture = av.VideoFrame.from_ndarray(planes, format="yuv420p")
        picture.pts = number
        graph.push(picture)
        if number:  # the filter holds one frame back
            vectors += len(graph.pull().side_data["MOTION_VECTORS"])  # type: ignore[arg-type]
    return vectors


@section
def ffmpeg() -> Table:
    """A shared machine's speed swings by half, so the two take turns and each keeps its best."""

    def searched(frames: list[Frame]) -> int:
        return sum(len(field.rows) for field in estimate(frames, FULL))

    frames, rates = read("football"), dict.fromkeys((searched, _mestimate), 0.0)
    for search in [*rates] * 7:
        began = _now()
        rates[search] = max(rates[search], search(frames) / (_now() - began))
    ours, theirs = rates.values()
    return Table(
        ("The model's searches a second", "Times as many as FFmpeg's"),
        [(int(round(ours, -2)), f"{ours / theirs:.1f}")],
        {"the model is at least 5 times as fast as mestimate": ours >= 5 * theirs},
    )


def _peak_megabytes(engine: str, frames: int) -> float:
    """Of `mvcore estimate` on the generated scene at 1080p, with its simulator."""
    program = (
        "import resource as r, sys\n"
        "from mvcore.cli import main\n"
        "try: main()\n"
        "finally: print(sum(r.getrusage(w).ru_maxrss for w in (r.RUSAGE_SELF, r.RUSAGE_CHILDREN)))"
    )
    options = ["--preset=hd", "--size=1920x1080", f"--frames={frames}", f"--engine={engine}"]
    # A child's peak starts at its parent's size, so a small shell stands between them.
    command = ["sh", "-c", '"$@"; exit', "sh", sys.executable, "-c", program, "estimate", *options]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return int(output.split()[-1]) / (2**20 if sys.platform == "darwin" else 2**10)


@section
def memory() -> Table:
    runs = {"model": 20, "rtl": 3}
    for engine in runs:
        _peak_megabytes(engine, 2)  # a compiler's memory is not the run's
    peaks = {e: [_peak_megabytes(e, n * frames) for n in (1, 10)] for e, frames in runs.items()}
    targets = {
        "1080p takes under 1 GB": all(max(both) < 1024 for both in peaks.values()),
        "ten times the frames take under 5 % more": all(b < 1.05 * a for a, b in peaks.values()),
    }
    rows = [(f"`{engine}`", runs[engine], *map(round, both)) for engine, both in peaks.items()]
    return Table(("Engine", "Frames", "Peak, MB", "With ten times the frames"), rows, targets)
