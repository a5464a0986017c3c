"""Pairs that a processor queues, one alone or one behind another. If the core follows, writers fill
the frames meanwhile: a row is in memory only once it has been reported."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from mvcore_cosim.lockstep import Pair
from mvcore_model.engine import Model
from mvcore_model.errors import ToolError
from mvcore_model.spec.follow import SIDES
from mvcore_model.spec.video import result_bytes
from mvcore_rtl.axi.registers import CONTROL, EVENTS, NUMBER_BITS, REPORT, REPORTS, Reports, pack
from verification.shell import results
from verification.shell.board import Board, Port
from verification.shell.places import Placed, Space, junk

# Within so many clocks a consumer takes the two beats that close its packet.
LONGEST_WAIT = 6000
# And within so many an idle core takes a pair, and unlocks the settings.
BEGINS = 8

_ANY_EVENT = [event.name for event in EVENTS.fields]


def run(board: Board, random: Generator, pairs: Sequence[Pair]) -> Counter[str]:
    """From a reset on. Now and then all is aborted at any moment, and queued again."""
    model, tally, left = Model(board.config), Counter[str](), deque(pairs)
    board.reset()
    while left:
        together = [left.popleft() for _ in range(min(int(random.integers(1, 3)), len(left)))]
        if random.random() < 0.2:
            _Queue(board, random, model, together).abort()
            model = Model(board.config)
            tally["aborts"] += 1
        _Queue(board, random, model, together).finish()
        tally["queued pairs"] += len(together)
    return tally


class _Queue:
    """Lays one or two pairs out in memory, and starts them."""

    def __init__(self, board: Board, random: Generator, model: Model, pairs: list[Pair]) -> None:
        self._board, self._random, space = board, random, Space(random, board.config)
        placed, traces = (
            [space.place(pair) for pair in pairs],
            [model.trace(*pair) for pair in pairs],
        )
        self._due = deque(zip(traces, placed, strict=True))
        self._clocks = sum(trace.clocks for trace in traces)
        board.forget()
        board.steer(np.concatenate([trace.controls for trace in traces]))
        writers = [_Writer(board, random, side, placed) for side in SIDES]
        self._steps = [writer.steps() for writer in writers]
        for turn, (settings, _) in enumerate(placed):
            if size := result_bytes(board.config, (settings.width, settings.height)):
                board.store(settings.result_address, junk(random, (1, size)), writable=True)
            board.set(settings)
            named = {name: bits for one in writers for name, bits in one.naming(turn).items()}
            bits = pack(CONTROL.fields, start=1, new_sequence=settings.new_sequence, **named)
            board.write(CONTROL, bits)
            board.run(BEGINS)

    def finish(self) -> None:
        """The writers may be far ahead of the core, or keep it waiting at every step."""
        self._board.interrupt_on(*_ANY_EVENT)
        longest = self._clocks // self._random.choice([40, 10, 2])
        while self._write():
            self._wait(int(self._random.integers(longest + 1)))
        while self._due:
            if not self._wait(results.patience(self._clocks)):
                raise ToolError("the shell hangs")

    def abort(self) -> None:
        """A pair may have ended before, but none may after. What the streams give is dropped."""
        board = self._board
        board.interrupt_on("aborted")
        while self._random.random() < 0.8:
            self._write()
        board.run(int(self._random.integers(2 * self._clocks)))
        board.write(CONTROL, pack(CONTROL.fields, abort=1))
        events = board.events() - {"done"}
        if not events:
            board.run(results.patience(0))
        results.same("the events", sorted(events | board.events()), ["aborted"])
        board.run(LONGEST_WAIT)
        for port in Port:
            board.packets(port)

    def _write(self) -> bool:
        """Let a writer go on, if either has rows left."""
        return any(next(self._steps[side], False) for side in self._random.permutation(len(SIDES)))

    def _wait(self, clocks: int) -> bool:
        """Whether a pair is done within so many. It is then checked."""
        if is_done := bool(self._board.run(clocks).irq):
            results.same("the events", sorted(self._board.events()), ["done"] * bool(self._due))
            trace, placed = self._due.popleft()
            results.check(self._board, trace, placed.settings.result_address)
        return is_done


class _Writer:
    """Of the current frames, or of the references. Each frame is reported in a way of its own, and
    one that is not reported is there from the start."""

    def __init__(self, board: Board, random: Generator, side: str, pairs: list[Placed]) -> None:
        self._board, self._random, self._side, self._pairs = board, random, side, pairs
        ways = list(Reports) if board.config.follow else [Reports.NOTHING]
        self._ways = [ways[random.integers(len(ways))] for _ in pairs]
        self._first = int(random.integers(2**NUMBER_BITS))
        for way in ways[1:]:  # it is still at an earlier frame
            self._report(way, -int(random.integers(1, 7)), int(random.integers(2000)))
        for pair, way in zip(pairs, self._ways, strict=True):
            if way == Reports.NOTHING:
                self._store(pair, range(pair.frames[side].shape[1]))

    def naming(self, turn: int) -> dict[str, int]:
        """Its bits of the command that starts a pair."""
        bits = {"reports": self._ways[turn], "number": self._first + turn}
        return {f"{self._side}_{name}": value for name, value in bits.items()}

    def steps(self) -> Iterator[bool]:
        """Each writes some rows. A frame ends with all its rows, or with the next one's number."""
        for turn, (pair, way) in enumerate(zip(self._pairs, self._ways, strict=True)):
            rows = pair.frames[self._side].shape[1]
            counts = [0, *np.unique(self._random.integers(rows, size=5)).tolist(), rows]
            for before, count in pairwise(counts) if way != Reports.NOTHING else ():
                self._store(pair, range(before, count))
                goes_on = count == rows and self._random.random() < 0.5
                self._report(way, turn + goes_on, 0 if goes_on else count)
                yield True

    def _store(self, pair: Placed, rows: range) -> None:
        address = getattr(pair.settings, f"{self._side}_address")
        stride = getattr(pair.settings, f"{self._side}_stride")
        for number, plane in enumerate(pair.frames[self._side]):
            first = address + number * pair.settings.band_stride + rows.start * stride
            self._board.store(first, plane[rows.start : rows.stop], stride)

    def _report(self, way: Reports, turn: int, rows: int) -> None:
        side, number = SIDES.index(self._side), (self._first + turn) % 2**NUMBER_BITS
        if way == Reports.ON_PORTS:
            self._board.report(side, number, rows)
        else:
            self._board.write(REPORTS[side], pack(REPORT, number=number, rows=rows))
