"""Claims about the AXI shells."""

from typing import Any

from amaranth import C, Cat, Mux, Signal
from amaranth.lib import wiring

from mvcore_model.config import MAX_SIDE, Config
from mvcore_model.spec.follow import SIDES
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi.buses import INCR, layout
from mvcore_rtl.axi.lite import Lite
from mvcore_rtl.axi.progress import Progress
from mvcore_rtl.axi.reader import FLIGHT_BITS, Reader
from mvcore_rtl.axi.registers import CONTROL, NUMBER_BITS, REPORT, REPORTS, Reports
from mvcore_rtl.axi.sequencer import Sequencer
from mvcore_rtl.axi.shell import Shell
from mvcore_rtl.controls import Joiner
from mvcore_rtl.pipeline import pulse, register
from verification.formal.claim import Claim
from verification.formal.engine import ALL_STATES
from verification.formal.surroundings import taken

PAGE = 4096


def _clocked(claim: Claim, shell: Any, **hints: Any) -> Any:
    """A shell on the claim's clock and reset, with anything at all on its other inputs."""
    claim.add("shell", shell, own_clock=True)
    claim.m.d.comb += [shell.aclk.eq(claim.domain.clk), shell.aresetn.eq(~claim.domain.rst)]
    for path, member, port in shell.signature.flatten(shell):
        if member.flow == wiring.In and path[0] not in ("aclk", "aresetn"):
            claim.loosen(port, hint=hints.get("_".join(path), 0))
    claim.forget("*")
    return shell


def channel(bus: Any, name: str) -> tuple[Any, ...]:
    """A channel's VALID, its READY, and its other signals."""
    signals = {key: getattr(bus, key) for key in bus.signature.members if key.startswith(name)}
    return signals.pop(f"{name}valid"), signals.pop(f"{name}ready"), *signals.values()


def shell_channels(claim: Claim) -> None:
    """The shell holds AR, B, R and both Ts until READY, also across an abort, and reads within a
    page. A word of the controls leaves its bus only for a core that is out of reset."""
    options: Any = dict.fromkeys(("follow", "controls", "prediction"), True)
    config = Config(search="three-step", range=2, lanes=1, max_size=(32, 16), **options)
    strides = {"current_stride": 16, "reference_stride": 16}
    settings = Settings(width=16, height=16, reference_address=PAGE - 8, **strides)
    # On the way to the goal, any access may be made to the registers.
    accesses = {
        f"s_axil_{n}": None for n in ("awvalid", "awaddr", "wvalid", "wdata", "wstrb", "arvalid")
    }
    shell = _clocked(claim, Shell(config, settings), **accesses)
    memory = shell.m_axi
    for bus, name in (
        (memory, "ar"),
        (shell.s_axil, "b"),
        (shell.s_axil, "r"),
        (shell.m_axis, "t"),
        (shell.m_axis_prediction, "t"),
    ):
        claim.waits(*channel(bus, name))
    (joiner,), (sequencer,) = claim.inner(Joiner), claim.inner(Sequencer)
    words = shell.s_axis_control
    claim.rule((words.tvalid & words.tready) == (taken(joiner.control) & ~sequencer.flush))
    claim.goal(words.tready)
    end = memory.araddr % PAGE + (memory.arlen + 1) * (config.bus_width // 8)
    claim.rule((end <= PAGE) & (memory.arburst == INCR), when=memory.arvalid)
    claim.goal(memory.arvalid & ~memory.arready & (end == PAGE))
    claim.goal(shell.s_axil.bvalid & ~shell.s_axil.bready)
    claim.goal(shell.s_axil.rvalid & ~shell.s_axil.rready)


def _reader(claim: Claim, config: Config) -> Any:
    return claim.add("reader", Reader(config))


def read_counter(claim: Claim) -> None:
    """The count of bursts in flight never overflows: the reader is idle only when none is."""
    m, config = claim.m, Config()
    reader = _reader(claim, config)
    claim.engine = ALL_STATES
    bus, owed = reader.bus, Signal(FLIGHT_BITS + 2)
    claim.loosen(reader.read.valid, reader.data.ready, bus.arready, bus.rlast, hint=1)
    claim.loosen(reader.read.p, reader.drain, hint=0)
    m.d.comb += bus.rvalid.eq(claim.free(hint=0) & (owed != 0))
    m.d.sync += owed.eq(owed + (bus.arvalid & bus.arready) - (bus.rvalid & bus.rready & bus.rlast))
    # Beyond the limit come the bursts that the count has not seen yet, and the halves of a split.
    claim.rule(owed <= 2**FLIGHT_BITS + 3)
    claim.rule(owed == 0, when=reader.idle)
    claim.goal(owed > 2**FLIGHT_BITS)


def read_split(claim: Claim) -> None:
    """The bursts on AXI ask for exactly the words of the core's reads, in their order. A read is
    dropped only by an abort, which resets the core."""
    m, config = claim.m, Config()
    reader, size = _reader(claim, config), config.bus_width // 8
    bus, read = reader.bus, reader.read
    claim.loosen(read.valid, reader.drain, bus.arready)
    m.d.comb += read.p.address.eq(claim.free(32) & -size)
    m.d.comb += read.p.beats.eq(claim.free(len(read.p.beats) - 1) + 1)

    address, left = Signal.like(read.p.address), Signal.like(read.p.beats)
    asked, enters = bus.arvalid & bus.arready, taken(read) & ~reader.drain
    rest = left - Mux(asked, bus.arlen + 1, 0)
    m.d.sync += left.eq(Mux(enters, read.p.beats, rest))
    with m.If(enters):
        m.d.sync += address.eq(read.p.address)
    with m.Elif(asked):
        m.d.sync += address.eq(address + (bus.arlen + 1) * size)
    claim.rule(bus.arvalid == (left != 0))
    claim.rule((bus.araddr == address) & (bus.arlen < left), when=bus.arvalid)
    claim.rule(rest == 0, when=enters)
    claim.goal(asked & (rest != 0))


def lite_answers(claim: Claim) -> None:
    """AXI4-Lite gives one answer to each access, and none before the access is taken."""
    m, bus = claim.m, claim.add("lite", Lite()).bus
    for asking, answering in ((("aw", "w"), "b"), (("ar",), "r")):
        valid, ready, *_ = channel(bus, answering)
        claim.loosen(ready)
        for name in asking:
            offered, takes, *_ = channel(bus, name)
            waiting, owed = pulse(m, offered & ~takes, "waiting"), Signal(2)
            m.d.comb += offered.eq(claim.free() | waiting)
            m.d.sync += owed.eq(owed + (offered & takes) - (valid & ready))
            claim.rule(owed == valid)
        claim.goal(valid & ready)


def progress_counts(claim: Claim) -> None:
    """The core is told of the frames that its own start named, whatever has been queued since, and
    from the source that it named: no row of a frame that the writer has not begun, the rows that
    it reports of the one that it is at, and all of the seven before."""
    m, progress = claim.m, claim.add("progress", Progress(Config(follow=True)))
    write, command = progress.write, layout(CONTROL.fields)
    claim.loosen(write.valid, write.p, progress.queues, progress.begins)
    with m.If(progress.queues):
        queued = register(m, write.p.word, "queued", reset=True)
    with m.If(progress.begins):
        named = register(m, command(queued[: command.size]), "named", reset=True)
    is_awake = pulse(m, C(1), "is_awake", 2)
    for side, at in zip(SIDES, REPORTS, strict=True):
        ports = [getattr(progress.reports, f"{side}_{field.name}") for field in REPORT]
        claim.loosen(*ports)
        with m.If(write.valid & (write.p.index * 4 == at.offset)):
            stored = register(m, write.p.word, "stored", reset=True)
        source, number = named[f"{side}_reports"], named[f"{side}_number"]
        said = Mux(source == Reports.ON_PORTS, register(m, Cat(ports), "wired"), stored)
        report = layout(REPORT)(said[: layout(REPORT).size])
        earlier = ((report.number - back)[:NUMBER_BITS] for back in range(1, 8))
        is_whole = (source == Reports.NOTHING) | Cat(one == number for one in earlier).any()
        is_whole = register(m, is_whole, "is_whole")
        rows = register(m, Mux(report.number == number, report.rows, 0), "rows")
        count = getattr(progress.counts, f"{side}_rows")
        claim.rule(Mux(is_whole, count >= MAX_SIDE, count == rows), when=is_awake)
        claim.goal(is_awake & (count == 1))


def frame_starts(claim: Claim) -> None:
    """No frame starts while one runs or the core is in reset. A start stays on offer until it is
    taken or aborted, and the video never overtakes or loses a queued frame."""
    m, sequencer = claim.m, claim.add("sequencer", Sequencer())
    start, command, status = sequencer.start, sequencer.command, sequencer.status
    claim.loosen(command, start.ready, sequencer.video.valid, sequencer.drop, sequencer.drained)
    running, queued = Signal(), Signal()
    m.d.comb += sequencer.finished.eq(running & claim.free())
    aborts = command.abort | sequencer.drop & sequencer.of_video
    m.d.sync += running.eq((taken(start) | running & ~sequencer.finished) & ~aborts)
    is_due = queued & ~(taken(start) & ~sequencer.of_video)
    m.d.sync += queued.eq((command.start | is_due) & ~command.abort)
    claim.rule((status.running == running) & (status.queued == queued))
    claim.rule(~running & ~sequencer.flush & (queued | sequencer.of_video), when=start.valid)
    claim.rule(~queued, when=taken(sequencer.video))
    claim.rule(start.valid, when=pulse(m, start.valid & ~start.ready & ~aborts, "stalled"))
    claim.goal(taken(start) & sequencer.of_video & queued)
