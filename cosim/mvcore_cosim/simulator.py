"""Running a built simulator: as a process that takes requests, or through a cocotb test module."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Self, cast
from xml.etree import ElementTree

from mvcore_model.errors import ToolError


class Process:
    """A simulator whose registers and RAMs start at random values.

    It reads `requests` on its standard input, and writes `replies` to the file descriptor named in
    MVCORE_REPLIES, apart from whatever it prints. It runs in `folder`, which ends with it.
    """

    def __init__(
        self,
        program: Path,
        *arguments: str,
        seed: int = 0,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="mvcore-")
        self.folder = Path(self._scratch.name)
        # Verilator's seeds are positive 32-bit integers: it takes 0 to mean a new one each run.
        randomise = ("+verilator+rand+reset+2", f"+verilator+seed+{seed % (2**31 - 1) + 1}")
        ours, theirs = os.pipe()
        self.replies = os.fdopen(ours, "rb")
        try:
            with (self.folder / "log").open("wb") as log:
                self._process = subprocess.Popen(
                    [program, *arguments, *randomise],
                    cwd=self.folder,
                    env={**self._inherited(), **(environment or {}), "MVCORE_REPLIES": str(theirs)},
                    stdin=subprocess.PIPE,
                    stdout=log,
                    stderr=log,
                    pass_fds=[theirs],
                )
        except OSError as error:
            raise ToolError(f"cannot start the simulator {program}: {error.strerror}") from error
        finally:
            os.close(theirs)
        self.requests = cast(BinaryIO, self._process.stdin)

    def _inherited(self) -> dict[str, str]:
        return dict(os.environ)

    def send(self, *parts: bytes | memoryview) -> None:
        """Write one request."""
        try:
            self.requests.writelines(parts)
            self.requests.flush()
        except BrokenPipeError:
            raise self.failure() from None

    def receive(self, size: int) -> bytes:
        """Read exactly `size` bytes of reply."""
        reply = self.replies.read(size)
        if len(reply) < size:
            raise self.failure()
        return reply

    def wait(self) -> int:
        """Send no more, and wait for the simulator's exit status."""
        with suppress(BrokenPipeError):
            self.requests.close()
        return self._process.wait()

    def failure(self) -> ToolError:
        """Why the simulator stopped too soon."""
        status = self.wait()
        how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        printed = (self.folder / "log").read_text(errors="replace").strip().splitlines()
        errors = [line for line in printed if "Error" in line] or printed
        cause = f": {errors[-1].strip()}" if errors else ""
        return ToolError(f"the simulator stopped ({how}){cause}")

    def close(self) -> None:
        """End the simulator, wherever it is."""
        self._process.kill()
        self.wait()
        self.replies.close()
        self._scratch.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Cocotb(Process):
    """The cocotb tests of `module`, running on a simulator from `builds.for_cocotb`.

    `module` is looked for in `paths`, then wherever this process would find it.
    """

    def __init__(
        self,
        program: Path,
        top: str,
        module: str,
        *arguments: str,
        seed: int = 0,
        paths: Sequence[Path] = (),
        environment: Mapping[str, str] | None = None,
    ) -> None:
        search = [str(path.absolute()) for path in (*paths, *map(Path, sys.path))]
        settings = {
            **_embedding(),
            "PYTHONPATH": os.pathsep.join(search),
            "COCOTB_TOPLEVEL": top,
            "COCOTB_TEST_MODULES": module,
            "COCOTB_RANDOM_SEED": str(seed),
            "COCOTB_RESULTS_FILE": "results.xml",
            "COCOTB_TRUST_INERTIAL_WRITES": "1",
            "COCOTB_ANSI_OUTPUT": "0",
            **(environment or {}),
        }
        super().__init__(program, *arguments, seed=seed, environment=settings)

    def finish(self) -> int:
        """Wait for the tests and count them. Any failure, or no test at all, is a `ToolError`."""
        if self.wait() or not (self.folder / "results.xml").exists():
            raise self.failure()
        if failed := self._failed():
            raise failed
        passed = sum(case.find("skipped") is None for case in self._cases())
        if not passed:
            raise ToolError("nothing was compared: cocotb ran no test")
        return passed

    def failure(self) -> ToolError:
        self.wait()
        return self._failed() or super().failure()

    def _cases(self) -> list[ElementTree.Element]:
        try:
            return list(ElementTree.parse(self.folder / "results.xml").iter("testcase"))
        except (OSError, ElementTree.ParseError):
            return []

    def _failed(self) -> ToolError | None:
        """The first failure: cocotb itself exits with 0 after one."""
        for case in self._cases():
            for fault in (*case.iter("failure"), *case.iter("error")):
                cause = fault.get("message") or fault.get("error_msg") or fault.get("type") or ""
                first_line = cause.partition("\n")[0]
                return ToolError(f"the cocotb test {case.get('name')} failed: {first_line}")
        return None


def _embedding() -> dict[str, str]:
    """What tells cocotb to load this Python into the simulator."""
    from cocotb_tools import config
    from find_libpython import find_libpython

    library = os.environ.get("LIBPYTHON_LOC") or find_libpython()
    if not library:
        raise ToolError("cocotb needs this Python's shared library, libpython, and none was found")
    return {
        "PYGPI_PYTHON_BIN": sys.executable,
        "GPI_USERS": f"{library};{config.pygpi_entry_point()}",
    }
