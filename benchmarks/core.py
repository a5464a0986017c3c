"""The default core's clocks, and the model's time and memory: for docs/performance.md."""

import os
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

import av
import numpy as np
from _report import Targets, clip_path, run, table

from mvcore import Config, Settings, estimate, open_clip
from mvcore.studies.estimation import EngineName
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.tiling import BLOCK
from mvcore_model.timing.bound import bound

HD = (1920, 1080)
SPEED_RANGE = 16
SPEED_RUNS = 7
COMPILE_RUNS = 3
RELEASE = "871395f"
PACKAGES = ("app", "cosim", "synth", "rtl", "model")


def _rows(frames: list[Frame], config: Config, engine: EngineName) -> Rows:
    return np.concatenate([field.rows for field in estimate(frames, config, engine=engine)])


def clocks() -> Targets:
    """Both engines on football and on 1080p noise, beside the bound."""
    football = list(open_clip(clip_path("football")))
    noise = list(np.random.default_rng(0).integers(0, 256, (3, *HD[::-1]), np.uint8))
    figures, equal = {}, True
    for search in ("adaptive", "full"):
        config, means = Config(search=search), []
        for frames in (football, noise):
            model, rtl = _rows(frames, config, "model"), _rows(frames, config, "rtl")
            equal &= np.array_equal(model, rtl)
            means.append(float(rtl["cycles"].mean()))
        figures[search] = (*means, bound(config, Settings(), HD))
    table(
        ("Search", "Football", "1080p noise", "1080p bound"),
        [(f"`{search}`", *row) for search, row in figures.items()],
    )
    return {
        "the engines agree on every block's vector, SAD and clocks": equal,
        "noise stays within the bound": all(noisy <= most for _, noisy, most in figures.values()),
        "adaptive's bound is at most 220": figures["adaptive"][2] <= 220,
        "adaptive takes at most 150 clocks on football": figures["adaptive"][0] <= 150,
        "full takes at most 930 clocks": max(figures["full"]) <= 930,
    }


def _mestimate(frames: list[Frame]) -> int:
    """Run FFmpeg's exhaustive search on one thread. Gives the number of vectors that it found."""
    (height, width), graph = frames[0].shape, av.filter.Graph()
    graph.threads = 1
    source = graph.add_buffer(width=width, height=height, format="yuv420p", time_base=Fraction(1))
    search = graph.add("mestimate", f"method=esa:mb_size={BLOCK}:search_param={SPEED_RANGE}")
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


def speed() -> Targets:
    """Searches a second of processor time; the model's include its timing and the PSNR.

    A shared machine's speed swings by half, so the programs take turns and each keeps its best.
    """
    frames = list(open_clip(clip_path("football")))
    config = Config(search="full", range=SPEED_RANGE)
    _rows(frames[:2], config, "model")  # compiles
    programs = {
        "mvcore's model": lambda: len(_rows(frames, config, "model")),
        "FFmpeg's `mestimate`": lambda: _mestimate(frames),
    }
    rates = dict.fromkeys(programs, 0.0)
    for name, search in [*programs.items()] * SPEED_RUNS:
        began = time.process_time()
        rates[name] = max(rates[name], search() / (time.process_time() - began))
    ours, theirs = rates.values()
    table(
        ("Program", "Searches a second", "Ratio"),
        [(n, round(r), r / theirs) for n, r in rates.items()],
    )
    return {"the model is at least 5 times as fast as mestimate": ours >= 5 * theirs}


def _first_run_seconds(checkout: Path) -> float:
    """The processor time of `mvcore estimate --frames 2`, with nothing compiled yet."""
    packages = os.pathsep.join(str(checkout / name) for name in PACKAGES)
    program = "from mvcore.cli import main; main()"
    with TemporaryDirectory() as cache:
        before = os.times()
        subprocess.run(
            [sys.executable, "-c", program, "estimate", "--frames", "2"],
            env=os.environ | {"PYTHONPATH": packages, "MVCORE_CACHE": cache},
            check=True,
            capture_output=True,
        )
        after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def compiling() -> Targets:
    """The first run, beside that of the first release, which git must know. They take turns, and
    each keeps its best."""
    root = Path(__file__).parents[1]
    archive = subprocess.run(["git", "archive", RELEASE, *PACKAGES], cwd=root, capture_output=True)
    if archive.returncode:
        print(f"skipped compiling: git has no commit {RELEASE}\n")
        return {}
    with TemporaryDirectory() as release:
        subprocess.run(["tar", "-x", "-C", release], input=archive.stdout, check=True)
        turns = [
            [_first_run_seconds(at) for at in (root, Path(release))] for _ in range(COMPILE_RUNS)
        ]
    ours, theirs = map(float, np.min(turns, axis=0))
    table(("Version", "First run, s"), [("this one", ours), (RELEASE, theirs)])
    return {"the first run takes no longer than the release's": ours <= theirs}


def _peak_megabytes(engine: str, frames: int) -> float:
    """Of `mvcore estimate` on the generated scene at 1080p, with its simulator."""
    program = (
        "import resource as r, sys\n"
        "from mvcore.cli import main\n"
        "try: main()\n"
        "finally: print(sum(r.getrusage(w).ru_maxrss for w in (r.RUSAGE_SELF, r.RUSAGE_CHILDREN)))"
    )
    options = ["--size", "1920x1080", "--frames", str(frames), "--engine", engine]
    # A child's peak starts at its parent's size, so a small shell stands between them.
    command = ["sh", "-c", '"$@"; exit', "sh", sys.executable, "-c", program, "estimate", *options]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return int(output.split()[-1]) / (2**20 if sys.platform == "darwin" else 2**10)


def memory() -> Targets:
    runs = {"model": 20, "rtl": 3}
    for engine in runs:
        _peak_megabytes(engine, 2)  # a compiler's memory is not the run's
    peaks = {e: [_peak_megabytes(e, n * frames) for n in (1, 10)] for e, frames in runs.items()}
    table(
        ("Engine", "Frames", "Peak, MB", "With ten times the frames"),
        [(engine, runs[engine], *map(round, both)) for engine, both in peaks.items()],
    )
    return {
        "1080p takes under 1 GB": all(max(both) < 1024 for both in peaks.values()),
        "ten times the frames take under 5 % more": all(b < 1.05 * a for a, b in peaks.values()),
    }


if __name__ == "__main__":
    run([clocks, speed, compiling, memory])
