"""Random video, sizes, settings, memories, stalls and resets, on cores in which all options meet,
and on the presets that are quick enough.

Each core has a short run under cocotb, and then its share of the clocks in the C++ harness, where
every column of every result must equal the model's. One with the writer or the video input also
runs in its AXI shell. Exits with 1 on a difference.
A run that is cut off goes on after the cores that have passed.
"""

import argparse
import sys
import tempfile
from collections import Counter
from contextlib import closing
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from mvcore_cosim import lockstep
from mvcore_cosim.engine import Rtl
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.errors import ToolError
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.results import Rows
from mvcore_model.spec.settings import Settings
from mvcore_model.varied import varied_controls
from mvcore_model.writers import Writer
from verification.ledger import Ledger
from verification.pairwise import Choice, covering, survey
from verification.pauses import Pauses
from verification.scenes import Size, any_clip, any_pair, any_settings, faint, mosaic, noise
from verification.shell import board, queued, sensor
from verification.watch import Run, watch

RANGES = (1, 2, 3, 4, 5, 7, 7, 8, 9, 12, 15, 16, 17, 24, 31, 32, 33, 48, 63, 64, 65, 128)
MAX_SIZES = ((1920, 1088), (1920, 1088), (256, 128), (131, 77), (64, 400))
ADDRESS_WIDTHS = (32, 32, 33, 40, 64)

# The range is cut until a tile takes no more clocks, or little more than at range 1. Otherwise
# cocotb would spend minutes on one frame.
SLOWEST_TILE = 30_000
# About how many clocks a frame takes at most, and how many runs a core has at least.
LONGEST_FRAME = 150_000
RUNS = 8
# On top of its share of the clocks, a core runs for these parts of that: in its shell, and with
# every port and probe compared on every clock.
IN_SHELL, WATCHED = 0.2, 0.03


def tile_clocks(config: Config) -> int:
    frames = noise(np.random.default_rng(0), (1, 1), 0)
    return int(Model(config).match(*frames, Settings())["cycles"].sum())


def any_config(random: Generator, choice: Choice) -> Config:
    max_size = MAX_SIZES[random.integers(len(MAX_SIZES))]
    if choice["domain"] == "wavelet":  # one size, so that the lifting block is built once
        max_size = Config.max_size
    config = Config(**choice, range=int(random.choice(RANGES)), max_size=max_size)
    if config.writes:
        config = replace(config, address_width=int(random.choice(ADDRESS_WIDTHS)))
    if random.random() < 0.5:
        config = replace(config, range_y=int(random.integers(1, config.range_y + 1)))
    slowest = max(SLOWEST_TILE, 1.6 * tile_clocks(replace(config, range=1, range_y=1)))
    while tile_clocks(config) > slowest:
        across, down = (max(far * 2 // 3, 1) for far in config.reach)
        config = replace(config, range=across, range_y=down)
    return config


def any_size(random: Generator, config: Config, tiles: int) -> Size:
    """Of about `tiles` at most; often the largest, or within a pixel of whole blocks."""
    size = [0, 0]
    for axis in random.permutation(2):
        step = config.tile[axis]
        most = min(config.max_size[axis], max(tiles, 1) * step)
        side = int(random.integers(1, most + 1))
        sides = [
            side,
            side,
            most,
            most ** random.random(),
            side // 16 * 16 + random.integers(-1, 2),
        ]
        size[axis] = int(np.clip(random.choice(np.array(sides)), 1, most))
        tiles //= -(-size[axis] // step)
    return size[0], size[1]


def steered(random: Generator, config: Config, pair: lockstep.Pair) -> lockstep.Pair:
    """Mostly with random controls, if the core has them. Neutral ones leave its search free."""
    if not config.controls or random.random() < 0.3:
        return pair
    height, width = pair[0].shape
    return *pair[:3], varied_controls(config, (width, height), random)


def any_pairs(random: Generator, config: Config, tiles: int, count: int) -> list[lockstep.Pair]:
    pairs, size = [], any_size(random, config, tiles)
    for _ in range(count):
        scene = (any_pair, any_pair, any_pair, faint, mosaic)[random.integers(5)]
        pair = *scene(random, size, config.range), any_settings(random, config)
        pairs.append(steered(random, config, pair))
        if random.random() < 0.25:
            size = any_size(random, config, tiles)
    return pairs


def any_world(random: Generator, config: Config) -> tuple[Memory, Stalls]:
    latency, bursts = random.choice([1, 2, 7, 32, 32, 100]), random.choice([1, 2, 8, 8, 64])
    probability = random.choice([0, 0.05, 0.3, 0.3, 0.6, 0.9])
    rate, gap = (int(random.choice([0, 0, each])) for each in random.integers(1, 17, 2))
    memory = Memory(int(latency), int(bursts), rate, gap)
    kind = Pauses if 0 < probability < 0.5 and random.random() < 0.5 else Stalls
    # Without writers, a core that follows gets its rows in fits and starts.
    paced = config.follow and random.random() < 0.5
    writers = (any_writer(random), any_writer(random)) if paced else None
    return memory, kind(probability, int(random.integers(2**32)), writers)


def any_writer(random: Generator) -> Writer:
    line = random.choice([0, *300 ** random.random(3)])
    return Writer(line, begins=line * random.integers(-40, 10))


def in_cocotb(random: Generator, config: Config, tally: Counter[str]) -> Settings:
    """In lockstep on the core's streams or, if it writes, in its AXI shell. Gives the settings that
    the shell was built with."""
    tiles = 3000 // tile_clocks(config)
    pairs = any_pairs(random, config, tiles, 2 if tiles else 1)
    stalls, folder = Stalls(0.3, int(random.integers(2**32))), Path(tempfile.gettempdir())
    bus, reset_after = ("axi", 0) if config.writes else ("stream", int(random.integers(1, 1000)))
    result = lockstep.run_pairs(
        pairs, config, stalls, bus=bus, reset_after=reset_after, folder=folder
    )
    if result.mismatch:
        raise ToolError(str(result.mismatch))
    tally["clocks under cocotb"] += result.clocks
    return pairs[0][2]


def in_shell(random: Generator, shell: board.Board, longest: int, clocks: int) -> Counter[str]:
    """Queued pairs and a sensor's frames, of about `longest` clocks at most, in changing worlds."""
    config, tally = shell.config, Counter[str]()
    tiles, first = longest // tile_clocks(config), shell.run(0).clock
    while tally["clocks in the shell"] < clocks:
        shell.enter(board.any_world(random))
        if config.video_in and random.random() < 0.7:
            size = any_size(random, config, int(max(tiles, 1) ** random.random()))
            frames = any_clip(random, size, config.range, 10)
            tally.update(sensor.run(shell, random, frames, any_settings(random, config)))
        else:
            tally.update(queued.run(shell, random, any_pairs(random, config, tiles, 4)))
        tally["clocks in the shell"] = shell.run(0).clock - first
    return tally


def watched(random: Generator, config: Config, clocks: int, tally: Counter[str]) -> None:
    """Every port and probe must be the model's, on every clock."""
    tiles, name = clocks // 10 // tile_clocks(config), "clocks with every probe compared"
    while tally[name] < clocks:
        memory, stalls = any_world(random, config)
        # Clocks on which nothing moves are as slow to compare as any.
        stalls = Stalls(min(stalls.probability, 0.3), stalls.seed)
        run = Run(any_pairs(random, config, tiles, 4), replace(memory, bursts=8), stalls)
        tally[name] += sum(len(seen["probe_state"]) for seen in watch(config, [run]))


def in_harness(random: Generator, config: Config, clocks: int, tally: Counter[str]) -> None:
    """One memory and one pattern of stalls, and a reset after every few frames."""
    tiles, (memory, stalls) = LONGEST_FRAME // tile_clocks(config), any_world(random, config)
    end = tally["clocks"] + clocks
    with closing(Rtl(config, memory, stalls=stalls)) as rtl:
        while tally["clocks"] < end:
            model = Model(config, memory, stalls)
            *pairs, last = any_pairs(random, config, tiles, int(random.integers(2, 7)))
            for pair in pairs:
                rows = agreed(rtl, model, pair, stalls)
                tally.update(frames=1, results=len(rows), clocks=int(rows["cycles"].sum()))
                if tally["clocks"] >= end:
                    break
            length = min(model.match(*last)["cycles"].sum(), LONGEST_FRAME // 4)
            rtl.interrupt(*last, clocks=int(random.integers(1, length)))
            tally["resets"] += 1


def agreed(rtl: Rtl, model: Model, pair: lockstep.Pair, stalls: Stalls = Stalls()) -> Rows:
    """The rows of a frame that both engines run. `stalls` are only named in an error."""
    rows, where = rtl.match(*pair), f"{pair[0].shape}, {model.memory}, {stalls}, {pair[2]}"
    compare(rows, model.match(*pair), where)
    if rtl.statistics != model.statistics:
        raise ToolError(f"{rtl.statistics}, the model has {model.statistics}: {where}")
    if not np.array_equal(np.asarray(rtl.prediction), np.asarray(model.prediction)):
        raise ToolError(f"the prediction is not the model's: {where}")
    return rows


def compare(rows: Rows, expected: Rows, where: str) -> None:
    if len(rows) != len(expected):
        raise ToolError(f"{len(rows)} results, the model has {len(expected)}: {where}")
    for ours, theirs in zip(rows[rows != expected], expected[rows != expected], strict=True):
        raise ToolError(f"{rows.dtype.names} are {ours}, the model has {theirs}: {where}")


def named(config: Config) -> str:
    values = ((option.name, getattr(config, option.name)) for option in fields(config))
    return " ".join(f"{name}={value}" for name, value in values if value != getattr(Config, name))


def soak_core(seed: int, number: int, core: Choice | Config, share: float) -> dict[str, int]:
    """Run one core for its share of the clocks, and give what was counted."""
    random, tally = np.random.default_rng([seed, number]), Counter(cores=1)
    config = core if isinstance(core, Config) else any_config(random, core)
    print(f"{number:2}: {named(config)}", flush=True)
    settings = in_cocotb(random, config, tally)
    if config.writes:
        with closing(board.Board(config, settings)) as shell:
            tally.update(in_shell(random, shell, LONGEST_FRAME // 5, int(share * IN_SHELL)))
    bare = replace(config, writer=False, video_in=False, address_width=Config.address_width)
    watched(random, bare, int(share * WATCHED), tally)
    while tally["clocks"] < share:
        in_harness(random, bare, int(share / RUNS) + 1, tally)
    tally["clocks at a range of 48 or more"] = tally["clocks"] * (config.range >= 48)
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--clocks", type=int, default=500_000_000, help="of whole frames, in all")
    parser.add_argument("--only", type=int, nargs="+", help="the numbers of the cores to run")
    arguments = parser.parse_args()
    seed, (possible, refused) = arguments.seed, survey()
    ledger, total = Ledger(Path(f"build/soak/{seed}-{arguments.clocks}")), Counter[str]()
    choices = ledger.part("choices", partial(covering, seed))
    print(f"{len(choices)} cores have {len(possible)} pairs of values; {len(refused)} are refused")
    presets = [preset.config for preset in PRESETS.values() if not preset.config.tiling.serial_walk]
    cores: list[Choice | Config] = [*choices, *presets]
    # A narrow array takes more clocks for the same video, and simulates them faster.
    weights = 1 / (1 + np.array([*(one["lanes"] for one in choices), *(p.lanes for p in presets)]))
    shares, failed = arguments.clocks * weights / weights.sum(), []
    for number in arguments.only or range(len(cores)):
        work = partial(soak_core, seed, number, cores[number], shares[number])
        try:
            total.update(ledger.part(f"core{number}", work))
        except ToolError as error:
            print(f"FAILED: {error}\nrepeat with --seed {seed} --only {number}")
            failed.append(number)
    print(
        *(f"{count:,} {name}" for name, count in total.items()), f"{len(failed)} failed", sep=", "
    )
    if not failed and not arguments.only:
        ledger.clear()
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
