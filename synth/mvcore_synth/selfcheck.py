"""The vectors of the exported bench: a clip or three small frames, and the model's results."""

from binascii import hexlify
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import cycle, pairwise

import numpy as np

from mvcore_model import placement
from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.spec.compensate import WORD_BITS
from mvcore_model.spec.controls import Words
from mvcore_model.spec.frames import pairs
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.pixels import Pixels, words_of
from mvcore_model.spec.results import Frame, Rows, check_pair, ends_block
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import frame_blocks
from mvcore_model.varied import varied_controls
from mvcore_rtl.axi import controls
from mvcore_rtl.axi.pixels import ENDS_BLOCK
from mvcore_rtl.axi.registers import FORMAT, RESULT_BITS, RESULT_BYTES, pack, result_word

# Sizes that end inside a block, largest first. An event-driven simulator is slow, so a core that
# takes many clocks for a block gets few blocks.
SIZES = ((72, 40), (40, 24), (24, 12), (12, 12))
MOST_CLOCKS = 4000

MOTION = ((3, -2), (-5, 1))

# The most that a clip can put into a bench: frames, and bytes of their planes.
MOST_FRAMES = 64
MOST_BYTES = 32 << 20

# Where the writer puts each frame's results: across the end of a page.
BUFFER = 0x1000_0000 - 64


@dataclass(frozen=True)
class Vectors:
    """`memory`, `results` and `controls` are for `$readmemh`. `ends` says where each frame's
    results end. After the results come so many words of `pixels`, if the core predicts them."""

    frames: list[Settings]
    ends: list[int]
    most_clocks: int
    words: int
    rows: int  # of a frame in memory
    memory: bytes
    results: bytes
    pixels: int
    blocks: int  # that have a word of controls
    controls: bytes


def result_words(config: Config, rows: Rows) -> list[int]:
    """The words that the core must send for the model's rows."""
    units, word = 1 << config.fraction, result_word(config)
    columns = {name: rows[name] for name in rows.dtype.names or ()}
    columns |= {"mvx": rows["mvx"] * units, "mvy": rows["mvy"] * units}
    columns["ends_block"] = ends_block(config, rows)
    names = [field.name for field in word if field.name in columns]
    return [pack(word, **{n: int(columns[n][at]) for n in names}) for at in range(len(rows))]


def pixel_beats(config: Config, pixels: Pixels) -> list[tuple[int, int]]:
    """The `tdata` and `tuser` of each beat of a frame's prediction."""
    words = words_of(config, pixels).astype(np.uint64)
    data = words[..., 0] | words[..., 1] << WORD_BITS
    marks = [0] * (data.shape[1] - 1) + [ENDS_BLOCK]
    return list(zip(data.ravel().tolist(), marks * len(data), strict=True))


def _pixel_words(config: Config, pixels: Pixels) -> list[int]:
    """Each beat's `tuser`, `tlast` and `tdata`, from the top bits down."""
    beats = pixel_beats(config, pixels)
    return [
        (user << 1 | (number == len(beats))) << 2 * WORD_BITS | data
        for number, (data, user) in enumerate(beats, 1)
    ]


def control_words(words: Words) -> list[int]:
    """The controls as `s_axis_control` takes them."""
    names = words.dtype.names or ()
    return [pack(controls.WORD, **dict(zip(names, one, strict=True))) for one in words.tolist()]


def stored(config: Config, frame: Frame) -> np.ndarray:
    """The planes that a frame has in memory."""
    from mvcore_model.fast.lifting import lift

    if config.domain == "wavelet":
        return lift(frame, config.band_bits)
    return placement.luma_plane(config, frame)[np.newaxis]


def taken(config: Config, clip: Iterable[Frame]) -> list[Frame]:
    """The frames of a clip, once they are known to suit the core and a bench."""
    frames: list[Frame] = []
    for number, current, reference in pairs(np.array(frame) for frame in clip):
        check_pair(config, current, reference)
        config.check_size(current.shape[1], current.shape[0])
        frames += [current] if frames else [reference, current]
        geometry = Geometry(config)
        size = len(frames) * current.size * geometry.planes * geometry.sample_bytes
        size += size * RESULT_BYTES // GRAIN * config.prediction
        if len(frames) > MOST_FRAMES or size > MOST_BYTES:
            raise InputError(
                f"a bench holds {MOST_FRAMES} frames and {MOST_BYTES >> 20} MB at most, "
                f"which is {number} frames of this clip"
            )
    return frames


def _made_up(config: Config, bound: float) -> list[Frame]:
    quick = (
        size for size in SIZES if bound * frame_blocks(config.tiling.covered(size)) <= MOST_CLOCKS
    )
    width, height = map(min, next(quick, SIZES[-1]), config.max_size)
    return [_scene(width, height, x, y) for x, y in np.cumsum(((0, 0), *MOTION), axis=0).tolist()]


def vectors(config: Config, settings: Settings, bound: float, clip: list[Frame] | None) -> Vectors:
    from mvcore_model.engine import Model

    clip = clip or _made_up(config, bound)
    height, width = clip[0].shape
    placed = placement.place(config, replace(settings, new_sequence=0), width, height)
    placed = replace(placed, result_address=BUFFER if config.writer else 0)
    # Each frame lies in memory once, and neighbours have different strides.
    strides = cycle((placed.reference_stride, placed.current_stride))
    places, images, address = [], [], 0
    for frame, stride in zip(clip, strides, strict=False):
        alone = replace(placed, current_address=0, current_stride=stride, reference_stride=stride)
        planes = stored(config, frame)
        image = placement.image(alone, planes, planes)
        places.append((address, stride))
        images.append(_hex(image.tobytes(), config.bus_width))
        address += image.size
    model = Model(config)
    frames, ends, words, pixels, steering = [], [], [], [], bytearray()
    random = np.random.default_rng(0)
    for (reference, current), (before, now) in zip(pairwise(clip), pairwise(places), strict=True):
        pair = replace(placed, reference_address=before[0], reference_stride=before[1])
        frames.append(replace(pair, current_address=now[0], current_stride=now[1]))
        given = varied_controls(config, (width, height), random) if config.controls else None
        trace = model.trace(current, reference, placed, given)
        for word in control_words(trace.controls):
            steering += word.to_bytes(controls.BITS // 8, "little")
        rows = trace.rows
        pixels += _pixel_words(config, trace.pixels) if trace.pixels else []
        words += result_words(config, placement.buffered(config, rows) if config.writer else rows)
        ends.append(len(words))
    words += pixels
    results = _hex(b"".join(word.to_bytes(RESULT_BYTES, "little") for word in words), RESULT_BITS)
    return Vectors(
        frames,
        ends,
        int(bound * frame_blocks(config.tiling.covered((width, height))) * len(frames)),
        8 * address // config.bus_width,
        placement.plane_size(config, width, height)[1],
        b"".join([_title("the frames, a word of the bus to a line"), *images]),
        _title("the expected result words") + results,
        len(pixels),
        8 * len(steering) // controls.BITS,
        _title("the controls, a word for each block") + _hex(bytes(steering), controls.BITS),
    )


def _scene(width: int, height: int, x: int, y: int) -> Frame:
    """Ridges seen from (x, y), with a grain that grows to the right so that the modes vary."""
    rows, columns = np.mgrid[:height, :width]
    u, v = columns + x + 64, rows + y + 64
    ridges = abs((5 * u + 3 * v) % 96 - 48) + abs((u * v // 16 - 7 * v) % 128 - 64)
    grain = (u * u * 7 + v * 13 + x * u * v) % (1 + columns // 16 * 12)
    return (3 * ridges // 2 + grain).astype(np.uint8)


def _title(text: str) -> bytes:
    return f"// mvcore vectors, format {FORMAT}: {text}\n".encode()


def _hex(data: bytes, bits: int) -> bytes:
    """Little-endian words, one to a line."""
    words = np.frombuffer(data, np.uint8).reshape(-1, bits // 8)
    return hexlify(words[:, ::-1].tobytes(), "\n", bits // 8) + b"\n"
