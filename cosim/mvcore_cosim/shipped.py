"""Checks that an exported folder's TOML file and header tell the truth about its Verilog.

They compare facts and never text, so a folder of any release passes if it is right.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing

from mvcore_cosim import builds
from mvcore_cosim.simulator import Process
from mvcore_cosim.verdict import Fact, FileMismatch, first_untrue
from mvcore_rtl.axi import registers
from mvcore_synth import folder
from mvcore_synth.exported import Exported, options_of

# A result word whose fields all differ, and have their top bits set.
PATTERN = bytes(range(0x91, 0x100, 7))

PRINTER = """
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "{name}.h"
#define SAY(value) dprintf(atoi(getenv("MVCORE_REPLIES")), "%s=%lld\\n", #value, (long long)(value))
int main(void) {{
{body}
}}
"""


def check(core: Exported) -> FileMismatch | None:
    """What can be told with no simulator."""
    lacks = core.config.domain == "wavelet" and core.lifting is None
    checks: dict[str, Iterable[Fact]] = {
        ".toml": _options(core),
        "_lifting.v": [("the file", "missing", "it")] * lacks,
        ".h": [] if core.header is None else _header(core, core.header),
    }
    found = (first_untrue(core.name + ending, facts) for ending, facts in checks.items())
    return next(filter(None, found), None)


def _options(core: Exported) -> Iterator[Fact]:
    given = options_of(core.config)
    for stated in core.stated:
        yield from ((name, given[name], stated[name]) for name in given if name in stated)
    address = "m_axi_araddr" if core.bus == "axi" else "read_address"
    if bits := builds.ports(core.verilog, core.name).get(address):
        yield "address_width", core.config.address_width, bits


def _header(core: Exported, header: str) -> Iterator[Fact]:
    """Compile it, and compare each number in it with a fresh header's. It may lack some."""
    config, prefix = core.config, core.name.upper()
    fresh = folder.header(config, core.settings, core.name, core.bus)
    numbers = re.findall(r"^#define (\w+) (0x[0-9A-F]+|\d+)u?\b", fresh, re.M)
    expected = {macro: int(number, 0) for macro, number in numbers}
    expected.pop(f"{prefix}_VERSION_VALUE", None)  # the driver checks it as it opens the core
    needed = {f"{prefix}_RANGE"}
    body = [f"#ifdef {macro}\nSAY({macro});\n#endif" for macro in expected]
    if core.bus == "axi":
        word = int.from_bytes(PATTERN, "little")
        layout = {f"result.{one.name}": one.of(word) for one in registers.result_word(config)}
        layout["sizeof result"] = registers.RESULT_BYTES
        for side in (1, 64, 65) * config.writer:
            layout[f"{prefix}_CELLS({side})"] = (
                -(-side // config.block) * config.block // config.tiling.cell
            )
        body += [f"struct {core.name}_result result;"]
        body += [f"memcpy(&result, (char[]){{{', '.join(map(str, PATTERN))}}}, sizeof result);"]
        body += [f"SAY({expression});" for expression in layout]
        expected |= layout
        needed |= {f"{prefix}_REG_{one.name.upper()}" for one in registers.built_settings(config)}
    main = PRINTER.format(name=core.name, body="\n".join(body))
    program = builds.c_program("the header", main, {f"{core.name}.h": header})
    with closing(Process(program)) as printer:
        found = dict(line.decode().strip().split("=") for line in printer.replies)
    for name, value in expected.items():
        if name in found or name in needed:
            yield name, found.get(name, "missing"), str(value)
