"""From what the frames' writers report to the counts of the frame that runs."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.follow import COUNT_BITS, SIDES
from mvcore_rtl.axi.buses import layout
from mvcore_rtl.axi.lite import ACCESS
from mvcore_rtl.axi.registers import CONTROL, NUMBER_BITS, REPORT, REPORTS, Reports
from mvcore_rtl.fetch.follower import COUNTS
from mvcore_rtl.pipeline import fill, register


def report_ports(config: Config) -> dict[str, wiring.Member]:
    """The shell's ports for writers that are hardware."""
    sides = SIDES if config.follow else ()
    return {f"{side}_{field.name}": In(field.width) for side in sides for field in REPORT}


class Progress(wiring.Component):
    """A writer reports the number of the frame that it is at, and its rows so far. A start names
    the numbers of its two frames. So a writer may run ahead into later frames, or not have begun,
    and nothing has to be cleared between frames or after an abort.

    `queues` marks the `write` to the control register that queues a frame, and `begins` the clock
    on which the core takes it. `counts` are that frame's from two clocks later.
    """

    def __init__(self, config: Config) -> None:
        super().__init__(
            {
                "reports": Out(wiring.Signature(report_ports(config))),
                "write": In(ACCESS.members["write"].signature),
                "queues": In(1),
                "begins": In(1),
                "counts": Out(wiring.Signature(dict.fromkeys(COUNTS, Out(COUNT_BITS)))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, write = Module(), self.write
        queued, running = (Signal(layout(CONTROL.fields), name=n) for n in ("queued", "running"))
        with m.If(self.queues):
            m.d.sync += queued.eq(write.p.word)
        with m.If(self.begins):
            m.d.sync += running.eq(queued)

        for side, at in zip(SIDES, REPORTS, strict=True):
            stored = Signal(layout(REPORT), name=f"{side}_stored")
            with m.If(write.valid & (write.p.index == at.offset // 4)):
                m.d.sync += stored.eq(write.p.word)
            wired = Signal(layout(REPORT), name=f"{side}_wired", reset_less=True)
            ports = {field.name: getattr(self.reports, f"{side}_{field.name}") for field in REPORT}
            m.d.sync += fill(wired, **ports)

            source = running[f"{side}_reports"]
            report = layout(REPORT)(Mux(source == Reports.ON_PORTS, wired, stored))
            lead = (report.number - running[f"{side}_number"])[:NUMBER_BITS].as_signed()
            whole = (source == Reports.NOTHING) | (lead > 0)
            # No frame is as high as a count's top bit.
            count = Mux(lead == 0, report.rows, 0) | whole << (COUNT_BITS - 1)
            m.d.comb += getattr(self.counts, f"{side}_rows").eq(register(m, count, f"{side}_count"))
        return m
