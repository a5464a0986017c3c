"""Runs an exported folder's C driver on the folder's Verilog, and checks what each call does.

The driver lives in a process of its own, caller.c. A request is the function's number,
`new_sequence` and the settings. Each reply is three words: an access to a register, which is then
made on the simulated shell, or what the function returned.
"""

import struct
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from mvcore_cosim import builds
from mvcore_cosim.axi.monitor import PAGE
from mvcore_cosim.on_axi import CoreShell
from mvcore_cosim.simulator import Process
from mvcore_cosim.stimulus import Case
from mvcore_cosim.verdict import Fact, FileMismatch, first_untrue
from mvcore_model.errors import ToolError
from mvcore_model.spec.settings import Settings, widths
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.registers import CONTROL, EVENTS, STATUS, pack
from mvcore_synth.exported import Exported
from mvcore_synth.selfcheck import BUFFER

FUNCTIONS = (
    "open",
    "queue",
    "finish",
    "abort",
    "queue_with",
    "queue, following",
    "current_written",
    "reference_written",
)
RETURNED, READ, WRITE = range(3)

# A call hangs if it makes so many accesses, besides polling a busy core, or computes for so long.
MOST_ACCESSES = 100
CPU_SECONDS = 10

# The pair that a core follows, and the number and the rows that each of its writers then reports.
FOLLOWED = {
    "current_reports": 1,
    "current_number": 19,
    "reference_reports": 1,
    "reference_number": 6,
}
WRITTEN = {"current_written": (19, 300), "reference_written": (7, 0)}


def check(core: Exported, shell: CoreShell, case: Case) -> FileMismatch | None:
    """`shell` has just run `case`, whose frames are still in its memory."""
    return first_untrue(f"{core.name}.c", _rehearsed(core, shell, case))


def _rehearsed(core: Exported, shell: CoreShell, case: Case) -> Iterator[Fact]:
    last = case.trace.settings
    corner = replace(last, width=min(last.width, 16), height=min(last.height, 12))
    corner = replace(corner, result_address=BUFFER if core.config.writer else 0)
    with Process(_program(core)) as process:
        driver = _Driver(core, process, shell)
        yield "what open returns", driver.call("open"), 0
        yield "irq_enable after open", driver.read(registers.IRQ_ENABLE), _events("done")

        # No two words of this pair are alike, and it has no width.
        bits = widths(core.config)
        odd = {port: 7 ** (30 + n) % 2 ** bits[port] for n, port in enumerate(_ports(core, False))}
        yield from driver.queue("queue", replace(corner, **odd | {"width": 0}), refused=True)

        beyond = replace(corner, current_address=case.image.size // PAGE * PAGE + PAGE)
        for pair, new, events in ((corner, 1, 0), (beyond, 0, _events("read_error"))):
            shell.steer(case.trace.controls[:1])  # the corner is one block
            yield from driver.queue("queue", replace(pair, new_sequence=new))
            yield "what finish returns", driver.call("finish"), events
            yield "status after finish", driver.read(STATUS), 0
            yield "the clocks that finish gives", driver.clocks, driver.read(registers.CLOCKS)

        if core.config.follow:
            yield from _followed(driver, corner)

        yield from driver.queue("queue_with" if _tunes(core) else "queue", corner)
        driver.call("abort")
        abort = pack(CONTROL.fields, abort=1)
        yield "what abort writes to control", driver.written.get(CONTROL.offset), abort
        yield "status after abort", driver.read(STATUS), 0


def _followed(driver: "_Driver", pair: Settings) -> Iterator[Fact]:
    yield "what queue returns", driver.call("queue, following", pair), 0
    start = pack(CONTROL.fields, start=1, new_sequence=pair.new_sequence, **FOLLOWED)
    yield "what queue writes to control", driver.written.get(CONTROL.offset), start
    for register in registers.REPORTS:
        driver.call(register.name)
        number, rows = WRITTEN[register.name]
        report = pack(register.fields, number=number, rows=rows)
        yield f"what {register.name} writes", driver.written.get(register.offset), report
    yield "what finish returns", driver.call("finish"), 0


class _Driver:
    """`written` has the last call's writes by their offsets, and `clocks` what it gave."""

    def __init__(self, core: Exported, process: Process, shell: CoreShell) -> None:
        self._core, self._process, self._shell = core, process, shell
        self.written: dict[int, int] = {}
        self.clocks = 0

    def read(self, register: registers.Register) -> int:
        return self._shell.access(register.offset)

    def queue(self, function: str, pair: Settings, refused: bool = False) -> Iterator[Fact]:
        events = self.call(function, pair)
        for one in registers.built_settings(self._core.config):
            if one.of_pair or (function == "queue_with" and one.tunes):
                found = self.written.get(one.offset)
                yield f"what {function} writes to {one.name}", found, one.word(pair)
        start = pack(CONTROL.fields, start=1, new_sequence=pair.new_sequence)
        yield f"what {function} writes to control", self.written.get(CONTROL.offset), start
        bad_size = _events("bad_size") * refused
        yield f"what {function} returns", events & bad_size if refused else events, bad_size

    def call(self, function: str, pair: Settings = Settings()) -> int:
        values = [getattr(pair, port) for port in widths(self._core.config)]
        self._send(FUNCTIONS.index(function), pair.new_sequence, *values)
        self.written, spare = {}, MOST_ACCESSES
        while spare:
            kind, first, second = struct.unpack("3Q", self._receive(function))
            if kind == RETURNED:
                self.clocks = second
                return first
            if first % 4 or first >> registers.ADDRESS_BITS:
                raise ToolError(f"{function} reaches for {first:#x}, which is no register")
            spare -= first == CONTROL.offset or not self.read(STATUS)
            if kind == READ:
                self._send(self._shell.access(first))
            else:
                self.written[first] = self._shell.access(first, second)
        raise ToolError(f"{function} does not return")

    def _send(self, *words: int) -> None:
        self._process.send(struct.pack(f"{len(words)}Q", *words))

    def _receive(self, function: str) -> bytes:
        try:
            return self._process.receive(24)
        except ToolError:
            raise ToolError(f"{function} crashes, or does not return") from None


def _events(name: str) -> int:
    return pack(EVENTS.fields, **{name: 1})


def _tunes(core: Exported) -> bool:
    return f"{core.name}_queue_with" in (core.header or "")


def _ports(core: Exported, tunable: bool) -> dict[str, str]:
    """The members of the driver's settings, or else of its pair, by their fields of `Settings`."""
    built = registers.built_settings(core.config)
    return {s.port: s.name for s in built if (s.tunes if tunable else s.of_pair) and not s.low}


def _program(core: Exported) -> Path:
    name, order = core.name, list(widths(core.config))

    def members(tunable: bool) -> str:
        ports = _ports(core, tunable).items()
        return ", ".join(f".{member} = values[{order.index(port)}]" for port, member in ports)

    macros = {
        "DRIVER": f'"{name}.c"',
        "NAMED(what)": f"{name}_##what",
        f"{name.upper()}_READ(core, offset)": "bus_read(offset)",
        f"{name.upper()}_WRITE(core, offset, value)": "reply(WRITE, offset, (uint32_t)(value))",
        "CPU_SECONDS": CPU_SECONDS,
        "VALUES": len(order),
        "PAIR": members(False),
    } | ({"SETTINGS": members(True)} if _tunes(core) else {})
    if core.config.follow:
        macros["FOLLOWED"] = ", ".join(f".{member} = {value}" for member, value in FOLLOWED.items())
        macros |= {call.upper(): "{}, {}".format(*report) for call, report in WRITTEN.items()}
    main = "".join(f"#define {macro} {value}\n" for macro, value in macros.items())
    files = {f"{name}.c": core.driver or "", f"{name}.h": core.header or ""}
    return builds.c_program("the driver", main + builds.source("axi/caller.c"), files)
