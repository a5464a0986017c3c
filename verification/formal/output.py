"""Claims about the way of a frame's cells from the decide stage to the port, or to the writer."""

from dataclasses import replace
from typing import Any
from unittest.mock import patch

from amaranth import C, Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.output import IN_FLIGHT, SWEEPS, bins
from mvcore_model.spec.shares import CELL, CELLS
from mvcore_model.spec.taps import TAPS
from mvcore_model.tiling import BLOCK
from mvcore_rtl.axi.gatherer import Gatherer
from mvcore_rtl.output import Output
from mvcore_rtl.output.median import Median
from mvcore_rtl.output.payloads import entries
from mvcore_rtl.output.smoother import Smoother
from mvcore_rtl.output.statistics import Statistics
from mvcore_rtl.pipeline import fill, pulse, register
from mvcore_rtl.tiles import Tiles
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.surroundings import Verdicts, offers, taken, within

SHARED: dict[str, Any] = {"search": "full", "range": 1, "partitions": "shared", "tile_rows": 2}
MARKED = Config(**SHARED, smooth=True, statistics=True, max_size=(48, 48))
# Its frame has more rows of cells than the smoother's store.
SMOOTH = replace(MARKED, max_size=(16, 192))
WRITTEN = Config(**SHARED, writer=True, max_size=(48, 48))
SKEWED = replace(WRITTEN, subpel="quarter", coded_cost=True, max_size=(80, 48))


class _Wire(wiring.Component):
    def __init__(self, config: Config) -> None:
        super().__init__({"i": In(entries(config)), "o": Out(entries(config))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        connect(m, flipped(self.i), flipped(self.o))
        return m


class _AnyMedian(Median):
    """Gives a result for each cell, at any time after its last tap."""

    def __init__(self, config: Config, answers: Value) -> None:
        super().__init__(config)
        self._answers, self.owed = answers, Signal(range(IN_FLIGHT + 1))

    def elaborate(self, platform: object) -> Module:
        m, owed = Module(), self.owed
        m.d.comb += self.o.valid.eq(owed.any() & self._answers)
        m.d.sync += owed.eq(owed + pulse(m, self.first, "last", len(TAPS) - 1) - self.o.valid)
        return m


def _output(claim: Claim, config: Config, searched: Value) -> tuple[Any, Verdicts]:
    """The output stage, and the verdicts on their way to it."""
    claim.engine = EACH_STATE
    output, verdicts = claim.add("output", Output(config)), Verdicts(claim, config, searched)
    connect(claim.m, verdicts.o, output.i)
    claim.m.d.comb += output.begin.eq(verdicts.begin)
    return output, verdicts


def marked_cells(claim: Claim) -> None:
    """The smoother is given each cell of a block once, with its share of the SAD, and last the one
    that may end a row. The histograms have time for each, and the stage never waits for itself."""
    with patch("mvcore_rtl.output.Smoother", _Wire):
        m, (output, verdicts) = claim.m, _output(claim, MARKED, claim.free(hint=1))
    claim.loosen(output.o.ready, hint=1)
    m.d.comb += verdicts.ended.eq(output.ends)
    # Each cell's share of the SAD is its block's place.
    at, part = verdicts.o.p.position, verdicts.o.p.verdict.rectangle
    m.d.comb += output.i.p.verdict.sad.eq(Cat(at.column, at.row) << (part.w[-1] + part.h[-1]))

    (cells,), blocks = (wire.i for wire in claim.inner(_Wire)), claim.add("due", Tiles(MARKED))
    m.d.comb += fill(blocks.settings, width=MARKED.max_size[0], height=MARKED.max_size[1])
    cell, due, seen = cells.p, blocks.o.p.position, Signal(CELLS)
    with_this = seen | 1 << Cat(cell.x // CELL % 2 != 0, cell.y // CELL % 2 != 0)
    ends_block = with_this.all()
    m.d.comb += [blocks.begin.eq(verdicts.begin), blocks.o.ready.eq(taken(cells) & ends_block)]
    with m.If(taken(cells)):
        m.d.sync += seen.eq(Mux(ends_block, 0, with_this))
    with m.If(cells.valid):
        claim.rule((cell.x // BLOCK == due.column) & (cell.y // BLOCK == due.row))
        claim.rule((cell.sad == Cat(due.column, due.row)) & (with_this != seen))
        claim.rule(ends_block == ((cell.x % BLOCK == CELL) & (cell.y % BLOCK == CELL)))
        claim.rule(cell.ends_row == (ends_block & due.edges.right))
        claim.rule(cell.last == (cell.ends_row & due.edges.bottom))
    claim.waits(output.o.valid, output.o.ready)
    sweeps = 2 * SWEEPS * len(bins(MARKED))
    claim.lively(C(1), taken(cells), verdicts.starved | output.o.valid, sweeps + 2 * Latency.mark)

    (statistics,) = claim.inner(Statistics)
    recent = Cat(pulse(m, taken(statistics.i), "counted", clocks) for clocks in (1, 2, 3))
    claim.rule(~recent.any(), when=statistics.i.valid)
    claim.goal(taken(output.o) & output.o.p.last)


def smoothed_cells(claim: Claim) -> None:
    """Each cell leaves once, in raster order, and with what was stored for it. Each of its taps is
    read after it is written and before it is overwritten. The smoother never waits for itself."""
    m, median = claim.m, _AnyMedian(SMOOTH, claim.free(hint=1))
    with patch("mvcore_rtl.output.smoother.Median", lambda _: median):
        smoother = claim.add("smoother", Smoother(SMOOTH))
    claim.engine = EACH_STATE
    (across, down), cell, given = SMOOTH.tiling.cells(SMOOTH.max_size), smoother.i.p, smoother.o.p
    came, left = (claim.count(taken(port), across * down) for port in (smoother.i, smoother.o))
    is_last, closed = left == across * down - 1, Signal()
    m.d.sync += closed.eq(
        Mux(closed, ~(taken(smoother.o) & is_last), taken(smoother.i) & cell.last)
    )
    offers(claim, smoother.i, ~closed)
    claim.loosen(smoother.o.ready)

    # The cells of every other block come column by column. Each has its place for a vector.
    x, y = Mux(came[2], came[1], came[0]), Cat(Mux(came[2], came[0], came[1]), came[2:])
    m.d.comb += fill(cell, x=x * CELL, y=y * CELL, sad=Cat(x, y), ends_row=came[:2].all())
    m.d.comb += [_tag(cell).eq(Cat(x, y)), cell.last.eq(came == across * down - 1)]
    is_next = (given.x == left[0] * CELL) & (given.y == left[1:] * CELL) & (given.sad == left)
    claim.rule(is_next & (given.last == is_last), when=smoother.o.valid)
    claim.waits(smoother.o.valid, smoother.o.ready)

    is_due = median.first
    weighed = claim.count(pulse(m, is_due, "weighed", len(TAPS) - 1), across * down)
    for right, below in TAPS:
        place = Cat(within(weighed[0] + right, across)[0], within(weighed[1:] + below, down))
        claim.rule(_tag(median.i) == place, when=is_due)
        is_due = pulse(m, is_due, "is_due")
    held_up = ~closed & smoother.i.ready | median.owed.any() | smoother.o.valid
    claim.lively(C(1), held_up, 0, clocks=len(TAPS) + 2 * Latency.tap)
    claim.goal(smoother.i.valid & ~smoother.i.ready)
    claim.goal(taken(smoother.o) & is_last)


def _tag(cell: Any) -> Value:
    return Cat(cell.mvx, cell.mvy, cell.trust)


def median_results(claim: Claim) -> None:
    """The median gives one result for each cell, a fixed time after its last tap."""
    median = claim.add("median", Median(SMOOTH))
    claim.loosen(median.first, median.i)
    clocks = Latency(SMOOTH).smooth - Latency.tap - 1
    claim.rule(median.o.valid == pulse(claim.m, median.first, "due", clocks))
    claim.goal(median.o.valid)


def gathered_cells(claim: Claim) -> None:
    """The writer is given one word for each cell of its buffer: the result that covers the cell."""
    _gathered(claim, WRITTEN)


def skewed_cells(claim: Claim) -> None:
    """The same for results in the skewed order."""
    _gathered(claim, SKEWED)


def _gathered(claim: Claim, config: Config) -> None:
    m, (output, verdicts) = claim.m, _output(claim, config, claim.free(hint=1))
    gatherer = claim.add("gatherer", Gatherer(config))
    connect(m, output.o, gatherer.i)
    m.d.comb += [gatherer.width.eq(config.max_size[0]), gatherer.height.eq(config.max_size[1])]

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

    across, down = config.tiling.cells(config.max_size)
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
