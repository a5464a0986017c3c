"""A sensor that sends frames at any pace, and breaks some. Which of them the shell drops depends on
the stalls. What must hold whatever it drops is checked, and the results are the model's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from mvcore_model.engine import Model
from mvcore_model.errors import ToolError
from mvcore_model.spec.controls import Controls, stream_of
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.video import PAGE, SLOTS, FrameRing
from mvcore_model.varied import varied_controls
from mvcore_rtl.axi.registers import STATUS, VIDEO_PAIR, VIDEO_STATUS, unpack
from verification.shell import results
from verification.shell.board import Board, State, World
from verification.shell.places import Space, junk

FIRST, LAST, VALID = 1 << 8, 1 << 9, 1 << 10

FLAWS = ("short rows", "long rows", "frames with too few rows", "frames with too many")
_EVENTS = {
    "done": "pairs from the sensor",
    "dropped": "drops",
    "broken": "breaks",
    "aborted": "pairs that a break or a drop aborts",
}
_OLD = "references from before a lost frame"
# What `run` counts. A test has them all.
BINS = (*FLAWS, *_EVENTS.values(), _OLD)

# The least of the sensor's clocks between rows, and between frames, that the crossing needs.
ROW_GAP, FRAME_GAP = 2, 8
# A shell that is idle and has been quiet for so many clocks will stay so.
QUIET = 100


def run(board: Board, random: Generator, frames: Sequence[Frame], tuning: Settings) -> Counter[str]:
    """From a reset on. The last two frames come slowly and alone, so they must make a pair."""
    camera = _Camera(board, random, frames, tuning)
    for frame in frames[:-3]:
        flaw = FLAWS[random.integers(len(FLAWS))] if random.random() < 0.3 else ""
        gap = ROW_GAP + int(random.choice([0, 0, 1, 20, camera.due // len(frame)]))
        camera.send(frame, flaw, gap, pauses=random.choice([0, 0, 0.3]))
    board.enter(World())
    for frame in frames[-3:]:
        camera.send(frame, "", gap=20)
        camera.settle()
    camera.account()
    return camera.tally


class _Camera:
    """Sends the frames, and checks each pair as it is done. `due` are the clocks of one pair."""

    def __init__(
        self, board: Board, random: Generator, frames: Sequence[Frame], tuning: Settings
    ) -> None:
        config, (height, width) = board.config, frames[0].shape
        self._board, self._random, self._frames = board, random, frames
        self._tuning, self._model = replace(tuning, new_sequence=0), Model(config)
        self._ring, self._flawed, self._stored = FrameRing(config), list[bool](), list[int]()
        self.tally = Counter[str]()
        self.due = Model(config).trace(frames[1], frames[0], tuning).clocks

        address = Space(random, config).address(self._ring.size, PAGE)
        self._address = address - max(address % 2**32 - self._ring.highest, 0)
        board.reset()
        board.store(self._address, junk(random, (1, self._ring.size)), writable=True)
        board.interrupt_on("done", "aborted")
        board.set(tuning)
        video = Settings(video_width=width, video_height=height, ring_address=self._address)
        board.set(video, of_video=True)
        self._controls = self._steer((width, height)) if config.controls else None
        self.settle()

    def _steer(self, size: tuple[int, int]) -> Controls:
        """Every block gets the same word, since an abort leaves some of a frame's words over."""
        controls = varied_controls(self._board.config, size, self._random)
        controls[:] = controls[0, 0]
        controls["starts_slice"] = False
        self._board.steer(stream_of(self._board.config, controls))
        return controls

    def send(self, frame: Frame, flaw: str, gap: int, pauses: float = 0) -> None:
        """Returns once the frame's last pixel is sent."""
        rows = _spoiled(self._random, frame, flaw)
        self._flawed.append([len(row) for row in rows[: len(frame)]] != [*map(len, frame)])
        self.tally.update([flaw] * bool(flaw))
        self._board.feed(np.concatenate([*_beats(self._random, rows, gap, pauses)]))
        while self._step().unsent:
            pass

    def settle(self) -> None:
        end = self._step().clock + results.patience(SLOTS * self.due)
        while (state := self._step()).quiet < QUIET or self._board.read(STATUS):
            if state.clock > end:
                raise ToolError("the shell hangs behind the sensor")

    def _step(self) -> State:
        """A pair takes longer than this does, so an abort that shows beside `done` came later."""
        state = self._board.run(2 * QUIET)
        events = self._board.events() if state.irq else set()
        results.same("the events", sorted(events - _EVENTS.keys()), [])
        self.tally.update(_EVENTS[event] for event in events)
        if "done" in events:
            self._check_pair()
        if "aborted" in events:
            self._model = Model(self._board.config)
        return state

    def _check_pair(self) -> None:
        numbers, status = self._board.read(VIDEO_PAIR), self._board.read(VIDEO_STATUS)
        current, reference = unpack(VIDEO_PAIR.fields, numbers).values()
        self._stored = [*(self._stored or [reference]), current]
        if not self._stored[-2] == reference < current < len(self._flawed):
            raise ToolError(f"frame {current} has the reference {reference}, after {self._stored}")
        if self._flawed[current] or self._flawed[reference]:
            raise ToolError(f"the pair {current}, {reference} has a broken frame")
        slot = (len(self._stored) - 1) % SLOTS
        results.same("the slot", [unpack(VIDEO_STATUS.fields, status)["slot"]], [slot])
        pair = self._frames[current], self._frames[reference], self._tuning, self._controls
        buffer = self._address + slot * self._ring.slot + self._ring.frame
        results.check(self._board, self._model.trace(*pair), buffer, numbers)
        self.tally[_OLD] += current > reference + 1

    def account(self) -> None:
        """Each frame was in a pair, or else is counted as dropped."""
        sent = len(self._frames)
        results.same("the last pair", self._stored[-2:], [sent - 2, sent - 1])
        dropped = unpack(VIDEO_STATUS.fields, self._board.read(VIDEO_STATUS))["dropped"]
        results.same("the count of drops", [dropped], [sent - len(self._stored)])


def _spoiled(random: Generator, frame: Frame, flaw: str) -> list[np.ndarray]:
    """The rows that are sent. A frame of one row or one column cannot be short of any."""
    rows, (height, width) = list(frame), frame.shape
    y = random.choice([0, height - 1, int(random.integers(height))])
    error = random.choice([1, 4, int(random.integers(1, width + 1))])
    short, long, few, more = (flaw == one for one in FLAWS)
    rows[y] = np.resize(rows[y], max(width + error * (long - short), 1))
    return rows[: max(y, 1)] if few else rows + rows[: y + 1] * more


def _beats(
    random: Generator, rows: Sequence[np.ndarray], gap: int, pauses: float
) -> Iterator[np.ndarray]:
    """While `tvalid` is low, the other wires carry junk."""
    for y, row in enumerate(rows):
        pixels = row.astype(int) | VALID
        pixels[0] |= FIRST * (y == 0)
        pixels[-1] |= LAST
        places = np.cumsum(1 + (random.random(len(row)) < pauses)) - 1
        beats = random.integers(VALID, size=places[-1] + 1 + gap)
        beats[places] = pixels
        yield beats
    yield random.integers(VALID, size=FRAME_GAP)
