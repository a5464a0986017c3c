"""The vectors of the exported bench: two pairs of small frames, and the model's results."""

from dataclasses import dataclass, replace

import numpy as np

from mvcore_model import memory
from mvcore_model.spec.config import Config, frame_blocks
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi.registers import FORMAT, RESULT_BITS, pack, result_word

# Sizes that end inside a block, largest first. An event-driven simulator is slow, so a core that
# takes many clocks for a block gets few blocks.
SIZES = ((72, 40), (40, 24), (24, 12), (12, 12))
MOST_CLOCKS = 4000

MOTION = ((3, -2), (-5, 1))

# Where the writer puts each frame's results: across the end of a page.
BUFFER = 0x1000_0000 - 64


@dataclass(frozen=True)
class Vectors:
    """`memory` and `results` are for `$readmemh`. `ends` says where each frame's results end."""

    frames: list[Settings]
    ends: list[int]
    most_clocks: int
    words: int
    memory: str
    results: str


def result_words(config: Config, rows: Rows) -> list[int]:
    """The words that the core must send for the model's rows."""
    units, word = 1 << config.fraction, result_word(config)
    names = {field.name for field in word} & set(rows.dtype.names or ())
    scales = {name: units if name.startswith("mv") else 1 for name in names}
    return [pack(word, **{name: int(row[name] * scales[name]) for name in names}) for row in rows]


def stored(config: Config, frame: Frame) -> np.ndarray:
    """The planes that a frame has in memory."""
    from mvcore_model.fast.lifting import lift

    return lift(frame, config.band_bits) if config.domain == "wavelet" else frame[np.newaxis]


def vectors(config: Config, settings: Settings, bound: float) -> Vectors:
    from mvcore_model.engine import Model

    quick = (size for size in SIZES if bound * frame_blocks(config.covered(size)) <= MOST_CLOCKS)
    width, height = map(min, next(quick, SIZES[-1]), config.max_size)
    placed = memory.place(config, replace(settings, new_sequence=0), width, height)
    placed = replace(placed, result_address=BUFFER if config.writer else 0)
    model = Model(config)
    frames, ends, image, words = [], [], b"", []
    reference = _scene(width, height, 0, 0)
    for x, y in np.cumsum(MOTION, axis=0).tolist():
        current = _scene(width, height, x, y)
        frames.append(
            replace(
                placed,
                current_address=len(image) + placed.current_address,
                reference_address=len(image) + placed.reference_address,
            )
        )
        image += memory.image(placed, stored(config, current), stored(config, reference)).tobytes()
        rows = model.match(current, reference, placed)
        words += result_words(config, memory.buffered(config, rows) if config.writer else rows)
        ends.append(len(words))
        reference = current
    step = config.bus_width // 8
    beats = [int.from_bytes(image[at : at + step], "little") for at in range(0, len(image), step)]
    return Vectors(
        frames,
        ends,
        int(bound * frame_blocks(config.covered((width, height))) * len(frames)),
        len(beats),
        _hex("the frames, a word of the bus to a line", beats, config.bus_width),
        _hex("the expected result words", words, RESULT_BITS),
    )


def _scene(width: int, height: int, x: int, y: int) -> Frame:
    """Ridges seen from (x, y), with a grain that grows to the right so that the modes vary."""
    rows, columns = np.mgrid[:height, :width]
    u, v = columns + x + 64, rows + y + 64
    ridges = abs((5 * u + 3 * v) % 96 - 48) + abs((u * v // 16 - 7 * v) % 128 - 64)
    grain = (u * u * 7 + v * 13 + x * u * v) % (1 + columns // 16 * 12)
    return (3 * ridges // 2 + grain).astype(np.uint8)


def _hex(title: str, words: list[int], bits: int) -> str:
    return f"// mvcore vectors, format {FORMAT}: {title}\n" + "".join(
        f"{word:0{bits // 4}x}\n" for word in words
    )
