"""The attributes from which Vivado's block designs learn a module's interfaces."""

import re

from mvcore_model.config import Config
from mvcore_synth.ports import declared

# The reads in flight that the interconnect is asked to make room for.
MOST_READS = 32

_SIGNALS = {
    "aclk": ("clock", "CLK"),
    "video_aclk": ("clock", "CLK"),
    "aresetn": ("reset", "RST"),
    "irq": ("interrupt", "INTERRUPT"),
}


def annotated(verilog: str, module: str, config: Config) -> str:
    """The Verilog of a shell with attributes on its ports. Other tools ignore them."""
    ports = [port.name for port in declared(verilog, module)]
    buses = {port: port.rpartition("_")[0] for port in ports if re.match("[ms]_axi", port)}
    mode = "READ_WRITE" if config.writes else "READ_ONLY"
    own = "s_axis_video" if "video_aclk" in ports else None
    clocked = dict.fromkeys(bus for bus in buses.values() if bus != own)
    parameters = {
        "aclk": f"ASSOCIATED_BUSIF {':'.join(clocked)}, ASSOCIATED_RESET aresetn",
        "video_aclk": f"ASSOCIATED_BUSIF {own}",
        "aresetn": "POLARITY ACTIVE_LOW",
        "irq": "SENSITIVITY LEVEL_HIGH",
        "s_axil_awaddr": "PROTOCOL AXI4LITE",
        "m_axi_araddr": f"PROTOCOL AXI4, READ_WRITE_MODE {mode}, SUPPORTS_NARROW_BURST 0, "
        f"NUM_READ_OUTSTANDING {MOST_READS}",
    }

    def attributes(port: str) -> list[str]:
        if port in buses:
            kind, signal = "axis" if "axis" in port else "aximm", port.rpartition("_")[2].upper()
            info = f"interface:{kind}:1.0 {buses[port]} {signal}"
        elif port in _SIGNALS:
            kind, signal = _SIGNALS[port]
            info = f"signal:{kind}:1.0 {port} {signal}"
        else:
            return []
        more = [f'X_INTERFACE_PARAMETER = "{parameters[port]}"'] if port in parameters else []
        return [f'X_INTERFACE_INFO = "xilinx.com:{info}"', *more]

    def declaration(found: re.Match[str]) -> str:
        return "".join(f"{found[1]}(* {each} *)\n" for each in attributes(found[2])) + found[0]

    def top(found: re.Match[str]) -> str:
        return re.sub(r"^( *)(?:in|out)put\b[^;]*?(\w+);", declaration, found[0], flags=re.M)

    return re.sub(rf"^module {module}\(.*?^endmodule", top, verilog, flags=re.M | re.S)
