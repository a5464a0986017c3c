"""The model's end of a bench that runs inside the simulator and takes its orders as pickles."""

import pickle
from pathlib import Path
from typing import Any

from mvcore_cosim.simulator import Cocotb


class BenchClient(Cocotb):
    """Starts the cocotb test `module`, which reads `opening` first and then answers requests."""

    def __init__(
        self, program: Path, top: str, module: str, *arguments: str, seed: int, opening: object
    ) -> None:
        # With no assertions to rewrite, cocotb starts sooner.
        environment = {"COCOTB_REWRITE_ASSERTION_FILES": ""}
        super().__init__(program, top, module, *arguments, seed=seed, environment=environment)
        self.send(pickle.dumps(opening))

    def ask(self, *request: object) -> Any:
        """Send a request, and wait for its answer. A simulator that stops is a `ToolError`."""
        self.send(pickle.dumps(request))
        try:
            return pickle.load(self.replies)
        except (EOFError, pickle.UnpicklingError):
            raise self.failure() from None
