"""The claims that a frame always ends."""

from dataclasses import replace
from math import prod
from typing import Any

from amaranth import Cat, Mux, Signal, Value

from mvcore_model.config import Config
from mvcore_model.spec.compensate import Compensation
from mvcore_model.spec.geometry import Geometry
from mvcore_model.tiling import BLOCK
from mvcore_rtl.core import Core
from mvcore_rtl.pipeline import fill, pulse
from verification.formal.claim import Claim
from verification.formal.engine import EACH_STATE
from verification.formal.surroundings import ShortStrips, memory, offers, taken

# Its three rows of tiles need more columns than the ring has, so fetch must wait for the search.
PLAIN = Config(search="full", range=1, lanes=16, bus_width=256, max_size=(32, 48))
# So do its four, and they are more blocks than the prediction's buffer holds.
NARROW = replace(PLAIN, max_size=(16, 64))


def frame_ends(claim: Claim) -> None:
    """A frame has only so many transfers, and until it ends the core is never long without one,
    unless memory or the consumer holds it up. So it ends if those keep answering."""
    _ends(claim, Geometry(PLAIN), clocks=40)


def followed_frame_ends(claim: Claim) -> None:
    """The same if the writers of both frames can hold it up too. No read is ahead of them."""
    _ends(claim, Geometry(replace(NARROW, follow=True)), clocks=40)


def steered_frame_ends(claim: Claim) -> None:
    """The same if the controls can. A frame takes one word for each block."""
    with ShortStrips.built():
        _ends(claim, ShortStrips(replace(NARROW, controls=True)), clocks=40)


def predicted_frame_ends(claim: Claim) -> None:
    """The same if the prediction's consumer can, and a frame gives each block's words. Here memory
    never stalls: with that too the states are too many."""
    _ends(claim, Geometry(replace(NARROW, prediction=True)), clocks=80, memory_stalls=False)


def _ends(claim: Claim, geometry: Geometry, clocks: int, memory_stalls: bool = True) -> None:
    config = geometry.config
    m, core = claim.m, claim.add("core", Core(config))
    claim.engine = EACH_STATE
    claim.forget("*.window.*")
    m.d.comb += fill(core.start.p, width=config.max_size[0], height=config.max_size[1])
    claim.loosen(core.start.valid, core.result.ready, hint=1)
    running, (across, down) = ~core.start.ready, config.tiles(*config.max_size)

    reads = claim.exactly(down * geometry.fetched_rows, taken(core.read), running)
    claim.waits(core.read.valid, core.read.ready)
    moves = [taken(core.read), taken(core.data)]
    held_up = [memory(claim, core.read, core.data, memory_stalls)]

    # A frame ends as its last result comes, and that may then wait for any time.
    is_new = core.result.valid & ~pulse(m, core.result.valid, "was_offered")
    claim.exactly(across * down, is_new, pulse(m, running, "was_running"))
    is_last = claim.count(taken(core.result), across * down) == across * down - 1
    claim.rule(core.result.p.last == is_last, when=core.result.valid)
    claim.waits(core.result.valid, core.result.ready)
    claim.goal(taken(core.result) & is_last)
    held_up.append(core.result.valid)

    if config.follow:
        held_up.append(_writers(claim, config, core, reads))
    if config.controls:
        held_up.append(_controls(claim, config, core, running))
    if config.prediction:
        held_up.append(_prediction(claim, config, core, running))
    # Each wait ends with a transfer or a row, so the clocks may count from there.
    claim.lively(running, Cat(moves, held_up).any(), 0, clocks)


def _writers(claim: Claim, config: Config, core: Any, reads: Value) -> Value:
    """Each frame grows by a row of blocks at any time. Tells when the next read needs more."""
    m, geometry, height = claim.m, Geometry(config), config.max_size[1]
    lacks, end = [], (reads // geometry.fetched_rows + 1) * BLOCK
    for port, below in ((core.current_rows, 0), (core.reference_rows, geometry.above)):
        rows = Signal(range(height + 1))
        grows = (rows < height) & ~core.start.ready & claim.free(hint=1)
        m.d.sync += rows.eq(Mux(taken(core.start), 0, rows + grows * BLOCK))
        m.d.comb += port.eq(rows)
        lacks.append((rows < end + below) & (rows < height))
    claim.rule(~Cat(lacks).any(), when=core.read.valid)
    return Cat(lacks).any()


def _controls(claim: Claim, config: Config, core: Any, running: Value) -> Value:
    """Tells when the core waits for a word."""
    control = core.control
    offers(claim, control)
    claim.m.d.comb += fill(control.p, left=-1, right=1, top=-1, bottom=1)
    claim.exactly(prod(config.tiles(*config.max_size)), taken(control), running)
    claim.waits(control.ready, control.valid)
    return control.ready


def _prediction(claim: Claim, config: Config, core: Any, running: Value) -> Value:
    """Tells when a word waits."""
    words, count = (
        core.prediction,
        prod(config.tiles(*config.max_size)) * Compensation(config).words,
    )
    claim.loosen(words.ready, hint=1)
    is_last = claim.exactly(count, taken(words), running) == count - 1
    claim.rule(words.p.last == is_last, when=words.valid)
    claim.waits(words.valid, words.ready)
    claim.goal(taken(words) & is_last)
    return words.valid
