"""Claims about fetch and the window's ring of columns."""

from dataclasses import replace
from typing import Any

from amaranth import Array, C, Cat, Mux, Signal, Value
from amaranth.lib.wiring import connect

from mvcore_model.config import SKEW, Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.tiling import BLOCK
from mvcore_rtl.fetch import Fetch
from mvcore_rtl.pipeline import fill, pulse, register
from mvcore_rtl.tiles import Tiles
from mvcore_rtl.window.ring import Ring
from verification.formal.blocks import IN_Z
from verification.formal.claim import Claim
from verification.formal.engine import ALL_STATES, EACH_STATE
from verification.formal.fetch import Sweep
from verification.formal.surroundings import Frames, ShortStrips, memory, memory_of, taken

CONFIG = Config(range=1, lanes=1, bus_width=256)


def ring_columns(claim: Claim) -> None:
    """The ring grants no column that a tile still needs, and opens no tile before its columns."""
    m, geometry = claim.m, Geometry(CONFIG)
    ring = claim.add("ring", Ring(CONFIG))
    _any_strips(claim, ring, geometry)

    # A tile of any number of blocks works from its first one on. Once its last one is in, it is
    # released at any time, and only then can the next come.
    working, full, block = Signal(), Signal(), ring.o.p
    enters = ring.o.valid & ring.o.ready
    claim.loosen(ring.i.valid, ring.i.p.position.ends_tile, ring.i.p.position.edges.right)
    m.d.comb += [ring.o.ready.eq(~full & claim.free()), ring.release.valid.eq(full & claim.free())]
    with m.If(enters):
        m.d.sync += [working.eq(1), full.eq(block.position.ends_tile)]
        m.d.sync += ring.release.p.eq(block.position)
    with m.If(enters & ~working):
        origin = register(m, block.origin - geometry.margin, "origin")
    with m.If(ring.release.valid):
        m.d.sync += [working.eq(0), full.eq(0)]
    claim.rule(block.origin - geometry.margin == origin, when=enters & working)
    claim.rule((origin >= 0) & (origin < geometry.ring), when=working)
    _watch_a_column(claim, ring, geometry, working, origin)


def skewed_columns(claim: Claim) -> None:
    """The same in the skewed order, where each block must find the columns of its own tile."""
    config = replace(CONFIG, subpel="quarter", coded_cost=True, tile_rows=2)
    m, geometry = claim.m, Geometry(config)
    ring = claim.add("ring", Ring(config))
    _any_strips(claim, ring, geometry)

    # Rows of tiles of any width. The top row leads by up to a step more than the skew.
    lead = Signal(range(SKEW + 2))
    begun, ended, working = Signal(), Signal(), Signal()
    lower, at = claim.free(), ring.i.p.position
    right = Mux(lower, ended & (lead == 1), claim.free())
    m.d.comb += [
        ring.i.valid.eq(Mux(lower, lead != 0, ~ended & (lead <= SKEW))),
        *fill(at, row=lower, ends_batch=1, ends_tile=lower),
        *fill(at.edges, left=~begun, right=right),
        ring.o.ready.eq(~working & claim.free()),
    ]
    done = working & claim.free()
    m.d.comb += ring.release.valid.eq(done & ring.release.p.ends_tile)
    with m.If(ring.o.valid & ring.o.ready):
        m.d.sync += [lead.eq(lead + Mux(lower, -1, 1)), begun.eq(~(lower & right))]
        m.d.sync += [ended.eq(ended ^ right), working.eq(1), ring.release.p.eq(at)]
        origin = register(m, ring.o.p.origin - geometry.margin, "origin")
    with m.If(done):
        m.d.sync += working.eq(0)
    claim.rule((origin >= 0) & (origin < geometry.ring), when=working)
    _watch_a_column(claim, ring, geometry, working, origin)


def z_columns(claim: Claim) -> None:
    """In z-order, each block finds its own columns of the frame around its origin, from when the
    ring offers it until its work is done."""
    _own_columns(claim, replace(IN_Z, bus_width=256, max_size=(144, 80)), (144, 16, 80))


def gapped_columns(claim: Claim) -> None:
    """The same with 16 bits to a sample. A strip is then half a CTU, so the ring has gaps."""
    config = replace(IN_Z, bus_width=256, sample_format="p010", max_size=(96, 80))
    _own_columns(claim, config, (96, 16, 16, 16, 32, 64))


def _own_columns(claim: Claim, config: Config, widths: tuple[int, ...]) -> None:
    """The frames together go round the ring a whole number of times, which keeps the states few."""
    m, geometry = claim.m, ShortStrips(config)
    with ShortStrips.built():
        fetch = claim.add("fetch", Fetch(config))
    ring, tiles = claim.add("ring", Ring(config)), claim.add("tiles", Tiles(config))
    frames = Frames(claim, [(width, config.max_size[1]) for width in widths], fetch, tiles)
    sweep, last_row = Sweep(claim, geometry, fetch.o, frames), geometry.fetched_rows - 1
    claim.engine = EACH_STATE
    for source, sink in ((fetch.reserve, ring.reserve), (fetch.o, ring.pieces), (tiles.o, ring.i)):
        connect(m, source, sink)
    held_up = memory_of(claim, fetch.read, fetch.data, lambda _: C(0, config.bus_width))

    # What each piece of the ring holds of this frame: nothing from its first row until its last.
    def tag(x: Value, tile_row: Value) -> Value:
        return Cat(1, tile_row[0], ((x + geometry.margin) // geometry.piece)[:4])

    placed = ring.placed.p
    holds = Array(Signal(6, name=f"holds{at}") for at in range(geometry.ring // geometry.piece))
    with m.If(ring.placed.valid):
        whole = Mux(placed.row == last_row, tag(sweep.x, sweep.tile_row), 0)
        m.d.sync += holds[placed.column // geometry.piece].eq(whole)
    with m.If(frames.begin):
        m.d.sync += [one.eq(0) for one in holds]

    working, done = Signal(), claim.free(hint=1)
    m.d.comb += ring.o.ready.eq(~working)
    m.d.sync += working.eq(Mux(working, ~done, ring.o.valid))
    with m.If(taken(ring.o)):
        held = register(m, ring.o.p, "held")
    at = held.position
    m.d.comb += [ring.release.valid.eq(working & done & at.ends_tile), ring.release.p.eq(at)]
    m.d.comb += frames.ended.eq(working & done & at.edges.right & at.edges.bottom)

    for block, is_there in ((ring.o.p, ring.o.valid), (held, working)):
        x, tile_row = block.position.column * BLOCK, block.position.row // config.tile_rows
        for beside in range(-geometry.margin, BLOCK + geometry.margin, geometry.piece):
            found = holds[(block.origin + beside) % geometry.ring // geometry.piece]
            claim.rule(found == tag(x + beside, tile_row), when=is_there)
    claim.lively(frames.running, working | fetch.o.valid | held_up, 0, clocks=16)
    claim.goal(frames.ended & (frames.width == widths[-1]))
    if gap := geometry.widest_gap:
        at_end = placed.column + geometry.piece + gap == geometry.ring
        claim.goal(ring.placed.valid & placed.ends_strip & placed.room.gap.all() & at_end)


def fetch_strips(claim: Claim) -> None:
    """Fetch writes only strips that it was granted, and each as wide as it said."""
    m, geometry = claim.m, Geometry(CONFIG)
    with ShortStrips.built():
        fetch = claim.add("fetch", Fetch(replace(CONFIG, max_size=(80, 32))))
    claim.engine = ALL_STATES
    started = pulse(m, C(1), "started")
    m.d.comb += fetch.begin.eq(started & ~pulse(m, started, "begun"))
    m.d.comb += fill(fetch.settings, width=geometry.strip + 1, height=BLOCK + 1)
    claim.loosen(fetch.reserve.ready, hint=1)

    memory(claim, fetch.read, fetch.data)

    piece, granted = fetch.o.p, fetch.reserve.valid & fetch.reserve.ready
    ahead, writing, done = (Signal(3, name=n) for n in ("ahead", "writing", "done"))
    with m.If(fetch.o.valid):
        m.d.sync += done.eq(Mux(piece.ends_row, 0, done + 1))
    with m.If((writing == 0) | fetch.o.valid & piece.ends_strip):
        m.d.sync += [writing.eq(ahead), ahead.eq(0)]
    with m.If(granted):
        m.d.sync += ahead.eq(fetch.reserve.p.columns // geometry.piece)
    claim.rule(ahead == 0, when=granted)
    claim.rule((writing != 0) & (piece.ends_row == (done + 1 == writing)), when=fetch.o.valid)
    whole = piece.ends_row & (piece.room.columns == writing * geometry.piece)
    claim.rule(whole, when=fetch.o.valid & piece.ends_strip)
    claim.goal(fetch.o.valid & piece.ends_strip & (ahead != 0))


def _any_strips(claim: Claim, ring: Any, geometry: Geometry) -> None:
    """Strips of any width and height, one granted ahead of the one that is being written."""
    m = claim.m
    unit, piece = geometry.piece, ring.pieces.p
    widest = geometry.strip_pieces
    wanted = claim.free(range(widest), hint=widest - 1)
    ahead, writing, done = (Signal(range(widest + 1), name=n) for n in ("ahead", "writing", "done"))
    granted = ring.reserve.valid & ring.reserve.ready
    m.d.comb += [
        ring.reserve.valid.eq(claim.free(hint=1) & (ahead == 0) & (wanted < widest)),
        ring.reserve.p.columns.eq((wanted + 1) * unit),
        ring.pieces.valid.eq(claim.free(hint=1) & (writing != 0)),
        piece.room.columns.eq(Mux(piece.ends_strip, writing * unit, 0)),
        piece.ends_row.eq(done + 1 == writing),
        piece.ends_strip.eq(ring.pieces.valid & piece.ends_row & claim.free(hint=1)),
    ]
    with m.If(ring.pieces.valid):
        m.d.sync += done.eq(Mux(piece.ends_row, 0, done + 1))
    with m.If((writing == 0) | ring.pieces.valid & piece.ends_strip):
        m.d.sync += [writing.eq(ahead), ahead.eq(0)]
    with m.If(granted):
        m.d.sync += ahead.eq(wanted + 1)


def _watch_a_column(claim: Claim, ring: Any, geometry: Geometry, working: Any, origin: Any) -> None:
    """Any one column is needed from its strip's last piece until a tile steps past it."""
    m = claim.m
    claim.engine = ALL_STATES
    column = claim.fixed(range(geometry.ring // geometry.piece)) * geometry.piece
    exists = column < geometry.ring
    offset = Mux(column < origin, column + geometry.ring, column) - origin
    written = ring.placed.valid & (ring.placed.p.column == column)
    begun, needed = Signal(), Signal()
    m.d.sync += begun.eq(begun | written)
    stride = Mux(ring.release.p.edges.right, geometry.span, geometry.config.tile[0])
    with m.If(ring.release.valid & (offset < stride)):
        m.d.sync += needed.eq(0)
    with m.If(ring.pieces.valid & ring.pieces.p.ends_strip & (begun | written)):
        m.d.sync += [needed.eq(1), begun.eq(0)]
    claim.rule(~needed, when=written)
    claim.rule(needed, when=exists & working & (offset < geometry.span))
    claim.rule(ring.placed.p.column < geometry.ring)

    served = Signal()
    m.d.sync += served.eq(served | needed)
    claim.goal(written & served & working)
