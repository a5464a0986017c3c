"""How a lockstep run ended, in words and as a JUnit file."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from mvcore_cosim.checker import Difference
from mvcore_model.errors import ToolError


@dataclass(frozen=True)
class Mismatch:
    """The first signal on which the RTL and the model differ."""

    clock: int  # counted over the whole run, of the core or of the lifting block
    frame: int  # the number of the frame being predicted
    block: int  # counted over the whole run
    position: tuple[int, int] | None  # the block's top-left pixel; None in the lifting block
    signal: str
    rtl: str
    model: int
    waveform: Path
    command: str

    def __str__(self) -> str:
        where = f"block {self.block} at {self.position}" if self.position else "lifting"
        lines = [
            f"mismatch on clock {self.clock}, frame {self.frame}, {where}:"
            f" {self.signal} is {self.rtl} in the RTL and {self.model} in the model",
            f"waveform: {self.waveform}",
        ]
        return "\n".join([*lines, f"repeat with: {self.command}"] if self.command else lines)


class LiftingMismatch(ToolError):
    """The lifting block differs from the model, so the core has no bands to be run on."""

    def __init__(self, difference: Difference, waveform: Path) -> None:
        super().__init__(f"mismatch in the lifting block on {difference} (see {waveform})")
        self.difference, self.waveform = difference, waveform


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


def write_junit(path: Path, result: Result, seconds: float, error: Exception | None) -> None:
    """One test case, which failed on a mismatch and has an error if the run could not finish."""
    time = f"{seconds:.3f}"
    counts = {"tests": "1", "failures": str(result.mismatches), "errors": str(int(bool(error)))}
    suites = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(suites, "testsuite", counts, name="mvcore cosim", time=time)
    case = ElementTree.SubElement(suite, "testcase", classname="mvcore", name="lockstep", time=time)
    for tag, fault in (("failure", result.mismatch), ("error", error)):
        if fault:
            # XML cannot hold control characters, which a tool's message or a file's name may.
            text = "".join(c if c.isprintable() or c == "\n" else "?" for c in str(fault))
            ElementTree.SubElement(case, tag, message=text.partition("\n")[0]).text = text
    compared = f"{result.frames} frames, {result.blocks} blocks, {result.clocks} clocks"
    ElementTree.SubElement(case, "system-out").text = compared
    ElementTree.ElementTree(suites).write(path, encoding="utf-8", xml_declaration=True)
