"""Claims about the order of a frame's blocks, and their controls."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

from amaranth import Cat, Mux, Value

from mvcore_model.config import SKEW, Config
from mvcore_model.tiling import BLOCK
from mvcore_rtl.controls import Joiner
from mvcore_rtl.pipeline import fill, pulse, register
from mvcore_rtl.tiles import Tiles
from mvcore_rtl.walk import Walk
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.surroundings import Frames, covering, offers, taken

SIDE = 10  # the most blocks along each side of a frame
SKEWED = Config(
    range=1, subpel="quarter", coded_cost=True, tile_rows=4, max_size=(SIDE * BLOCK,) * 2
)
IN_Z = replace(SKEWED, standard="hevc", partitions="shared")
STEERED = Config(range=2, controls=True, rate_cost=True, overlap=4, max_size=(96, 32))


def _sizes(config: Config) -> list[Any]:
    return list(product(*(range(BLOCK, side + 1, BLOCK) for side in config.max_size)))


def z_order(claim: Claim) -> None:
    """In a frame of any size, each block comes once: CTU by CTU, and in z-order within each."""
    _walk(claim, IN_Z, lambda x, y: Cat(x[0], y[0], x[1], y[1], x[2:], y[2:]))


def skewed_order(claim: Claim) -> None:
    """The same in the skewed order."""
    _walk(claim, SKEWED, lambda x, y: Cat(y[:2], x + SKEW * y[:2], y[2:]))


def _walk(claim: Claim, config: Config, turn_of: Callable[[Value, Value], Value]) -> None:
    """As many blocks come as the frame has. Each lies in it, and has a later turn than the last."""
    m, tiles = claim.m, claim.add("tiles", Tiles(config))
    frames, at = Frames(claim, _sizes(config), tiles), tiles.o.p.position
    claim.engine = EACH_STATE
    claim.loosen(tiles.o.ready, hint=1)
    across, down = covering(frames.width, BLOCK), covering(frames.height, BLOCK)
    so_far = claim.exactly(across * down, taken(tiles.o), frames.running, SIDE * SIDE)
    m.d.comb += frames.ended.eq(taken(tiles.o) & at.edges.right & at.edges.bottom)
    with m.If(taken(tiles.o)):
        before = register(m, turn_of(at.column, at.row), "turn")

    edges, (wide, high) = at.edges, (side // BLOCK for side in config.tile)
    with m.If(tiles.o.valid):
        claim.rule((at.column < across) & (at.row < down))
        claim.rule(turn_of(at.column, at.row) > before, when=so_far != 0)
        claim.rule((edges.left == (at.column == 0)) & (edges.right == (at.column + 1 == across)))
        claim.rule((edges.top == (at.row == 0)) & (edges.bottom == (at.row + 1 == down)))
        at_right, at_bottom = at.column % wide == wide - 1, at.row % high == high - 1
        claim.rule(at.ends_tile == ((edges.right | at_right) & (edges.bottom | at_bottom)))
    (walk,) = claim.inner(Walk)
    next_at = walk.o.position
    is_due = tiles.o.valid & ~(edges.right & edges.bottom)
    claim.rule(walk.o.index == next_at.row * SIDE + next_at.column, when=is_due)
    claim.waits(tiles.o.valid, tiles.o.ready, at)
    claim.lively(frames.running, tiles.o.valid, 0, clocks=3)
    claim.goal(frames.ended & (so_far == SIDE * SIDE - 1))


def control_words(claim: Claim) -> None:
    """Each block gets its own word, and a batch has no gap, however late the words are."""
    m, tiles = claim.m, claim.add("tiles", Tiles(STEERED))
    frames, block, words = Frames(claim, _sizes(STEERED), tiles), tiles.o.p, tiles.control
    claim.engine = EACH_STATE
    claim.loosen(tiles.o.ready, hint=1)
    offers(claim, words)
    across, down = covering(frames.width, BLOCK), covering(frames.height, BLOCK)
    most = len(_sizes(STEERED))
    came, left = (
        claim.exactly(across * down, taken(port), frames.running, most) for port in (words, tiles.o)
    )
    m.d.comb += frames.ended.eq(taken(tiles.o) & (left + 1 == across * down))

    # A word has its number in each field, as far as that fits. Between two, it is another.
    tag = Mux(words.valid, came, ~came)
    m.d.comb += fill(words.p, qp=tag, lambda_=tag, intra=tag[0], hint_x=tag[1], hint_y=tag[0])
    m.d.comb += fill(words.p, left=-tag[0], right=tag[1], top=-tag[2], bottom=tag[0])
    control, low, high = block.control, block.limits.low, block.limits.high
    with m.If(tiles.o.valid):
        claim.rule((control.qp == left) & (block.weight == left) & (control.intra == left[0]))
        claim.rule((control.hint.x == left[1]) & (control.hint.y == left[0]))
        claim.rule((low.x == -left[0]) & (high.x == left[1]))
        claim.rule((low.y == -left[2]) & (high.y == left[0]))
        claim.rule(block.position.row * across + block.position.column == left)
    within_batch = taken(tiles.o) & ~block.position.ends_batch
    claim.rule(tiles.o.valid, when=pulse(m, within_batch, "within_batch"))
    claim.waits(tiles.o.valid, tiles.o.ready)
    claim.lively(frames.running, tiles.o.valid | words.ready, 0, clocks=4)
    claim.goal(frames.ended & (left == most - 1))


def control_limits(claim: Claim) -> None:
    """Whatever a word says, its block's limits lie in the range, and its hint between them."""
    config = replace(STEERED, overlap=1)
    joiner = claim.add("joiner", Joiner(config))
    claim.loosen(joiner.i.valid, joiner.control.valid, joiner.control.p, joiner.o.ready)
    claim.m.d.comb += joiner.i.p.position.ends_batch.eq(1)
    block = joiner.o.p
    for axis, reach in zip("xy", config.reach, strict=True):
        low, hint, high = block.limits.low[axis], block.control.hint[axis], block.limits.high[axis]
        in_order = (low >= -reach) & (low <= hint) & (hint <= high) & (high <= reach)
        claim.rule(in_order, when=joiner.o.valid)
        claim.goal(joiner.o.valid & (low == reach))
