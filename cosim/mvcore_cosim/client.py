"""The model's end of a bench that runs inside the simulator and takes its orders as pickles."""

import os
import pickle
from pathlib import Path
from typing import Any

from mvcore_cosim.simulator import Cocotb

# The variables that cocotb reads start with these, or have one of its older names.
_COCOTB_PREFIXES = ("COCOTB_", "GPI_", "PYGPI_")
_COCOTB_NAMES = ("COVERAGE", "GUI", "RANDOM_SEED")


class BenchClient(Cocotb):
    """Starts the cocotb test `module`, which reads `opening` first and then answers requests."""

    def __init__(
        self, program: Path, top: str, module: str, *arguments: str, seed: int, opening: object
    ) -> None:
        # With no assertions to rewrite, cocotb starts sooner.
        environment = {"COCOTB_REWRITE_ASSERTION_FILES": ""}
        super().__init__(program, top, module, *arguments, seed=seed, environment=environment)
        self.send(pickle.dumps(opening))

    def _inherited(self) -> dict[str, str]:
        """What the user has set for their own cocotb tests is not meant for this bench."""
        return {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(_COCOTB_PREFIXES) and name not in _COCOTB_NAMES
        }

    def ask(self, *request: object) -> Any:
        """Send a request, and wait for its answer. A simulator that stops is a `ToolError`."""
        self.send(pickle.dumps(request))
        try:
            return pickle.load(self.replies)
        except (EOFError, pickle.UnpicklingError):
            raise self.failure() from None
