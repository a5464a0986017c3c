"""A frame's clocks: fetch fills the window strip by strip, and the stages run as it allows.

A block starts a stage as soon as the stage before is done with it and the stage is free, and leaves
when there is room after it.
"""

from collections.abc import Collection

import numpy as np

from mvcore_model.config import Config
from mvcore_model.host.jit import compiled, inline
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.order import Order, order
from mvcore_model.spec.parts import parts
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.coarse import Coarse, hand_over, scan, start_coarse
from mvcore_model.timing.compensate import start_compensate
from mvcore_model.timing.controls import Joiner, join, pass_on, start_joiner
from mvcore_model.timing.fetch import Bus, Fetcher, Strip, fetch, start_fetch, strips, written
from mvcore_model.timing.half import start_fractional
from mvcore_model.timing.output import start_output
from mvcore_model.timing.passage import Behind, Stages, Timeline, pass_batch
from mvcore_model.timing.quarter import start_quarter
from mvcore_model.timing.queue import start_queue
from mvcore_model.timing.record import Work
from mvcore_model.timing.world import World

# Those that take clocks of their own. The decide stage counts as a part of the output.
STAGES = ("fetch", "coarse", "integer", "fractional", "compensate", "output")

# A core in which every stage that can be off is a wire.
_BARE = Config()


class Ring(Struct):
    """The window's columns."""

    columns: int
    span: int  # that a tile needs
    step: int  # from tile to tile
    across: int  # tiles in a row


def timeline(
    config: Config, world: World, size: tuple[int, int], work: Work, timed: Collection[str] = STAGES
) -> Timeline:
    """A stage that is not `timed` passes each block on at once."""
    of = {stage: config if stage in timed else _BARE for stage in STAGES}
    if "integer" not in timed:
        work = work._replace(done=np.zeros_like(work.done))
    geometry, latency, row = Geometry(config), Latency(config), strips(config, size[0])
    (across, down), batches, searches = config.tiles(*size), len(work.searches), len(work.done)
    counts = (down * len(row), batches, batches, *[searches] * 3)
    output = start_output(of["output"], size, work, world.stalls)
    quarter = start_quarter(of["fractional"], size[0], searches)
    compensate = start_compensate(of["compensate"], searches, world.stalls)
    clocks = (np.zeros(count, np.int64) for count in counts)
    joiner = start_joiner(config, world.stalls, batches)
    line = Timeline._make(
        [*clocks, quarter.clocks, output.results, compensate.blocks, joiner.clocks]
    )
    turns = order(config, size)
    fetcher, bus = start_fetch(config, world, row[:0])
    fetcher.rows *= "fetch" in timed
    walk = latency.walk * (config.tiling.tree and "integer" in timed)
    decide = [latency.decide(part.closes) * ("output" in timed) for part in parts(config)]
    _run(
        fetcher,
        bus,
        row,
        written(config, world, down),
        Ring(columns=geometry.ring, span=geometry.span, step=config.tile[0], across=across),
        turns,
        joiner,
        *start_coarse(of["coarse"], parts(config)[0].load),
        Stages(serial=config.tiling.tree, walk=walk, last_x=turns.x[-1]),
        Behind(
            *start_queue(config),
            *start_fractional(of["fractional"]),
            quarter,
            np.array(decide, np.int64),
            compensate,
            output,
        ),
        work,
        line,
    )
    return line


@compiled
def _run(
    fetcher: Fetcher,
    bus: Bus,
    row: Array[Strip],
    readable: np.ndarray,
    ring: Ring,
    batches: Order,
    joiner: Joiner,
    coarse: Coarse,
    places: np.ndarray,
    stages: Stages,
    behind: Behind,
    work: Work,
    line: Timeline,
) -> None:
    fetched = batch = released = room = 0
    for number in range(len(line.rooms)):
        strip = row[number % len(row)]
        fetched += strip.columns
        while fetched - _origin(ring, released) > ring.columns:
            last_batch = batches.tiles[released] - 1
            last_search = work.searches[last_batch] - 1
            room = line.released[last_search] + 1
            released += 1
        room = max(room, readable[number // len(row)])
        line.rooms[number], fetched = room, fetched + strip.gap
        filled = fetch(fetcher, bus, strip, room)
        while (
            batch < len(batches.tile) and _origin(ring, batches.tile[batch]) + ring.span <= fetched
        ):
            blocks = batches.blocks[batch]
            joined = join(joiner, batch, blocks)
            seeded = scan(coarse, places, blocks, max(filled, joined))
            line.free[batch], line.opens[batch] = stages.integer, max(stages.integer, seeded)
            taken = hand_over(coarse, places, blocks, line.opens[batch])
            pass_on(joiner, taken)
            pass_batch(stages, behind, batches, work, line, batch)
            batch += 1


@inline
def _origin(ring: Ring, tile: int) -> int:
    """The first column that a tile needs, counted along all rows of tiles with their margins."""
    return ring.step * tile + (ring.span - ring.step) * (tile // ring.across)
