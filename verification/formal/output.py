"""Claims about the way of a frame's cells from the decide stage to the port, or to the writer."""

from typing import Any

from amaranth import C, Cat, Mux, Signal, Value
from amaranth.lib.wiring import connect

from mvcore_model.config import Config
from mvcore_model.spec.shares import CELL
from mvcore_model.tiling import BLOCK
from mvcore_rtl.axi.gatherer import Gatherer
from mvcore_rtl.output import Output
from mvcore_rtl.output.statistics import Statistics
from mvcore_rtl.pipeline import pulse, register
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.surroundings import Verdicts, taken

SHARED: dict[str, Any] = {"search": "full", "range": 1, "partitions": "shared", "tile_rows": 2}
# Its frame has more rows of cells than the smoother's store.
SMOOTH = Config(**SHARED, smooth=True, statistics=True, max_size=(16, 144))
SPELL = 128  # clocks
WRITTEN = Config(**SHARED, writer=True, max_size=(48, 48))


def _output(claim: Claim, config: Config, searched: Value) -> tuple[Any, Verdicts]:
    """The output stage, and the verdicts on their way to it."""
    claim.engine = EACH_STATE
    output, verdicts = claim.add("output", Output(config)), Verdicts(claim, config, searched)
    connect(claim.m, verdicts.o, output.i)
    claim.m.d.comb += output.begin.eq(verdicts.begin)
    return output, verdicts


def smoothed_cells(claim: Claim) -> None:
    """Each cell leaves once, in raster order, and with what was stored for it. The histograms have
    time for each, and the stage never waits for itself.

    Either the input or the output stalls, for any number of whole spells. More freedom gives too
    many states to visit.
    """
    m = claim.m
    with m.If(claim.count(C(1), SPELL) == 0):
        stalls = register(m, claim.free(hint=0), "stalls")
    at_input = claim.fixed(1)
    output, verdicts = _output(claim, SMOOTH, ~(stalls & at_input))
    m.d.comb += [output.o.ready.eq(~stalls | at_input), verdicts.ended.eq(output.ends)]
    # Each cell's share of the SAD is the number of its block's row.
    at, part, cell = verdicts.o.p.position, verdicts.o.p.verdict.rectangle, output.o.p
    m.d.comb += output.i.p.verdict.sad.eq(at.row << (part.w[-1] + part.h[-1]))

    across, down = SMOOTH.tiling.cells(SMOOTH.max_size)
    column = claim.count(taken(output.o), across)
    row = claim.count(taken(output.o) & (column == across - 1), down)
    is_next = (cell.x == column * CELL) & (cell.y == row * CELL) & (cell.sad == cell.y // BLOCK)
    is_last = (column == across - 1) & (row == down - 1)
    claim.rule(is_next & (cell.last == is_last), when=output.o.valid)
    claim.waits(output.o.valid, output.o.ready)
    moves, held_up = taken(verdicts.o) | taken(output.o), verdicts.starved | output.o.valid
    claim.lively(C(1), moves, held_up, clocks=255)

    (statistics,) = claim.inner(Statistics)
    recent = Cat(pulse(m, taken(statistics.i), "counted", clocks) for clocks in (1, 2, 3))
    claim.rule(~recent.any(), when=statistics.i.valid)
    claim.goal(taken(output.o) & is_last)


def gathered_cells(claim: Claim) -> None:
    """The writer is given one word for each cell of its buffer: the result that covers the cell."""
    m, (output, verdicts) = claim.m, _output(claim, WRITTEN, claim.free(hint=1))
    gatherer = claim.add("gatherer", Gatherer(WRITTEN))
    connect(m, output.o, gatherer.i)
    m.d.comb += [gatherer.width.eq(WRITTEN.max_size[0]), gatherer.height.eq(WRITTEN.max_size[1])]

    # In the place of the writer: a run, and then its words.
    runs, words, willing = gatherer.runs, gatherer.words, claim.free(hint=1)
    index, left = Signal.like(runs.p.index), Signal(len(runs.p.more) + 1)
    m.d.comb += [runs.ready.eq(willing & (left == 0)), words.ready.eq(willing & (left != 0))]
    with m.If(taken(runs)):
        m.d.sync += [index.eq(runs.p.index), left.eq(runs.p.more + 1)]
        ends_frame = register(m, runs.p.ends_frame, "ends_frame")
    with m.If(taken(words)):
        m.d.sync += [index.eq(index + 1), left.eq(left - 1)]
    m.d.comb += verdicts.ended.eq(taken(words) & (left == 1) & ends_frame)

    across, down = WRITTEN.tiling.cells(WRITTEN.max_size)
    x, y, word = index % across * CELL, index // across * CELL, words.p
    covers = (word.x <= x) & (x < word.x + word.w) & (word.y <= y) & (y < word.y + word.h)
    written = Signal(across * down)
    with_this = (written | 1 << index)[: len(written)]
    with m.If(taken(words)):
        m.d.sync += written.eq(Mux(verdicts.ended, 0, with_this))
        claim.rule(covers & (with_this != written) & (verdicts.ended == with_this.all()))
    moves = taken(output.o) | taken(runs) | taken(words)
    claim.lively(C(1), moves, verdicts.starved | ~willing, clocks=15)
    claim.goal(verdicts.ended)
