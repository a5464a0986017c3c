"""Holds all that the shell gives for one pair to the model."""

from itertools import zip_longest

from mvcore_model.errors import ToolError
from mvcore_model.placement import buffered
from mvcore_model.spec.output import Statistics
from mvcore_model.timing.trace import Trace
from mvcore_rtl.axi import pixels, registers
from mvcore_rtl.axi.registers import RESULT, RESULT_BYTES, unpack
from mvcore_rtl.axi.words import WORD_BITS
from mvcore_synth.selfcheck import pixel_beats, result_words
from verification.shell.board import Board, Port

# A shell hangs if it takes so many times the clocks of a core that nothing holds up, and more.
_PATIENCE, _SPARE_CLOCKS = 100, 100_000


def patience(clocks: int) -> int:
    return _PATIENCE * clocks + _SPARE_CLOCKS


def check(board: Board, trace: Trace, buffer: int, numbers: int = 0) -> None:
    """Once the pair is done. `buffer` is the writer's, and `numbers` the `tuser` of `m_axis`.
    Packets that an abort has closed are left out."""
    config = board.config
    if config.writer:
        words = result_words(config, buffered(config, trace.rows))
        data = board.load(buffer, RESULT_BYTES * len(words))
        cells = (data[at : at + RESULT_BYTES] for at in range(0, len(data), RESULT_BYTES))
        same("the buffer", [int.from_bytes(cell, "little") for cell in cells], words)
    else:
        packets = board.packets(Port.RESULTS)
        whole = (
            one for one in packets if unpack(RESULT, one[-1].data)["mode"] != registers.ABORTED
        )
        expected = [(word, numbers) for word in result_words(config, trace.rows)]
        same("m_axis", [beat for packet in whole for beat in packet], expected)
    if trace.pixels:
        whole = (one for one in board.packets(Port.PREDICTION) if one[-1].user != pixels.ABORTED)
        expected = pixel_beats(config, trace.pixels)
        same("m_axis_prediction", [beat for packet in whole for beat in packet], expected)
    if trace.statistics:
        same("the statistics", list(_statistics(board)), list(trace.statistics))


def same(what: str, given: list, expected: list) -> None:
    for number, (ours, theirs) in enumerate(zip_longest(given, expected)):
        if ours != theirs:
            raise ToolError(f"item {number} of {what} is {ours}, and should be {theirs}")


def _statistics(board: Board) -> Statistics:
    sad, sad_high, zero, zero_high, moving, vector, valid = map(board.read, registers.STATISTICS)
    unit = 1 << board.config.fraction
    mvx, mvy = (one / unit for one in unpack(registers.VECTOR.fields, vector).values())
    sums = sad_high << WORD_BITS | sad, zero_high << WORD_BITS | zero
    return Statistics(*sums, moving, mvx, mvy, bool(valid))
