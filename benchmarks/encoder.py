"""The preset `h264` in an encoder for 1080p60: its latency behind a camera, and the traffic."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from benchmarks.clips import read
from benchmarks.manual import Table, section
from mvcore_cosim.harness import Harness
from mvcore_model.engine import Model
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.order import order
from mvcore_model.spec.presets import PRESETS
from mvcore_model.tiling import BLOCK, frame_blocks
from mvcore_model.timing.bound import bound, slowest_frame
from mvcore_model.timing.compensate import own_clocks
from mvcore_model.timing.fetch import bytes_read, written
from mvcore_model.timing.world import World
from mvcore_model.writers import Writer

H264 = PRESETS["h264"]
FOLLOWING = replace(H264.config, follow=True)
SIZE, FPS = (1920, 1088), 60

# In clocks of 100 MHz.
MS = 100_000
FRAME = 1000 * MS / FPS
LINE = FRAME / 1125

CAMERA = Writer(LINE)
REFERENCES = {
    "5 ms behind its own source": Writer(LINE, begins=5 * MS - FRAME),
    "Together with the current frame": CAMERA,
}


def _delay(tops: np.ndarray, clocks: np.ndarray) -> float:
    """The most milliseconds from the start of a macroblock's first line to a result of it."""
    return float((clocks - tops // BLOCK * BLOCK * LINE).max() / MS)


def _any_video(world: World) -> tuple[float, int]:
    """The bound on that delay, and on the frame's clocks."""
    taken = slowest_frame(FOLLOWING, H264.settings, SIZE, world).results[:, 1]
    tops = order(FOLLOWING, SIZE).y
    return _delay(tops, taken.reshape(len(tops), -1)[:, -1]), int(taken[-1])


@section
def latency() -> Table:
    padding = ((0, SIZE[1] - 1080), (0, 0))
    reference, current = (np.pad(frame, padding, "edge") for frame in read("street", 2))
    whole = Model(H264.config).trace(current, reference, H264.settings).rows
    rows = []
    targets: dict[str, object] = {}
    with closing(Harness(FOLLOWING)) as harness:
        for name, writer in REFERENCES.items():
            stalls = Stalls(writers=(CAMERA, writer))
            trace = Model(FOLLOWING, stalls=stalls).trace(current, reference, H264.settings)
            harness.reset(Memory(), stalls)
            seen = harness.run(current, reference, H264.settings).results
            same = all(np.array_equal(seen[at], whole[at]) for at in (*"xywh", "sad", "skip"))
            same &= all(np.array_equal(seen[at] / 4, whole[at]) for at in ("mvx", "mvy"))
            most, end = _any_video(trace.world)
            delays = _delay(seen["y"], seen["clock"]), most
            rows.append((name, *delays, "the same" if same else "others"))
            targets |= {
                f"{name}: the results are those of whole frames": same,
                f"{name}: each row is out within 2.5 ms": max(delays) <= 2.5,
                f"{name}: the model has the RTL's clocks": np.array_equal(
                    seen["clock"], trace.line.results[:, 1]
                ),
                f"{name}: a frame ends before the next can be read": end
                < FRAME + written(FOLLOWING, trace.world, 1)[0] - LINE,
            }
    head = "The reference is written", "street in the RTL, ms", "Any video, ms", "Vectors"
    return Table(head, rows, targets)


@section
def prediction() -> Table:
    rows, more = [], {}
    for name in ("h264", "mpeg2", "hd", "hd-far", "uhd"):
        plain, settings = PRESETS[name].config, PRESETS[name].settings
        predicting = replace(plain, prediction=True)
        without, both = (bound(one, settings, one.max_size) for one in (plain, predicting))
        rows.append((f"`{name}`", f"{without:.1f}", f"{own_clocks(predicting):g}", f"{both:.1f}"))
        more[name] = both - without
    targets: dict[str, object] = {"h264 takes 4 clocks more at most": more["h264"] <= 4}
    return Table(("Preset", "Without the stage", "The stage alone", "With it"), rows, targets)


@section
def traffic() -> Table:
    config, blocks, luma = H264.config, frame_blocks(SIZE), BLOCK * BLOCK
    geometry, searched = Geometry(config), bytes_read(config, SIZE) / blocks
    source = searched * config.tile[1] / geometry.rows
    # An 8x8 part needs five rows of five pairs of Cb and Cr, and a row may lie in two words.
    chroma = 4 * 5 * 2 * geometry.bus_bytes
    moved = {
        "The camera writes luma and chroma": 1.5 * luma,
        "The core reads the source's luma": source,
        "The core reads the reference's luma": searched - source,
        "The encoder reads the source's chroma": luma / 2,
        "The encoder reads the reference's chroma, at most": chroma,
        "The encoder writes the reconstruction": 1.5 * luma,
    }
    moved["In all"] = sum(moved.values())
    rows = [(name, round(size), round(size * blocks * FPS / 1e6)) for name, size in moved.items()]
    return Table(("Traffic", "Bytes a macroblock", "MB/s"), rows)
