import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from app.reading import names
from app.videos import coded, noise
from mvcore.cli import interrupts
from mvcore.runs.summary import Summary


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupted_run_leaves_nothing(spawn, folder, ending):
    def hear_a_hang_up():  # the suite itself may run under nohup
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    command = "estimate", "--frames", "999999", "-o", "v.json", "--overlay", "o.mp4"
    process = spawn(*command, preexec_fn=hear_a_hang_up)
    wait_for(lambda: any(path.stat().st_size > 10_000 for path in folder.iterdir()))
    os.killpg(process.pid, ending)
    assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert (process.returncode, names(folder)) == (128 + ending, [])


def test_ctrl_c_reaches_a_decoder_that_waits_on_a_pipe(spawn, tmp_path):
    data = Path(coded(tmp_path / "clip.h264", noise(256, 192, 4))).read_bytes()
    process = spawn("estimate", "-", "--json")
    process.stdin.write(data)  # more than a pipe holds, so FFmpeg is reading when this returns
    process.stdin.flush()
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate() == (b"", b"mvcore: error: interrupted\n")


def test_ctrl_c_stops_the_workers_of_a_comparison(spawn, folder):
    process = spawn("compare", "--frames", "999999", "--jobs", "2", "-o", "table.csv")
    wait_for(lambda: names(folder))
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    wait_for(lambda: not children.exists() or len(children.read_text().split()) > 2)
    os.killpg(process.pid, signal.SIGINT)
    # The workers hold the pipe too, so its end shows that they are gone.
    assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert (process.returncode, names(folder)) == (130, [])


def test_the_first_compile_can_be_interrupted(spawn, folder, tmp_path, monkeypatch):
    monkeypatch.setenv("MVCORE_CACHE", str(tmp_path / "cache"))
    process = spawn("estimate", "-o", "v.csv")
    assert b"compiling" in process.stderr.readline()
    os.killpg(process.pid, signal.SIGTERM)
    assert process.communicate() == (b"", b"mvcore: error: interrupted\n")
    assert (process.returncode, names(folder)) == (143, [])


DEAF = """
import ctypes, signal, time
from mvcore.cli.interrupts import Interrupts
from mvcore_model.host.files import whole
with Interrupts(), whole("v.csv"):
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGTERM))()
    time.sleep(600)
"""


def test_a_signal_that_a_callback_from_c_drops_still_ends_the_run(folder):
    ran = subprocess.run([sys.executable, "-c", DEAF], capture_output=True)
    assert (ran.returncode, ran.stderr) == (143, b"mvcore: error: interrupted\n")
    assert not names(folder)


def test_a_run_that_outlasts_a_dropped_signal_prints_no_figures(mvcore, clip, monkeypatch):
    def deaf(summary, field, add=Summary.add):
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        add(summary, field)

    monkeypatch.setattr(Summary, "add", deaf)
    monkeypatch.setattr(interrupts, "GRACE_SECONDS", 600)
    assert mvcore("estimate", clip, "--json").refusal(130) == "mvcore: error: interrupted"


def test_under_nohup_a_hang_up_is_ignored(spawn, folder):
    def nohup():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    process = spawn("estimate", "--frames", "20", "-o", "v.csv", preexec_fn=nohup)
    wait_for(lambda: names(folder))
    os.killpg(process.pid, signal.SIGHUP)
    assert (process.wait(), names(folder)) == (0, ["v.csv"])
