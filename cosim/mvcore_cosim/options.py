"""The keywords of a lockstep run."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mvcore_cosim.verilator import Notify
from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.memory import Memory
from mvcore_synth.export import check_bus
from mvcore_synth.exported import Exported


@dataclass(frozen=True, kw_only=True)
class Options:
    """What surrounds the core in a run, and what the run leaves behind."""

    memory: Memory = Memory()
    start: int = 0  # the number of the first frame in its file
    distance: int = 1  # how far back a reference lies: the frames between take memory too
    command: str = ""  # what a mismatch names as the way to repeat the run
    folder: Path = Path()  # where waveforms go
    junit: Path | None = None
    waves: range | None = None  # blocks, counted over the run, with every signal recorded
    reset_after: int = 0  # clocks of the first frame that a reset cuts off, before the run proper
    progress: Callable[[int], None] | None = None  # gets the number of blocks newly compared
    notify: Notify = None
    bus: str = "stream"  # on "axi" the shell runs between bus models
    exported: Exported | None = None  # a folder's files, in place of fresh ones; it gives the bus

    @property
    def on_axi(self) -> bool:
        return (self.exported.bus if self.exported else self.bus) == "axi"

    def check(self, config: Config) -> None:
        check_bus(self.bus)
        if self.exported and self.exported.config != config:
            raise InputError(f"{self.exported.name} was exported with another configuration")
        if self.on_axi and self.memory != Memory():
            raise InputError("on AXI the memory is a bus model, which takes no options")
        if self.on_axi and (self.waves or self.reset_after):
            raise InputError("waves and a reset in mid-frame need the core on its streams, not AXI")
