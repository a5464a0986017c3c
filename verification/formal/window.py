"""Claims about fetch and the window's ring of columns."""

from dataclasses import replace
from typing import Any
from unittest.mock import patch

from amaranth import C, Mux, Signal

from mvcore_model.config import SKEW, Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.tiling import BLOCK
from mvcore_rtl.fetch import Fetch
from mvcore_rtl.pipeline import fill, pulse, register
from mvcore_rtl.window.ring import Ring
from verification.formal.claim import Claim
from verification.formal.engine import ALL_STATES
from verification.formal.surroundings import memory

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


def fetch_strips(claim: Claim) -> None:
    """Fetch writes only strips that it was granted, and each as wide as it said."""
    m, geometry = claim.m, Geometry(CONFIG)
    # No core has so low a window, but with its real height the states are too many to list.
    with patch.multiple(Geometry, reference_rows=4, rows=8):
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
    wanted = claim.free(range(widest))
    ahead, writing, done = (Signal(range(widest + 1), name=n) for n in ("ahead", "writing", "done"))
    granted = ring.reserve.valid & ring.reserve.ready
    m.d.comb += [
        ring.reserve.valid.eq(claim.free() & (ahead == 0) & (wanted < widest)),
        ring.reserve.p.columns.eq((wanted + 1) * unit),
        ring.pieces.valid.eq(claim.free() & (writing != 0)),
        piece.room.columns.eq(Mux(piece.ends_strip, writing * unit, 0)),
        piece.ends_row.eq(done + 1 == writing),
        piece.ends_strip.eq(ring.pieces.valid & piece.ends_row & claim.free()),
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
