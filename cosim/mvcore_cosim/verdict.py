"""How a lockstep run ended, in words and as a JUnit file."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from mvcore_cosim.checker import Difference
from mvcore_model.errors import MvcoreError, ToolError
from mvcore_model.host.files import whole


@dataclass(frozen=True)
class Mismatch:
    """The first signal on which the RTL and the model differ."""

    clock: int  # counted over the whole run, of the core or of the lifting block
    frame: int  # the number of the frame being predicted
    block: int  # counted over the whole run
    position: tuple[int, int] | None  # the block's top-left pixel, if the difference is in a block
    signal: str
    rtl: str
    model: int | str
    waveform: Path | None  # a run on AXI leaves none
    command: str
    elsewhere: str = "lifting"  # where a difference is that has no position

    def __str__(self) -> str:
        where = f"block {self.block} at {self.position}" if self.position else self.elsewhere
        lines = [
            f"mismatch on clock {self.clock}, frame {self.frame}, {where}:"
            f" {self.signal} is {self.rtl} in the RTL and {self.model} in the model",
        ]
        lines += [f"waveform: {self.waveform}"] if self.waveform else []
        return "\n".join([*lines, f"repeat with: {self.command}"] if self.command else lines)


class FileMismatch(Mismatch):
    """An exported folder's file, `elsewhere`, does not go with its Verilog. `signal` says how."""

    def __str__(self) -> str:
        return f"mismatch in {self.elsewhere}: {self.signal}"


Fact = tuple[str, object, object]  # its name, what a file makes of it, and what the Verilog needs


def first_untrue(file: str, facts: Iterable[Fact]) -> FileMismatch | None:
    """A file that does not even build or run is a mismatch too."""
    try:
        for name, found, needed in facts:
            if found != needed:
                how = f"{name} is {found}, and the Verilog needs {needed}"
                return FileMismatch(0, 0, 0, None, how, str(needed), str(found), None, "", file)
    except ToolError as error:
        return FileMismatch(0, 0, 0, None, str(error), "", "", None, "", file)
    return None


class LiftingMismatch(ToolError):
    """The lifting block differs from the model, so the core has no bands to be run on."""

    block, position = 0, None

    def __init__(self, difference: Difference, waveform: Path | None) -> None:
        hint = f" (see {waveform})" if waveform else ""
        super().__init__(f"mismatch in the lifting block on {difference}{hint}")
        self.difference, self.waveform = difference, waveform


@dataclass
class FrameMismatch(Exception):
    """A difference in the core, at a result of the frame that is under way."""

    difference: Difference
    block: int
    position: tuple[int, int] | None
    waveform: Path | None = None


@dataclass
class Result:
    """What was compared. A run stops at its first mismatch."""

    frames: int = 0
    blocks: int = 0
    clocks: int = 0
    mismatch: Mismatch | None = None
    waves: Path | None = None

    @property
    def mismatches(self) -> int:
        return int(self.mismatch is not None)


@contextmanager
def reported(junit: Path | None, result: Result) -> Iterator[None]:
    """Write the JUnit file, of a failed run too. A bad path is refused before the run."""
    if junit is None:
        yield
        return
    began, error = time.monotonic(), None
    with whole(junit) as partial:
        try:
            yield
        except (MvcoreError, OSError) as raised:
            error = raised
        _write_junit(partial, result, time.monotonic() - began, error)
    if error:
        raise error


def report_refusal(junit: Path, error: Exception) -> None:
    """The JUnit file of a run that did not begin."""
    with whole(junit) as partial:
        _write_junit(partial, Result(), 0, error)


def _write_junit(path: Path, result: Result, seconds: float, error: Exception | None) -> None:
    """One test case, which failed on a mismatch and has an error if the run could not finish."""
    took = f"{seconds:.3f}"
    counts = {"tests": "1", "failures": str(result.mismatches), "errors": str(int(bool(error)))}
    suites = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(suites, "testsuite", counts, name="mvcore cosim", time=took)
    case = ElementTree.SubElement(suite, "testcase", classname="mvcore", name="lockstep", time=took)
    for tag, fault in (("failure", result.mismatch), ("error", error)):
        if fault:
            # XML cannot hold control characters, which a tool's message or a file's name may.
            text = "".join(c if c.isprintable() or c == "\n" else "?" for c in str(fault))
            ElementTree.SubElement(case, tag, message=text.partition("\n")[0]).text = text
    compared = f"{result.frames} frames, {result.blocks} blocks, {result.clocks} clocks"
    ElementTree.SubElement(case, "system-out").text = compared
    ElementTree.ElementTree(suites).write(path, encoding="utf-8", xml_declaration=True)
