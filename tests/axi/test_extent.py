import random
from dataclasses import replace

import pytest
from amaranth.sim import Simulator

from mvcore_model.config import Config
from mvcore_model.memory import plane_size
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.bank import Bank

# A core, its planes, and the bytes of a sample.
CORES = [
    (Config(), 1, 1),
    (Config(bus_width=256, max_size=(8192, 8192)), 1, 1),
    (Config(domain="wavelet"), 10, 2),
    (Config(domain="wavelet", address_width=40), 10, 2),
    (Config(address_width=64, bus_width=32), 1, 1),
    (Config(domain="wavelet", band_bits=8, max_size=(5, 3)), 10, 1),
]


def near_the_end(config, planes, sample_bytes, source):
    """Settings with one frame that ends near the last address, and whether it ends beyond."""
    beat, end = config.bus_width // 8, 2**config.address_width
    width, height = (source.choice([1, side, source.randint(1, side)]) for side in config.max_size)
    stride = source.randrange(0, 2**16, beat)
    band_stride = source.randrange(0, 2**28, beat) if planes > 1 else 0
    columns, rows = plane_size(config, width, height)
    size = (planes - 1) * band_stride + (rows - 1) * stride + columns * sample_bytes
    beyond = source.choice([0, beat, -beat, source.randrange(-(2**20), 2**30, beat), 2**32 - end])
    address = min((end - size) // beat * beat + beyond, end - beat)
    frame = source.choice(["current", "reference"])
    placed = {f"{frame}_address": address, f"{frame}_stride": stride}
    settings = Settings(width=width, height=height, band_stride=band_stride, **placed)
    return settings, address + size > end


def simulate(bank, bench):
    simulator = Simulator(bank)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()


async def write(ctx, bank, register, word):
    """Returns whether the write started a frame."""
    ctx.set(bank.access.write.p, {"index": register.offset // 4, "word": word})
    ctx.set(bank.access.write.valid, 1)
    started = ctx.get(bank.command.start)
    await ctx.tick()
    ctx.set(bank.access.write.valid, 0)
    await ctx.tick().until(~bank.access.busy)
    return started


@pytest.mark.parametrize(("config", "planes", "sample_bytes"), CORES)
def test_a_start_is_refused_exactly_if_a_frame_ends_beyond_memory(config, planes, sample_bytes):
    bank, source, seen = Bank(config, Settings()), random.Random(1), set()

    async def bench(ctx):
        for _ in range(30):
            settings, beyond = near_the_end(config, planes, sample_bytes, source)
            written = {s: s.word(settings) for s in registers.built_settings(config)}
            for setting, word in source.sample(list(written.items()), len(written)):
                await write(ctx, bank, setting, word)
            assert await write(ctx, bank, registers.CONTROL, 1) != beyond, settings
            assert all(ctx.get(bank.settings[s.port]) == getattr(settings, s.port) for s in written)
            seen.add(beyond)

    simulate(bank, bench)
    assert seen == {False, True}


@pytest.mark.parametrize(("address", "starts"), [(0xFFFFFF00, True), (0xFFFFFF08, False)])
def test_the_settings_after_reset_are_checked_too(address, starts):
    settings = Settings(width=16, height=16, current_stride=16)
    bank = Bank(Config(), replace(settings, current_address=address))

    async def bench(ctx):
        assert await write(ctx, bank, registers.CONTROL, 1) == starts

    simulate(bank, bench)
