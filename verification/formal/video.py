"""Claims about the video input's writes, for any groups that may come out of its clock crossing."""

from typing import Any

from amaranth import Signal
from amaranth.lib.wiring import connect

from mvcore_model.config import Config
from mvcore_model.spec.video import PAGE, FrameRing
from mvcore_rtl.axi.bursts import BurstWriter
from mvcore_rtl.axi.video_in.framer import Framer
from mvcore_rtl.axi.video_in.recorder import Recorder
from mvcore_rtl.axi.video_in.rows import Rows
from mvcore_rtl.pipeline import chain, fill
from verification.formal.axi import channel
from verification.formal.claim import Claim

CONFIG = Config(video_in=True, max_size=(16, 2))
ADDRESS = 5 * PAGE


def video_writes(claim: Claim) -> None:
    """Whatever the stream, AW and W hold until READY, and each burst is one row of a slot."""
    m, ring = claim.m, FrameRing(CONFIG)
    framer, rows, recorder, bursts = parts = (
        claim.add("framer", Framer(CONFIG)),
        claim.add("rows", Rows(CONFIG, least=8)),
        claim.add("recorder", Recorder(CONFIG)),
        claim.add("bursts", BurstWriter(CONFIG, 1)),
    )
    chain(m, *parts[:3])
    connect(m, recorder.o, bursts.i[0])
    size: Any = {"video_width": 13, "video_height": 2, "ring_address": ADDRESS}
    m.d.comb += [*fill(framer.settings, **size), *fill(recorder.settings, **size)]
    m.d.comb += [framer.on.eq(1), framer.has_room.eq(rows.has_room)]

    bus, owed, group = bursts.bus, Signal(4), framer.i.p
    claim.loosen(framer.i.valid, group.first, group.last, group.more, group.pixels[0][0])
    claim.loosen(framer.lost, framer.done, recorder.stop, recorder.starting, hint=0)
    claim.loosen(recorder.pairs.ready, bus.awready, bus.wready)
    m.d.comb += bus.bvalid.eq(claim.free() & owed.any())
    m.d.sync += owed.eq(owed + (bus.wvalid & bus.wready & bus.wlast) - bus.bvalid)

    for name in ("aw", "w"):
        claim.waits(*channel(bus, name))
    starts = [
        ADDRESS + at + y * ring.stride for at in range(0, ring.size, ring.slot) for y in (0, 1)
    ]
    claim.rule(bus.awaddr.matches(*starts) & (bus.awlen == 1), when=bus.awvalid)
    claim.goal(bus.awvalid & (bus.awaddr == starts[2]))
