"""The `rtl` engine: whole clips through the exported Verilog, in a C++ harness."""

from collections import Counter

import numpy as np

from mvcore_cosim.harness import COUNTED, REFINED, Harness
from mvcore_cosim.verilator import Notify
from mvcore_model.config import Config
from mvcore_model.errors import ToolError
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.controls import Controls
from mvcore_model.spec.order import order
from mvcore_model.spec.output import Statistics
from mvcore_model.spec.parts import GRAIN, parts
from mvcore_model.spec.pixels import picture_of
from mvcore_model.spec.results import Frame, Rows, arrange, count_cycles, first_rows, row_of
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import BLOCK


class Rtl:
    """An `Engine` whose every figure comes from the ports and probes of the simulated core.

    If it is built with `activity`, that has the last frame's counts, by stage and measure.
    """

    def __init__(
        self,
        config: Config,
        memory: Memory = Memory(),
        notify: Notify = None,
        stalls: Stalls = Stalls(),
        activity: bool = False,
    ) -> None:
        self._config, self._world = config, (memory, stalls)
        self.statistics: Statistics | None = None
        self.prediction: Frame | None = None
        self.activity = Counter[tuple[str, str]]()
        self._harness = Harness(config, notify=notify, activity=activity)
        self._harness.reset(*self._world)

    def match(
        self, current: Frame, reference: Frame, settings: Settings, controls: Controls | None = None
    ) -> Rows:
        results, batches, refined, _, pixels, self.activity = self._harness.run(
            current, reference, settings, controls
        )
        rows = self._rows(results)
        (height, width), firsts = current.shape, first_rows(self._config, rows)
        size = self._config.tiling.reported((width, height))
        if len(firsts) != len(batches) or not _tile(rows, *size):
            raise ToolError("the core did not give one result for each block of the frame")
        if self._config.prediction:
            if len(pixels) * GRAIN != size[0] * size[1]:
                raise ToolError("the core did not predict each pixel of the frame once")
            self.prediction = picture_of(self._config, size, pixels["predicted"])
        count_cycles(self._config, rows, results["clock"], batches["free"])
        for name in COUNTED:
            np.add.at(rows[name], firsts, batches[name].astype(rows.dtype[name]))
        for name in REFINED if self._config.fraction else ():
            searches = order(self._config, (width, height)).blocks * len(parts(self._config))
            counts = np.add.reduceat(refined[name], np.cumsum(searches) - searches)
            np.add.at(rows[name], firsts, counts.astype(rows.dtype[name]))
        return arrange(self._config, rows)

    def _rows(self, results: Rows) -> Rows:
        """From the fields of the port. The last result brings the statistics."""
        unit, rows = 1 << self._config.fraction, np.zeros(len(results), row_of(self._config))
        values = {"w": BLOCK, "h": BLOCK} | {
            name: results[name] / unit if name.endswith(("mvx", "mvy")) else results[name]
            for name in results.dtype.names or ()
        }
        for name in values.keys() & set(rows.dtype.names or ()):
            rows[name] = values[name]
        if self._config.statistics:
            last = (np.take(values[f"frame_{name}"], -1).item() for name in Statistics._fields)
            found = Statistics(*last)
            self.statistics = found._replace(valid=bool(found.valid))
        return rows

    def interrupt(
        self,
        current: Frame,
        reference: Frame,
        settings: Settings,
        controls: Controls | None = None,
        *,
        clocks: int,
    ) -> None:
        """Run some clocks of a frame, at least one, and then reset the core and the memory."""
        self._harness.run(current, reference, settings, controls, cut=clocks)
        self._harness.reset(*self._world)

    def close(self) -> None:
        self._harness.close()


def _tile(rows: Rows, width: int, height: int) -> bool:
    """Whether the results cover a frame, and nothing twice."""
    covered = np.zeros((height // GRAIN, width // GRAIN), bool)
    for x, y, w, h in zip(*((rows[name] // GRAIN).tolist() for name in "xywh"), strict=True):
        covered[y : y + h, x : x + w] = True
    return bool(covered.all()) and int(np.sum(rows["w"] * rows["h"])) == width * height
