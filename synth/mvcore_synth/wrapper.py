"""Puts any exported module behind three pins, with a register on each of its ports."""

from mvcore_synth.ports import declared

TOP = "wrapped"
CORE = "core"
PINS = "pins"
CLOCKS = ("clk", "aclk", "video_aclk")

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
    used = {"to_core": 0, "from_core": 0}
    connections = []
    for port in declared(verilog, name):
        if port.name in CLOCKS:
            connections.append(f".{port.name}(clk)")
            continue
        bus = "to_core" if port.is_input else "from_core"
        connections.append(f".{port.name}({bus}[{used[bus]} +: {port.width}])")
        used[bus] += port.width
    return verilog + REGISTERS.format(
        top=TOP,
        pins=PINS,
        core=CORE,
        name=name,
        inputs=used["to_core"],
        outputs=used["from_core"],
        connections=", ".join(connections),
    )
