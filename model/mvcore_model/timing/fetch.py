"""Fetch: the strips of a row of tiles, the bursts that read them, and their clocks."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.host.jit import inline, inner
from mvcore_model.memory import DATA, REQUEST
from mvcore_model.placement import plane_size
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.world import World, unstalled


class Strip(Struct):
    x: int
    beats: int  # in each burst
    left: int  # pieces of each row: the repeated left edge,
    held: int  # what memory holds,
    right: int  # and the repeated right edge
    columns: int  # of the window, edges included
    gap: int  # that are skipped after them, up to the end of the last tile


@lru_cache(16)
def strips(config: Config, width: int) -> Array[Strip]:
    """The strips of one row of tiles; every row has the same."""
    geometry = Geometry(config)
    stored, _ = plane_size(config, width, 1)
    row = Strip.zeros(-(-stored // geometry.strip))
    for x, strip in zip(range(0, stored, geometry.strip), row, strict=True):
        held = min(stored - x, geometry.strip)
        before = geometry.margin if x == 0 else 0
        missing = -stored % config.tile[0] if x + held == stored else 0
        strip.gap = missing - missing % geometry.widest_strip
        after = missing - strip.gap + geometry.margin * (x + held == stored)
        strip.x, strip.columns = x, before + held + after
        strip.beats, strip.held = -(-held // geometry.beat), -(-held // geometry.piece)
        strip.left = before // geometry.piece
        strip.right = (held + after) // geometry.piece - strip.held
    return row


def bursts(config: Config, settings: Settings, top: int) -> tuple[np.ndarray, np.ndarray]:
    """The address and length of each burst for the row of tiles at `top`: by strip, row, plane."""
    geometry = Geometry(config)
    _, height = plane_size(config, settings.width, settings.height)
    reference, current = (
        np.arange(top - beyond - geometry.lead, top + config.tile[1] + beyond).clip(0, height - 1)
        for beyond in (geometry.above, 0)
    )
    rows = np.r_[
        settings.reference_address + reference * settings.reference_stride,
        settings.current_address + current * settings.current_stride,
    ]
    row = strips(config, settings.width)
    across = (row["x"] * geometry.sample_bytes)[:, None, None]
    addresses = across + rows[:, None] + np.arange(geometry.planes) * settings.band_stride
    return addresses.ravel(), np.broadcast_to(row["beats"][:, None, None], addresses.shape).ravel()


def bytes_read(config: Config, size: tuple[int, int]) -> int:
    """The memory traffic of a frame, which does not depend on the video."""
    geometry, (_, down) = Geometry(config), config.tiles(*size)
    beats = int(strips(config, size[0])["beats"].sum())
    return down * geometry.fetched_rows * geometry.planes * beats * geometry.bus_bytes


def written(config: Config, world: World, down: int) -> np.ndarray:
    """For each of so many rows of tiles, the clock from which the writers let fetch read it."""
    if not world.arrivals.size:
        return np.zeros(down, np.int64)
    current, reference = world.arrivals
    lowest = config.tile[1] * np.arange(1, down + 1) - 1
    needed = (
        current.take(lowest, mode="clip"),
        reference.take(lowest + Geometry(config).above, mode="clip"),
    )
    return np.maximum(*needed) + Latency.follow


class Fetcher(Struct):
    rows: int  # bursts in a strip
    pieces: int  # in a beat
    latency: int  # of the memory
    registered: bool
    filled: int  # as in `Latency`
    # Where fetch stands: the bursts and beats so far, and the clocks of the last of each.
    bursts: int = 0
    beats: int = 0
    loaded: int = Latency.first_request - 1
    requested: int = 0
    accepted: int = 0
    worked: int = 0  # until when the memory works on the last burst
    answered: int = 0
    written: int = 0


class Bus(NamedTuple):
    """The memory's side. A transfer is offered on one clock and taken on another; the latest are
    kept, as many as there is room for."""

    stalls: np.ndarray
    clocks: np.ndarray  # that the memory works on a burst, by its beats
    ends: np.ndarray  # of the bursts that the memory can hold at once
    requests: np.ndarray
    beats: np.ndarray


def start_fetch(config: Config, world: World, row: Array[Strip]) -> tuple[Fetcher, Bus]:
    """Fetch as a frame starts, with room for the transfers of some strips."""
    geometry, memory = Geometry(config), world.memory.beside_writes(config)
    fetcher = Fetcher(
        rows=geometry.fetched_rows * geometry.planes,
        pieces=geometry.beat_pieces,
        latency=memory.latency,
        registered=world.registered,
        filled=Latency(config).filled,
    )
    counts = (len(row), row["beats"].sum())
    requests, beats = (np.zeros((fetcher.rows * count, 2), np.int64) for count in counts)
    sizes = range(0, config.burst_bytes + 1, geometry.bus_bytes)
    clocks = np.array([memory.clocks(size) for size in sizes], np.int64)
    ends = np.zeros(memory.bursts, np.int64)
    return fetcher, Bus(world.stalls, clocks, ends, requests, beats)


@inner
def fetch(at: Fetcher, bus: Bus, strip: Strip, room: int) -> int:
    """Read a strip once there is room for it, and give the clock from which it can be used."""
    at.loaded = max(at.loaded + 1, room)  # the grant takes a clock
    for _ in range(at.rows):
        at.loaded = max(at.loaded + 1, at.requested)
        slot = at.bursts % len(bus.ends)
        passed = max(at.loaded + 1, at.accepted) if at.registered else at.loaded
        at.accepted = unstalled(bus.stalls, REQUEST, max(passed + 1, bus.ends[slot] + 1, at.worked))
        at.worked = at.accepted + bus.clocks[strip.beats]
        at.requested = passed if at.registered else at.accepted
        _note(bus.requests, at.bursts, at.loaded + 1, at.requested)
        at.bursts += 1
        for beat in range(strip.beats):
            offered = unstalled(bus.stalls, DATA, max(at.answered + 1, at.worked + at.latency))
            # A beat takes a clock for each of its pieces, and one if it is half a piece.
            clocks = max(min(at.pieces, strip.held - beat * at.pieces), 1)
            # The left edge is written from the first beat, while that waits on the bus.
            clocks += strip.left * (beat == 0)
            at.answered = at.written = max(offered, at.written + 1) + clocks - 1
            _note(bus.beats, at.beats, offered, at.answered)
            at.beats += 1
        bus.ends[slot] = at.answered
        at.written += strip.right
    return at.written + at.filled


@inline
def _note(transfers: np.ndarray, number: int, offered: int, taken: int) -> None:
    if len(transfers):
        index = number % len(transfers)
        transfers[index, 0], transfers[index, 1] = offered, taken
