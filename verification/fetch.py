"""The coverage bins of fetch: the light filter, and samples that are deeper than a byte or wider
than the bus. They are counted on the frames that the core was given and has finished."""

from collections.abc import Iterator

from mvcore_cosim.lockstep import Pair
from mvcore_model.config import WHITE, Config
from mvcore_model.reference.light import without_light
from mvcore_model.spec.follow import SIDES
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.light import GREY
from verification.watch import Signals

_LEVELS = (0, 1, GREY - 1, GREY, WHITE - 1, WHITE)


def required(config: Config) -> Iterator[str]:
    geometry = Geometry(config)
    if config.ignore_light:
        yield from (_filtered(level, side) for level in _LEVELS for side in SIDES)
    if config.domain == "pixel" and (geometry.sample_bytes > 1 or geometry.piece > geometry.beat):
        yield from map(_ends, range(geometry.piece))


def hit(config: Config, pair: Pair, seen: Signals) -> Iterator[str]:
    if not (seen["result_valid"] & seen["result_last"]).any():
        return
    yield _ends((pair[0].shape[1] - 1) % Geometry(config).piece)
    for side, frame in zip(SIDES, pair[:2], strict=True) if config.ignore_light else ():
        samples = without_light(frame)
        yield from (_filtered(level, side) for level in _LEVELS if level in samples)


def _filtered(level: int, side: str) -> str:
    return f"the light filter gives {level} in the {side} frame"


def _ends(sample: int) -> str:
    return f"a row that ends in sample {sample} of a piece"
