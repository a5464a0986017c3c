"""Synthesis with Yosys. Its netlist is kept in the cache, and serves every seed of the placer."""

import gzip
import json
import pickle
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mvcore_model.host import cache
from mvcore_synth import tools
from mvcore_synth.devices import device_named
from mvcore_synth.netlist import Netlist, ram_bits
from mvcore_synth.report import Built
from mvcore_synth.wrapper import TOP

SCRIPT = f"""
read_verilog design.v
{{family.synthesis}} -top {TOP} -run :{{family.last_step}}
{{family.finish}}
blackbox =A:whitebox
write_json netlist.json
"""


def sources(*names: str) -> list[str]:
    """The text of some of this package's files, for the key of a result that they make."""
    return [Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names]


@dataclass(frozen=True)
class Synthesis:
    """Of wrapped Verilog for a device. Yosys runs when a result is first asked for, and `tell` is
    told of it."""

    verilog: str
    device: str
    tell: Callable[[str], None]

    def inputs(self) -> list[str]:
        """All that the results depend on."""
        code = sources("devices.py", "netlist.py", "report.py", "synthesis.py")
        return [self.verilog, self.device, tools.tool_version("yosys"), *code]

    def built(self) -> Built:
        """Yosys's counts."""
        return pickle.loads((self._kept() / "built").read_bytes())

    def design(self) -> dict[str, Any]:
        """Yosys's netlist, for a device that has a placer."""
        return json.loads(gzip.decompress((self._kept() / "netlist.json.gz").read_bytes()))

    def _kept(self) -> Path:
        return cache.once(cache.entry("synthesis", self.inputs()), self._run)

    def _run(self, kept: Path) -> None:
        self.tell("Synthesizing with Yosys")
        family = device_named(self.device).family
        with tempfile.TemporaryDirectory(prefix="mvcore-") as folder:
            Path(folder, "design.v").write_text(self.verilog, encoding="utf-8")
            Path(folder, "script.ys").write_text(SCRIPT.format(family=family), encoding="utf-8")
            tools.run("yosys", ["-q", "-s", "script.ys"], Path(folder))
            written = Path(folder, "netlist.json").read_bytes()
        netlist = Netlist(json.loads(written), self.verilog, family)
        built = Built(
            **vars(netlist.core()),
            device=self.device,
            wrapper=netlist.wrapper(),
            stages=netlist.stages(),
            ram_bits=ram_bits(self.verilog),
        )
        (kept / "built").write_bytes(pickle.dumps(built))
        if family.placer:
            (kept / "netlist.json.gz").write_bytes(gzip.compress(written, compresslevel=3))
