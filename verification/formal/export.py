"""Proves that the exported Verilog behaves as the Verilog of Amaranth's own backend does.

From power-up on, the two have the same outputs, probes and registers for any inputs. Clocks and
resets are inputs like the others, so edges may come in any order. An undefined bit counts as 0.
"""

import json
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from amaranth.back import verilog
from amaranth.lib import wiring

from mvcore_model.config import Config
from mvcore_model.errors import ToolError
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi.shell import Shell
from mvcore_rtl.axi.video import LiftingShell
from mvcore_rtl.core import Core
from mvcore_synth import tools
from mvcore_synth.verilog import prepared, written
from mvcore_synth.verilog.names import INSTANCE
from verification.cores import CORES
from verification.formal import engine

Build = Callable[[], wiring.Component]
Cell = dict[str, Any]

WRITER = Config(writer=True, smooth=True, lanes=1)
DESIGNS: dict[str, Build] = {
    "export_core": lambda: Core(Config()),
    "export_shell": lambda: Shell(WRITER, Settings()),
    "export_lifting": lambda: LiftingShell(Config(domain="wavelet")),
    "export_quarter": lambda: Core(CORES["shared"]),
}

SECONDS = 300  # of processor time, for ABC

_PAIR = """\
read_verilog amaranth.v; rename top amaranth; read_verilog ours.v; rename top ours
proc -norom -noopt; expose amaranth/w:probe_* ours/w:probe_*
miter -equiv amaranth ours miter; hierarchy -top miter; flatten -noscopeinfo
opt_clean; memory_collect; memory_map -rom-only; setundef -zero -undriven; write_json pair.json
"""
_MITER = """\
read_json pair.json; read_verilog -sv -formal rams.v; hierarchy -top miter; proc -noopt
flatten -noscopeinfo; setundef -zero -init; setundef -undriven -anyseq; {clocks}
opt_expr; opt_merge; wreduce; pmuxtree; opt_clean; techmap t:$*sh* t:$mul t:$neg t:$mod t:$div
techmap t:$fa t:$alu; simplemap t:$*ff t:$eqx; aigmap; setundef -zero; write_aiger -zinit miter.aig
"""
_PROOF = "read_aiger miter.aig; strash; scleanup; &get; &scorr; &put; dprove"

# Stands for a RAM of both sides, whose words would be too many registers. Both read the same word,
# which may be any. Once they have written a bit differently, our side may read anything there.
_RAMS = """
module rams #(parameter WIDTH = 1, ABITS = 1, RD_PORTS = 1, WR_PORTS = 1) (
  input [WR_PORTS-1:0] gold_WR_CLK, gate_WR_CLK,
  input [WR_PORTS*ABITS-1:0] gold_WR_ADDR, gate_WR_ADDR,
  input [WR_PORTS*WIDTH-1:0] gold_WR_DATA, gate_WR_DATA, gold_WR_EN, gate_WR_EN,
  input [RD_PORTS*ABITS-1:0] gold_RD_ADDR, gate_RD_ADDR,
  output [RD_PORTS*WIDTH-1:0] gold_RD_DATA, gate_RD_DATA
);
  wire clocks = gold_WR_CLK != gate_WR_CLK;
  wire places = {gold_WR_ADDR, gold_WR_EN} != {gate_WR_ADDR, gate_WR_EN};
  wire [WR_PORTS*WIDTH-1:0] bits = gold_WR_DATA ^ gate_WR_DATA;
  reg [WIDTH-1:0] spoilt = 0;
  integer w;
  always @($global_clock) begin
    spoilt = spoilt | {WIDTH{clocks | places}};
    for (w = 0; w < WR_PORTS; w = w + 1) spoilt = spoilt | bits[w*WIDTH +: WIDTH];
  end
  for (genvar r = 0; r < RD_PORTS; r = r + 1) begin
    wire [WIDTH-1:0] word = $anyseq, noise = $anyseq;
    wire elsewhere = gold_RD_ADDR[r*ABITS +: ABITS] != gate_RD_ADDR[r*ABITS +: ABITS];
    assign gold_RD_DATA[r*WIDTH +: WIDTH] = word;
    assign gate_RD_DATA[r*WIDTH +: WIDTH] = word ^ noise & (spoilt | {WIDTH{clocks | elsewhere}});
  end
endmodule
"""
_SIZES = ("WIDTH", "ABITS", "RD_PORTS", "WR_PORTS")
_PINS = ("WR_CLK", "WR_ADDR", "WR_DATA", "WR_EN", "RD_ADDR", "RD_DATA")


@dataclass
class Exports:
    """`aliases` has a name of ours, Amaranth's name, and the bit there at which ours starts."""

    amaranth: str
    ours: str
    aliases: list[tuple[str, str, int]]


def both(component: wiring.Component) -> Exports:
    design = prepared(component, "top")
    amaranth, paths = verilog.convert_fragment(design, emit_src=False)
    ours, names = written(design, component)
    aliases = []
    for at, module in enumerate(names.netlist.modules):
        here = "".join(f"{INSTANCE}{step}." for step in module.name[1:])
        for name, wire in names.wires[at].items():
            if wire.module == at and wire.signal in paths:
                there = ".".join(paths[wire.signal][1:])
                aliases.append((f"gate.{here}{name}", f"gold.{there}", wire.start))
    # A RAM's zeros take long to read, and are what it is taken to hold without them.
    return Exports(re.sub(r"  initial begin\n(?:.*'h0+;\n)+  end\n", "", amaranth), ours, aliases)


def difference(exports: Exports, folder: Path) -> str | None:
    """None if the two are proved equal. Otherwise after how many steps they can differ."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in {"amaranth": exports.amaranth, "ours": exports.ours, "rams": _RAMS}.items():
        (folder / f"{name}.v").write_text(text, encoding="utf-8")
    tools.run("yosys", ["-q", "-p", _PAIR], folder)
    miter = json.loads((folder / "pair.json").read_bytes())["modules"]["miter"]
    clocks = "" if _has_one_clock(miter["cells"]) else "clk2fflogic"
    _share_registers(miter, exports.aliases)
    _abstract_rams(miter["cells"])
    miter["netnames"] = _first_values(miter["netnames"])
    (folder / "pair.json").write_text(json.dumps({"modules": {"miter": miter}}))
    tools.run("yosys", ["-q", "-p", _MITER.format(clocks=clocks)], folder)
    verdict = engine.answer(_PROOF, folder, SECONDS)
    if step := re.search(r"asserted in frame (\d+)", verdict):
        return f"the exports differ after {step[1]} steps (see {folder})"
    if engine.PROVED not in verdict:
        raise ToolError(f"ABC came to no verdict (see {folder})")
    return None


def _first_values(wires: dict[str, Any]) -> dict[str, Any]:
    """Only the wires that have any. The bits of a dead register have become constants, and Yosys
    refuses two different first values for one of those."""
    kept = {name: wire for name, wire in wires.items() if "init" in wire["attributes"]}
    for wire in kept.values():
        pairs = zip(reversed(wire["bits"]), wire["attributes"]["init"], strict=True)
        wire["attributes"]["init"] = "".join("x" if isinstance(n, str) else v for n, v in pairs)
    return kept


def _has_one_clock(cells: dict[str, Cell]) -> bool:
    """If so, a step of the proof can be a whole clock, which needs half the state."""
    edges = set()
    for cell in cells.values():
        for pin in {"CLK", "WR_CLK", "ARST"} & cell["connections"].keys():
            polarity = frozenset(cell["parameters"][f"{pin}_POLARITY"])
            edges |= {(net, polarity, pin == "ARST") for net in cell["connections"][pin]}
    return len(edges) <= 1


def _share_registers(miter: dict[str, Any], aliases: list[tuple[str, str, int]]) -> None:
    """Our logic reads Amaranth's registers in place of its own, which must be proved equal to them.
    Most of the two sides is then the same gates. A wrong alias can only make the proof fail."""
    cells, nets = miter["cells"], {name: wire["bits"] for name, wire in miter["netnames"].items()}
    stored = {net for cell in cells.values() for net in cell["connections"].get("Q", ())}
    same = {
        own: other
        for ours, theirs, start in aliases
        for own, other in zip(nets.get(ours, ()), nets.get(theirs, ())[start:], strict=False)
        if own in stored
    }
    for pins in (cell["connections"] for cell in cells.values()):
        pins.update({pin: [same.get(net, net) for net in pins[pin]] for pin in pins if pin != "Q"})
    last = max(net for bits in nets.values() for net in bits if isinstance(net, int))
    differ = [last + 1 + bit for bit in range(len(same))]
    miter["ports"]["differ"] = {"direction": "output", "bits": differ}
    widths = dict.fromkeys(("A_WIDTH", "B_WIDTH", "Y_WIDTH"), len(same))
    cells["compare"] = {
        "type": "$xor",
        "parameters": {**widths, "A_SIGNED": 0, "B_SIGNED": 0},
        "connections": {"A": list(same), "B": list(same.values()), "Y": differ},
    }


def _abstract_rams(cells: dict[str, Cell]) -> None:
    """A RAM with no twin of the same name, size and first contents may give anything."""
    twins = defaultdict(list)
    for name, cell in cells.items():
        if cell["type"] == "$mem_v2":
            twins[_identity(cell)].append(name)
    for names in twins.values():
        rams = {name.partition(".")[0]: cells.pop(name) for name in names}
        if len(names) == len(rams) == 2:
            sizes = {size: rams["gold"]["parameters"][size] for size in _SIZES}
            pins = {f"{s}_{pin}": rams[s]["connections"][pin] for s in rams for pin in _PINS}
            cells[names[0]] = {"type": "rams", "parameters": sizes, "connections": pins}


def _identity(ram: Cell) -> str:
    parameters = dict(ram["parameters"])
    path = parameters.pop("MEMID").partition(".")[2]
    return re.sub(rf"\$\d+|\b{INSTANCE}|_$", "", path) + str(parameters).replace("x", "0")
