"""How much memory a lockstep run takes, in all its processes, and the limit to that.

The trace is made a span at a time, so clocks cost none. Frames do, and so does the record of one
search.
"""

from math import prod

from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.parts import most_results, parts
from mvcore_model.spec.results import row_of
from mvcore_model.timing.fetch import bytes_read

LIMIT = 10**9

# Python with the model that it has just compiled, and each simulator with its own Python.
_MODEL, _SIMULATOR = 330 * 10**6, 70 * 10**6
# Bytes for each search of a frame: its outcome, again as it is replayed, and its clocks.
_SEARCH = 180
# For each job of a batch's record, and each beat of memory in a row of tiles, with their copies.
_JOB, _BEAT = 192, 64
# The candidates that are allowed for a search of many rounds: more than any budget.
_DESCENT = 1024
# For each pixel in the wavelet domain: the lifting's own planes, and the bands of its simulator.
_LIFTING = 70


def for_frames(config: Config, size: tuple[int, int], distance: int = 1) -> int:
    """The bytes that grow with the frames and the search. A reference is `distance` frames back."""
    geometry, (_, down) = Geometry(config), config.tiles(*size)
    covered, wavelet = config.tiling.covered(size), config.domain == "wavelet"
    # The model's two frames, with the range around them. A band's sample takes four bytes there.
    window = 2 * prod(side + 2 * config.range for side in covered) * geometry.planes * 4**wavelet
    # The frames that wait, two as they are read, and the memory's image on both sides of the pipe.
    image = 2 * geometry.planes * geometry.sample_bytes
    per_pixel = (distance + 1) + 2 + 2 * image + _LIFTING * wavelet
    searches = config.overlap * len(parts(config))
    per_batch = searches * _SEARCH + 3 * most_results(config) * row_of(config).itemsize
    passes = 1 if config.eliminate == "none" else parts(config)[0].beats + 1
    jobs = config.overlap * max(config.widest_round, _DESCENT) * passes
    beats = bytes_read(config, size) // geometry.bus_bytes // down
    frames = window + prod(covered) * per_pixel
    return frames + prod(config.batches(*size)) * per_batch + jobs * _JOB + beats * _BEAT


def check(config: Config, size: tuple[int, int], distance: int = 1) -> None:
    """Refuse a run that could pass the limit."""
    config.check_size(*size)
    simulators = 2 if config.domain == "wavelet" else 1
    needed = _MODEL + simulators * _SIMULATOR + for_frames(config, size, distance)
    if needed > LIMIT:
        raise InputError(
            f"a lockstep run of this core on {size[0]}x{size[1]} could take "
            f"{-(-needed // 10**8) / 10} GB, and the limit is {LIMIT / 1e9:g} GB: "
            "use smaller frames or a smaller search, or --engine rtl"
        )
