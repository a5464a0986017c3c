"""Claims about the quarter-pixel stage."""

from dataclasses import replace
from typing import Any

from amaranth import Array, C, Cat, Signal, Value
from amaranth.lib.memory import Memory

from mvcore_model.config import QUARTERS, Config
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import QuarterLatency, passes_of
from mvcore_model.spec.shares import SPLITS
from mvcore_model.tiling import BLOCK, blocks_in
from mvcore_rtl.fractional.quarter import QuarterPixels
from mvcore_rtl.fractional.quarter.layouts import PLACES
from mvcore_rtl.fractional.quarter.lows import Lows
from mvcore_rtl.fractional.quarter.predictor import Predictor
from mvcore_rtl.fractional.quarter.program import Program
from mvcore_rtl.fractional.quarter.scorer import Scorer
from mvcore_rtl.pipeline import look_up, pulse, register
from mvcore_rtl.tiles import Tiles
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.surroundings import Frames, offers, taken

PLAIN = Config(range=3, subpel="quarter", max_size=(128, 16))
CODED = replace(PLAIN, coded_cost=True)
TREE = replace(PLAIN, search="diamond", partitions="all", standard="hevc")
PARTS = ((16, 16), (8, 4), (8, 4), (4, 8), (12, 16), (4, 16), (16, 4), (8, 8))
SPLIT = replace(PLAIN, partitions="shared", rate_cost=True, max_size=(64, 32))
SKEWED = replace(SPLIT, coded_cost=True, tile_rows=4, max_size=(96, 64))
MERGING = replace(SKEWED, standard="hevc", max_size=(80, 32))

# An outcome may come, and a result be taken, on one of so many clocks. On any clock, the blocks in
# the stage would have too many states between them to visit.
PACE = 31

# No block takes as long on its way through the stage.
PATIENCE = 700


def quarter_blocks(claim: Claim) -> None:
    """The stage loses no block, and copies none into the place of one not yet at the judge."""
    _blocks(claim, PLAIN)


def tree_quarters(claim: Claim) -> None:
    """The same for the parts of a tree block, with small ones behind large ones."""
    stage, sides = _blocks(claim, TREE), zip(*PARTS, strict=True)
    for name, table in zip("wh", sides, strict=True):
        side = look_up(claim.m, stage.i.p.position.column, table, range(BLOCK + 1), name)
        claim.m.d.comb += stage.i.p.rectangle[name].eq(side // GRAIN)


def split_quarters(claim: Claim) -> None:
    """The same with shared partitions, of each kind in turn, and a judge that waits for H.264's
    predictor. That starts only once the block's neighbours are decided."""
    _blocks(claim, SPLIT)


def coded_quarters(claim: Claim) -> None:
    """The same with H.264's coded cost too, in the skewed order. There the copier waits."""
    _blocks(claim, SKEWED)


def merged_quarters(claim: Claim) -> None:
    """The same with HEVC's, in z-order. The scorer is free for each block, the judge reads no pass
    before it is stored, and a tile is released as its last block is taken."""
    stage = _blocks(claim, MERGING, most_unjudged=2)
    (program,), (lows,) = map(claim.inner, (Program, Lows))
    claim.rule(program.o.ready, when=program.o.valid)
    claim.rule(stage.release.valid == taken(stage.i) & stage.i.p.position.ends_tile)

    _, costs = claim.inner(Memory, within=Scorer)
    _stored_first(claim, costs.write_ports[0].en, stage.judge.address)
    asked = stage.judge.asked.address
    ahead = _stored_first(claim, lows.i.valid, asked)
    claim.goal((asked.pass_ == passes_of(MERGING).count - 1) & (ahead == 1))


def _stored_first(claim: Claim, writes: Value, read: Any) -> Value:
    """Gives by how many passes the writes are ahead. An idle judge stands on pass 0, so the rule
    leaves that out. The judge is faster than the array, so the next pass answers for it."""
    passes, is_stored = passes_of(MERGING), pulse(claim.m, writes, "is_stored")
    turns = passes.clocks // passes.count
    ends_pass = is_stored & (claim.count(is_stored, turns) == turns - 1)
    stored = claim.count(ends_pass, PLACES * passes.count)
    ahead = (stored - Cat(read.pass_, read.place))[: len(stored)]
    claim.rule((ahead > 0) & (ahead <= 2 * passes.count), when=read.pass_.any())
    return ahead


def _blocks(claim: Claim, config: Config, most_unjudged: int = PLACES - 1) -> Any:
    """An outcome is read while it waits, so here it stays on offer until it is taken."""
    m, stage = claim.m, claim.add("fractional", QuarterPixels(config))
    coming, leaving = (claim.add(name, Tiles(config)) for name in ("coming", "leaving"))
    frames, at = Frames(claim, [config.max_size], coming, leaving), stage.o.p.position
    claim.engine = EACH_STATE
    claim.forget("*.patches*")
    claim.forget("*.scorer*")
    if config.merges:
        claim.forget("*.lows*")
    acts = claim.count(C(1), PACE) == 0
    offers(claim, stage.i, acts & coming.o.valid)
    m.d.comb += [stage.o.ready.eq(acts & claim.free()), stage.settings.width.eq(frames.width)]
    m.d.comb += [coming.o.ready.eq(taken(stage.i)), stage.i.p.position.eq(coming.o.p.position)]
    m.d.comb += leaving.o.ready.eq(taken(stage.o))
    m.d.comb += frames.ended.eq(taken(stage.o) & at.edges.right & at.edges.bottom)
    if config.tiling.shared:
        place = coming.o.p.position
        m.d.comb += stage.i.p.split.kind.eq((place.column + place.row) % len(SPLITS))

    inside, unjudged = (Signal(range(2 * PLACES), name=name) for name in ("inside", "unjudged"))
    m.d.sync += inside.eq(inside + taken(stage.i) - taken(stage.o))
    m.d.sync += unjudged.eq(unjudged + taken(stage.i) - taken(stage.judge.i))
    claim.rule(inside.any() & (at == leaving.o.p.position), when=stage.o.valid)
    claim.rule(stage.i.valid, when=stage.i.ready)
    claim.rule(unjudged < PLACES, when=stage.copier.begins)
    claim.waits(stage.o.valid, stage.o.ready)
    starved = _awaits_its_tile(claim, stage.i) if config.merges else 0
    claim.lively(inside.any() | stage.i.valid, stage.o.valid | starved, 0, PATIENCE)
    if config.rate_cost:
        _after_its_neighbours(claim, config, frames)
    claim.goal(stage.copier.begins & (unjudged == most_unjudged))
    claim.goal(frames.ended)
    return stage


def _awaits_its_tile(claim: Claim, outcomes: Any) -> Value:
    """A block whose patches are copied late may wait for the next one, but only within a tile."""
    with claim.m.If(taken(outcomes)):
        is_open = register(claim.m, ~outcomes.p.position.ends_tile, "tile_is_open", reset=True)
    return is_open & ~outcomes.valid


def _after_its_neighbours(claim: Claim, config: Config, frames: Frames) -> None:
    m, (across, down) = claim.m, map(blocks_in, config.max_size)
    (predictor,) = claim.inner(Predictor)
    decided: Any = Array(Signal(range(across + 1), name=f"decided{row}") for row in range(down))
    at, theirs = predictor.i.p, predictor.decided.p.position
    with m.If(predictor.decided.valid):
        m.d.sync += decided[theirs.row].eq(theirs.column + 1)
    with m.If(frames.begin):
        m.d.sync += [count.eq(0) for count in decided]
    above = decided[(at.row - 1)[: len(at.row)]]
    has_above = at.edges.top | (above > at.column + (0 if config.merges else ~at.edges.right))
    may_start = predictor.i.valid & (decided[at.row] == at.column) & has_above
    claim.rule(pulse(m, may_start, "might_start", QuarterLatency.predict), when=predictor.o.valid)


def quarter_limits(claim: Claim) -> None:
    """No quarter-pixel candidate outside the range is weighed."""
    stage = claim.add("fractional", QuarterPixels(CODED))
    claim.forget("*.patches*")
    claim.forget("*.scorer*")
    claim.loosen(stage.i.valid, stage.o.ready, hint=1)
    at_limit = {"leaders": {"by_cost": {"vector": {"x": CODED.range}}}}
    claim.loosen(stage.i.p, hint=stage.i.p.shape().const(at_limit))
    claim.loosen(stage.lanes, hint=0)
    weighed, reach = stage.judge.shapes.weighed, CODED.range * QUARTERS
    x, y = weighed.p.vector.x, weighed.p.vector.y
    claim.rule((abs(x) <= reach) & (abs(y) <= reach), when=weighed.valid)
    claim.goal(weighed.valid & (x == reach))
