"""A bench for one stage on its own, under Amaranth's simulator."""

from collections.abc import Mapping
from random import Random

from amaranth import ClockDomain, Module, Signal, Value
from amaranth.sim import Simulator

# A stage that has not finished its test after so many clocks hangs.
PATIENCE = 50_000


class Bench:
    """Owns the clock, and the sources and sinks on a stage's streams. `stalls` is the chance, on
    each clock, that a source offers nothing or a sink is not ready. A payload is a dict of fields,
    and is junk while it is not valid."""

    def __init__(self, stage, stalls=0.3):
        m = Module()
        m.domains.sync = ClockDomain()
        m.submodules.stage = stage
        self.clock = Signal(range(PATIENCE + 1))
        m.d.sync += self.clock.eq(self.clock + 1)
        self._stalls, self._random, self._simulator = stalls, Random(0), Simulator(m)
        self._simulator.add_clock(1e-8)
        self.beside(self._watchdog)

    def beside(self, process):
        """Have `async process(context)` run for as long as the test does."""
        self._simulator.add_testbench(process, background=True)

    def run(self, *processes):
        """Simulate until all of these have returned."""
        for process in processes:
            self._simulator.add_testbench(process)
        self._simulator.run()

    def offer(self, context, stream, payload):
        """Put a payload on a stream, or with None nothing."""
        context.set(stream.valid, payload is not None)
        if payload is None:
            bits = Value.cast(stream.p)
            context.set(bits, self._random.getrandbits(len(bits)))
        else:
            context.set(stream.p, payload)

    async def send(self, context, stream, payload):
        """Offer a payload after a random wait, and return once it is taken."""
        while self._random.random() < self._stalls:
            await context.tick()
        self.offer(context, stream, payload)
        await context.tick().until(stream.ready)
        self.offer(context, stream, None)

    def source(self, flow, payloads: Mapping[int, object], linger=0):
        """A process that puts each payload on a flow at its clock, and waits `linger` more."""

        async def process(context):
            for clock in range(max(payloads) + 2 + linger):
                self.offer(context, flow, payloads.get(clock))
                await context.tick()

        return process

    def sink(self, stream):
        """A dict that gains each payload under the clock on which it is taken. What is on offer
        must stay until then."""
        taken = {}

        async def process(context):
            held = None
            while True:
                if not stream.signature.always_ready:
                    context.set(stream.ready, self._random.random() >= self._stalls)
                sampled = context.tick().sample(self.clock, stream.valid, stream.ready, stream.p)
                *_, clock, valid, ready, payload = await sampled
                assert held is None or (valid and payload == held), f"withdrawn on clock {clock}"
                held = payload if valid and not ready else None
                if valid and ready:
                    taken[clock] = payload

        self.beside(process)
        return taken

    async def _watchdog(self, context):
        await context.delay(PATIENCE * 1e-8)
        raise AssertionError("the stage hangs")
