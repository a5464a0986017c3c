"""The FPGAs that mvcore builds for, and how the tools are asked for each."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mvcore_model.errors import InputError

PIN_FILE = "pins.txt"


@dataclass(frozen=True)
class Family:
    """`primitives` maps a pattern of Yosys's cell types to a resource, and how many one takes.
    Where there are no LUTs, `transistors` gives the size of each type.

    `placer` is the nextpnr that serves the family, if one does. Its count of `logic_cells`,
    which includes the cells that only feed a carry chain, then replaces Yosys's `lut4`.

    Yosys stops before `last_step`, which invents names for cells, and is slow. `finish` is what
    else that step does. A chain of `open_carries` must start with no carry at all.
    """

    synthesis: str
    primitives: dict[str, tuple[str, int]]
    placer: str = ""
    logic_cells: dict[str, int] = field(default_factory=dict)
    placing: tuple[str, ...] = ()
    last_step: str = "check"
    finish: str = ""
    open_carries: str = ""
    transistors: dict[str, int] = field(default_factory=dict)


class Site(NamedTuple):
    """Where a block RAM or a multiplier can lie, with nextpnr's name for it."""

    cell: str
    x: int
    y: int
    name: str


@dataclass(frozen=True)
class Device:
    """`pins` is the text of `PIN_FILE`, for a nextpnr that does not choose the wrapper's pins."""

    family: Family
    options: tuple[str, ...] = ()
    sites: tuple[Site, ...] = ()
    pins: str = ""


# Nothing in mvcore reads an address being written, so RAMs need no collision logic
# (-no-rw-check). LUTs of more than four inputs would cost more cells than they save (-nowidelut).
# nextpnr's default placer leaves the RAMs of a large window far from their registers; its
# electrostatic one does not.
ECP5 = Family(
    synthesis="synth_ecp5 -nowidelut -no-rw-check",
    primitives={
        "LUT4": ("lut4", 1),
        "CCU2C": ("lut4", 2),
        "TRELLIS_DPR16X4": ("lut4", 6),
        "TRELLIS_FF": ("ff", 1),
        "*DP*16KD": ("bram", 1),
        "MULT18X18D": ("dsp", 1),
    },
    placer="ecp5",
    logic_cells={"TRELLIS_COMB": 1},
    placing=("--placer", "static"),
)
ICE40 = Family(
    synthesis="synth_ice40 -no-rw-check",
    primitives={
        "SB_LUT4": ("lut4", 1),
        "SB_DFF*": ("ff", 1),
        "SB_RAM40_4K*": ("bram", 1),
        "SB_MAC16": ("dsp", 1),
    },
    placer="ice40",
    logic_cells={"ICESTORM_LC": 1},
)
# Here `lut4` counts six-input LUTs, and `bram` 18-kbit halves.
XILINX_7 = Family(
    synthesis="synth_xilinx -family xc7 -flatten -noiopad -noclkbuf",
    primitives={
        "LUT[1-6]": ("lut4", 1),
        "INV": ("lut4", 1),
        "SRL*": ("lut4", 1),
        "RAM[36][24]M": ("lut4", 4),
        "RAM[36][24]X1S": ("lut4", 1),
        "RAM[36][24]X1D": ("lut4", 2),
        "RAM128X1S": ("lut4", 2),
        "RAM128X1D": ("lut4", 4),
        "RAM256X1S": ("lut4", 4),
        "FD[RSCP]E": ("ff", 1),
        "RAMB18E1": ("bram", 1),
        "RAMB36E1": ("bram", 2),
        "DSP48E1": ("dsp", 1),
    },
)

NEXUS = Family(
    synthesis="synth_nexus -nowidelut -no-rw-check",
    primitives={
        "LUT4": ("lut4", 1),
        "CCU2": ("lut4", 2),
        "DPR16X4": ("lut4", 6),
        "FD1P3?X": ("ff", 1),
        "*P*16K": ("bram", 1),
        "MULT*": ("dsp", 1),
    },
    placer="nexus",
    logic_cells={"OXIDE_COMB": 1, "RAMW": 2},
    open_carries="CCU2",
    placing=("--pdc", PIN_FILE, "--router", "router1"),  # router2 finds no way from the clock's pin
)
GOWIN = Family(
    synthesis="synth_gowin -family gw2a -nowidelut -no-rw-check",
    primitives={
        "LUT[1-4]": ("lut4", 1),
        "ALU": ("lut4", 1),
        "RAM16SDP4": ("lut4", 6),
        "DFF*": ("ff", 1),
        "*DP*B": ("bram", 1),
        "MULT*": ("dsp", 1),
    },
    placer="himbaechel-gowin",
    logic_cells={"LUT1": 1, "LUT2": 1, "LUT3": 1, "LUT4": 1, "ALU": 1, "RAM16SDP4": 6},
    last_step="map_cells",
    finish="techmap -map +/gowin/cells_map.v; opt_lut_ins -tech gowin; "
    "hilomap -singleton -hicell VCC V -locell GND G; clean",
    placing=("--vopt", f"cst={PIN_FILE}"),
)

# Static CMOS gates and a plain flip-flop, with no vendor's library. RAMs stay RAMs.
NAND2_TRANSISTORS = 4
GATES = Family(
    synthesis="synth -flatten -no-rw-check",
    primitives={"$_DFF_P_": ("ff", 1)},
    last_step="fine",
    finish="memory_map -rom-only; opt -fast -full; techmap; opt -fast; "
    "dfflegalize -cell $_DFF_P_ 01; abc -g cmos; opt_clean",
    transistors={"$_NOT_": 2, "$_NAND_": NAND2_TRANSISTORS, "$_NOR_": 4, "$_NMUX_": 10}
    | {"$_AOI3_": 6, "$_OAI3_": 6, "$_AOI4_": 8, "$_OAI4_": 8}
    | {"$_MUX_": 12, "$_XOR_": 12, "$_XNOR_": 12, "$_DFF_P_": 24},
)

# By an ECP5's size: its rows of block RAMs and of multipliers, and where each four of them start.
_ECP5_SITES = {
    25: ((25, 37), (13,), (4, 13, 22, 33, 42, 51, 60)),
    45: ((10, 34, 58), (22, 46), (4, 13, 22, 31, 42, 51, 60, 69, 78)),
    85: ((22, 46, 70, 82), (10, 34, 58), (4, 13, 22, 31, 40, 49, 58, 69, 78, 87, 96, 105, 114)),
}


def _ecp5(size: int, grade: int) -> Device:
    rams, multipliers, columns = _ECP5_SITES[size]
    fours = [("DP16KD", y, 2 * n, f"EBR{n}") for y in rams for n in range(4)]
    fours += [("MULT18X18D", y, n, f"MULT18_{n}") for y in multipliers for n in (0, 1, 4, 5)]
    sites = tuple(
        Site(cell, x + right, y, f"X{x + right}/Y{y}/{name}")
        for cell, y, right, name in fours
        for x in columns
    )
    return Device(ECP5, (f"--{size}k", "--speed", str(grade), "--package", "CABGA381"), sites)


DEVICES = {
    **{f"ecp5-{size}f-{grade}": _ecp5(size, grade) for size in _ECP5_SITES for grade in (6, 7, 8)},
    "ice40-hx8k": Device(ICE40, ("--hx8k", "--package", "ct256")),
    # The pins are a clock, a button and an LED: of Lattice's own board, and of the Tang Primer.
    "lifcl-40-9": Device(
        NEXUS,
        ("--device", "LIFCL-40-9BG400C"),
        pins="".join(
            f"ldc_set_location -site {{{pin}}} [get_ports {port}]\n"
            for port, pin in {"clk": "L13", "serial_in": "G14", "serial_out": "E17"}.items()
        ),
    ),
    "gw2a-18": Device(
        GOWIN,
        ("--device", "GW2A-LV18PG256C8/I7", "--vopt", "family=GW2A-18"),
        pins='IO_LOC "clk" H11;\nIO_LOC "serial_in" T10;\nIO_LOC "serial_out" L16;\n',
    ),
    "xc7": Device(XILINX_7),
    "gates": Device(GATES),
}
DEFAULT_DEVICE = "ecp5-25f-6"


def device_named(name: str) -> Device:
    if name not in DEVICES:
        raise InputError(f"device must be one of {', '.join(DEVICES)}, not {name!r}")
    return DEVICES[name]
