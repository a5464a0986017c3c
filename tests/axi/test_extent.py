import random

import pytest
from amaranth.sim import Simulator

from mvcore_model.config import Config
from mvcore_model.placement import plane_size
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.bank import Bank
from mvcore_rtl.axi.extent import misplaced

# A core, its planes, and the bytes of a sample.
CORES = [
    (Config(), 1, 1),
    (Config(bus_width=256, max_size=(8192, 8192)), 1, 1),
    (Config(sample_format="p010", max_size=(8192, 64)), 1, 2),
    (Config(domain="wavelet"), 10, 2),
    (Config(domain="wavelet", address_width=40), 10, 2),
    (Config(address_width=64, bus_width=32), 1, 1),
    (Config(domain="wavelet", band_bits=8, max_size=(5, 3)), 10, 1),
]


def on_the_edge(config, planes, sample_bytes, source):
    """Settings whose frames are packed as tightly as can be, one against the end of memory, each
    with whether it fits. First as they are, then with each distance too short."""
    beat, end = config.bus_width // 8, 2**config.address_width
    width, height = (source.choice([1, side, source.randint(1, side)]) for side in config.max_size)
    columns, rows = plane_size(config, width, height)
    row = -(-columns * sample_bytes // beat) * beat
    frame, other = source.sample(["current", "reference"], 2)
    if planes > 1 and source.random() < 0.5:
        stride, band_stride = planes * row, row
    else:
        stride = source.randrange(row, 2**16, beat)
        band_stride = (rows - 1) * stride + row if planes > 1 else 0
    size = (planes - 1) * band_stride + (rows - 1) * stride + row
    least = stride if band_stride == row else row
    good = {"width": width, "height": height, "band_stride": band_stride}
    good |= {f"{frame}_address": end - size, f"{frame}_stride": stride, f"{other}_stride": least}
    wrong = [(f"{other}_stride", least - beat), (f"{frame}_stride", 0)]
    wrong += [("band_stride", band_stride - beat), ("band_stride", 0)] * (planes > 1)
    wrong += [(f"{frame}_address", at) for at in (end - size + beat, end - beat) if size > beat]
    yield from ((Settings(**good | {name: value}), False) for name, value in wrong)
    yield Settings(**good), True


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
def test_a_start_is_refused_exactly_if_a_frame_overlaps_itself_or_ends_beyond_memory(
    config, planes, sample_bytes
):
    bank, source, held = Bank(config, Settings()), random.Random(1), {}

    async def bench(ctx):
        for _ in range(4):
            for settings, fits in on_the_edge(config, planes, sample_bytes, source):
                words = {s: s.word(settings) for s in registers.built_settings(config)}
                for setting in source.sample(list(words), len(words)):
                    if held.get(setting) != words[setting]:
                        await write(ctx, bank, setting, words[setting])
                held.update(words)
                assert await write(ctx, bank, registers.CONTROL, 1) == fits, settings
                assert misplaced(config, settings) != fits
                assert all(
                    ctx.get(bank.settings[s.port]) == getattr(settings, s.port) for s in held
                )

    simulate(bank, bench)


@pytest.mark.parametrize(("stride", "starts"), [(16, True), (8, False)])
def test_the_settings_after_reset_are_checked_too(stride, starts):
    bank = Bank(Config(), Settings(width=16, height=16, current_stride=16, reference_stride=stride))

    async def bench(ctx):
        assert await write(ctx, bank, registers.CONTROL, 1) == starts

    simulate(bank, bench)
