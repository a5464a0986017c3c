import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import pytest

from app.videos import moving, y4m
from mvcore.cli import main
from mvcore.studies import executors
from mvcore.studies.estimation import compile_model


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refusal(self, status=2):
        """The one line of a command that failed."""
        assert (self.status, self.out) == (status, "")
        (line,) = self.err.splitlines()
        return line


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder, with a space in its name."""
    (tmp_path / "my clips").mkdir()
    monkeypatch.chdir(tmp_path / "my clips")
    return Path.cwd()


@pytest.fixture
def clip(folder):
    """Three frames of 96x64, whose vectors are (-3, 2)."""
    Path("clip.y4m").write_bytes(y4m(moving()))
    return "clip.y4m"


@pytest.fixture(scope="session")
def compiled():
    """A first run says on standard error that it compiles, which no test expects."""
    compile_model()


@pytest.fixture
def mvcore(folder, compiled, capsys):
    """Runs a command line in this process."""

    def run(*arguments):
        return Ran(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return run


@pytest.fixture
def compare(mvcore, monkeypatch):
    """Any executor will do, and a thread needs no time to start."""
    monkeypatch.setattr(executors, "local", lambda jobs: ThreadPoolExecutor(1))
    return lambda *arguments: mvcore("compare", *arguments)


@pytest.fixture
def spawn(folder, compiled):
    """Starts a command line as a process, in a group of its own as a shell would."""
    started = []

    def start(*arguments, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-m", "mvcore", *arguments]
        environment = {k: v for k, v in os.environ.items() if k != "PYTHONUNBUFFERED"}
        started.append(
            subprocess.Popen(command, env=environment, process_group=0, **pipes | options)
        )
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()
