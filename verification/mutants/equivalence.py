"""Proves that a fault changes nothing at the ports of its module, or of the one around that."""

import re
import tempfile
from pathlib import Path

from mvcore_synth import tools
from verification.formal import engine
from verification.mutants.faults import Fault, plant

# A RAM is left out. Both sides must give it the same, and then get the same from it.
_SIDE = """\
read_verilog {side}.v; hierarchy -top {module}; proc -norom; flatten -noscopeinfo
opt_clean -purge; memory_collect; expose -evert t:$mem_v2; rename {module} {side}
design -stash {side}
"""
_MITER = """\
design -copy-from good good; design -copy-from bad bad
miter -equiv -flatten good bad miter; hierarchy -top miter; setundef -zero -undriven -init
opt_expr; opt_merge; opt_clean; techmap; aigmap; opt_clean; write_aiger -zinit miter.aig
"""

SECONDS = 20


def unchanged_module(verilog: str, fault: Fault) -> str | None:
    """A module whose outputs stay the same, from the reset state on and for any inputs."""
    sides = {"good": verilog, "bad": plant(verilog, {1: fault}, chosen=1)}
    own = fault.at.module
    outer = [name for name in re.findall(r"^module (\w+)", verilog, re.M) if _holds(name, own)]
    for module in [own, *sorted(outer, key=len)[2:][-1:]]:  # never the whole design
        texts = {side: _only(text, module) for side, text in sides.items()}
        if _same(texts, module):
            return module
    return None


def _holds(outer: str, inner: str) -> bool:
    return inner.startswith(f"{outer}_")


def _only(verilog: str, module: str) -> str:
    """A module and those below it, whose names start with its own."""
    return "\n".join(re.findall(rf"^module {module}\w*\(.*?^endmodule", verilog, re.M | re.S))


def _same(texts: dict[str, str], module: str) -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for side, text in texts.items():
            (folder / f"{side}.v").write_text(text)
        script = "".join(_SIDE.format(side=side, module=module) for side in texts) + _MITER
        (folder / "miter.ys").write_text(script)
        tools.run("yosys", ["-q", "-s", "miter.ys"], folder)
        return engine.proves("read_aiger miter.aig; strash; dprove", folder, SECONDS)
