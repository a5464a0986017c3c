"""Puts any exported module behind three pins, with a register on each of its ports."""

import re

TOP = "wrapped"
CORE = "core"
PINS = "pins"
CLOCKS = ("clk", "aclk")

# Synthesis cannot see through a module whose hierarchy is kept. To the core every input is
# therefore free and every output is used, and the cells of this module are the wrapper's cost.
REGISTERS = """
(* keep_hierarchy *)
module {top}_{pins}(
  input clk, input serial_in, output serial_out,
  output reg [{inputs}-1:0] to_core, input [{outputs}-1:0] from_core
);
  reg [{outputs}-1:0] seen, signature;
  always @(posedge clk) begin
    to_core <= {{to_core, serial_in}};
    seen <= from_core;
    signature <= (signature << 1) ^ seen;
  end
  assign serial_out = signature[{outputs}-1];
endmodule

module {top}(input clk, input serial_in, output serial_out);
  wire [{inputs}-1:0] to_core;
  wire [{outputs}-1:0] from_core;
  {top}_{pins} {pins}(clk, serial_in, serial_out, to_core, from_core);
  {name} {core}({connections});
endmodule
"""


def wrap(verilog: str, name: str) -> str:
    """The Verilog of module `name`, followed by the wrapper around it."""
    module = verilog[verilog.index(f"module {name}(") :].partition("endmodule")[0]
    used = {"input": 0, "output": 0}
    connections = []
    for direction, top_bit, port in re.findall(
        r"^ *(input|output) (?:signed )?(?:\[(\d+):0\] )?(\w+);\n *(?:wire|reg) ", module, re.M
    ):
        if port in CLOCKS:
            connections.append(f".{port}(clk)")
            continue
        width = int(top_bit or 0) + 1
        bus = "to_core" if direction == "input" else "from_core"
        connections.append(f".{port}({bus}[{used[direction]} +: {width}])")
        used[direction] += width
    return verilog + REGISTERS.format(
        top=TOP,
        pins=PINS,
        core=CORE,
        name=name,
        inputs=used["input"],
        outputs=used["output"],
        connections=", ".join(connections),
    )
