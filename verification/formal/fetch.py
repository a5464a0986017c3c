"""Claims about what fetch reads, and what it makes of that."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from amaranth import C, Cat, Mux, Signal, Value

from mvcore_model.config import DEPTH, WHITE, Config
from mvcore_model.spec.follow import SIDES
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.samples import format_of
from mvcore_model.tiling import BLOCK
from mvcore_rtl.fetch import Fetch
from mvcore_rtl.pipeline import fill
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.surroundings import Frames, covering, memory_of, taken, within

# One strip wide, so that one row of tiles follows another as soon as it can.
FOLLOWED = Config(range=1, follow=True, ignore_light=True, max_size=(16, 40))
DEEP = Config(range=1, sample_format="10le", bus_width=256, max_size=(36, 16))
# A piece is two beats wide.
TWO_BEATS = replace(DEEP, sample_format="p010", search="full", eliminate="sums", bus_width=64)
LIGHT = Config(range=1, ignore_light=True, bus_width=256, max_size=(80, 16))

# In samples. Neither is a multiple of 256, so a wrong row or frame gives other samples.
STRIDE, REFERENCE = 96, 64 * 96 + 32


class Sweep:
    """Where the next of fetch's pieces belongs: its first column `x`, its `row` in the window, and
    its `tile_row`. The frame `ends` with the last."""

    def __init__(self, claim: Claim, geometry: Geometry, pieces: Any, frames: Frames) -> None:
        m, config, piece = claim.m, geometry.config, pieces.p
        columns = range(-geometry.margin, config.max_size[0] + geometry.span)
        self.x, start = (Signal(columns, init=columns[0], name=n) for n in ("x", "start"))
        after, unit = self.x + geometry.piece, min(config.tile[0], geometry.strip)
        at_edge = after == covering(frames.width, unit) * unit + geometry.margin
        rows = geometry.fetched_rows - 2 * geometry.lead
        self.row = claim.count(pieces.valid & piece.ends_row, rows)
        self.tile_row = Signal(range(config.tiles(*config.max_size)[1]))
        is_last = self.tile_row + 1 == covering(frames.height, config.tile[1])
        self.ends = pieces.valid & piece.ends_strip & at_edge & is_last
        with m.If(pieces.valid):
            m.d.sync += self.x.eq(Mux(piece.ends_row, start, after))
            claim.rule(frames.running & (piece.row == self.row))
            claim.rule(piece.ends_strip == (piece.ends_row & (self.row == rows - 1)))
            claim.rule(after - start == piece.room.columns, when=piece.ends_row)
            with m.If(piece.ends_strip):
                m.d.sync += [one.eq(Mux(at_edge, columns[0], after)) for one in (self.x, start)]
                m.d.sync += self.tile_row.eq(Mux(self.ends, 0, self.tile_row + at_edge))


def followed_rows(claim: Claim) -> None:
    """No row is read before it is written, nor one below the frame, for any height. Either writer
    may be late, by any number of rows, and a frame's count may come a clock after its `begin`."""
    m, geometry = claim.m, Geometry(FOLLOWED)
    fetch, heights = claim.add("fetch", Fetch(FOLLOWED)), range(1, FOLLOWED.max_size[1] + 1)
    frames = Frames(claim, [(BLOCK, height) for height in heights], fetch)
    claim.engine = EACH_STATE
    claim.loosen(fetch.reserve.ready, fetch.read.ready, hint=1)
    # An address has the frame in one bit, and the row below that.
    m.d.comb += fill(fetch.settings, current_stride=1 << 8, reference_stride=1 << 8)
    m.d.comb += fetch.settings.reference_address.eq(1 << 16)
    row, side = fetch.read.p.address[8:16], fetch.read.p.address[16]

    late, rows = Signal(), Signal.like(frames.height)
    with m.If(frames.begin):
        m.d.sync += [late.eq(claim.free()), rows.eq(0)]
    with m.Elif(rows < frames.height):
        m.d.sync += rows.eq(rows + claim.free())
    for number, name in enumerate(SIDES):
        m.d.comb += getattr(fetch, f"{name}_rows").eq(Mux(late == number, rows, frames.height))
    claim.rule(row < Mux(side == late, rows, frames.height), when=fetch.read.valid)

    count = covering(frames.height, BLOCK) * geometry.fetched_rows
    most = FOLLOWED.tiles(*FOLLOWED.max_size)[1] * geometry.fetched_rows
    reads = claim.exactly(count, taken(fetch.read), frames.running, most)
    m.d.comb += frames.ended.eq(taken(fetch.read) & (reads + 1 == count))
    claim.goal(fetch.read.valid & side & late & (row + 1 == rows) & (rows < frames.height))


def light_rows(claim: Claim) -> None:
    """The light filter drops the rows that only fill it, and no others. Those that leave have their
    own numbers, and the ends of their rows and strips."""
    _fetched(claim, LIGHT, (BLOCK, LIGHT.max_size[0]))


def deep_samples(claim: Claim) -> None:
    """With 16 bits to a sample, each piece has the top 8 bits of its own columns and row, or of the
    nearest in the frame, for any width."""
    _samples(claim, DEEP)


def paired_beats(claim: Claim) -> None:
    """The same where a piece takes two beats."""
    _samples(claim, TWO_BEATS)


def _fetched(claim: Claim, config: Config, widths: Sequence[int]) -> tuple[Any, Sweep, Frames]:
    """Each sample in memory is its own address, in samples. The bits around it are high."""
    m, geometry, stored = claim.m, Geometry(config), format_of(config)
    fetch, size = claim.add("fetch", Fetch(config)), stored.size
    frames = Frames(claim, [(width, config.max_size[1]) for width in widths], fetch)
    sweep = Sweep(claim, geometry, fetch.o, frames)
    claim.engine = EACH_STATE
    claim.loosen(fetch.reserve.ready, hint=1)
    m.d.comb += fill(fetch.settings, current_stride=STRIDE * size, reference_stride=STRIDE * size)
    m.d.comb += [fetch.settings.reference_address.eq(REFERENCE * size), frames.ended.eq(sweep.ends)]

    def word_at(address: Value) -> Value:
        samples = ((address // size + at)[:DEPTH] for at in range(geometry.beat))
        around = (1 << 8 * size) - 1 - (WHITE << stored.dropped)
        return Cat(one.shift_left(stored.dropped) | C(around, 8 * size) for one in samples)

    held_up = memory_of(claim, fetch.read, fetch.data, word_at) | fetch.reserve.valid
    claim.lively(frames.running, fetch.o.valid | taken(fetch.data) | held_up, 0, clocks=16)
    claim.goal(sweep.ends & (frames.width == widths[-1]))
    return fetch, sweep, frames


def _samples(claim: Claim, config: Config) -> None:
    (widest, height), geometry = config.max_size, Geometry(config)
    fetch, sweep, frames = _fetched(claim, config, range(1, widest + 1))
    is_current = sweep.row >= geometry.reference_rows
    y = (
        sweep.tile_row * BLOCK
        + sweep.row
        - Mux(is_current, geometry.reference_rows, geometry.above)
    )
    first = Mux(is_current, 0, REFERENCE) + within(y, height) * STRIDE
    for at, sample in enumerate(fetch.o.p.samples):
        address = first + within(sweep.x + at, frames.width)
        claim.rule(sample == address[:DEPTH], when=fetch.o.valid)
