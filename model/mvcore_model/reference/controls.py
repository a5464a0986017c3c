"""What an encoder says of one block."""

from typing import NamedTuple

from mvcore_model.config import Config
from mvcore_model.reference.blocks import Box, Vector
from mvcore_model.reference.selector import Limits
from mvcore_model.spec.controls import Controls
from mvcore_model.tiling import BLOCK


class Control(NamedTuple):
    qp: int
    lambda_: int
    hint: Vector
    limits: Limits
    intra: bool


def control_of(config: Config, controls: Controls, box: Box) -> Control:
    one = controls[box.y // BLOCK, box.x // BLOCK]
    qp, lambda_, x, y, *limits, intra, _ = one.item()
    return Control(qp, lambda_ * config.rate_cost, Vector(x, y), Limits(*limits), intra)


def slice_of(config: Config, controls: Controls, box: Box) -> int:
    """A number that the blocks of one slice share. In HEVC, a slice starts with a whole CTU."""
    step, flags = config.slice_step, controls["starts_slice"]
    row, column = box.y // BLOCK // step * step, box.x // BLOCK // step * step
    return int(flags[:row].sum() + flags[row : row + step, : column + step].sum())


def narrowed(room: Limits, wanted: Limits) -> Limits:
    """Each limit moves into the room. Where two then cross, the left or the top one holds."""
    left, top = nearest(room, Vector(wanted.left, wanted.top))
    rest = Limits(left, room.right, top, room.bottom)
    right, bottom = nearest(rest, Vector(wanted.right, wanted.bottom))
    return Limits(left, right, top, bottom)


def nearest(limits: Limits, vector: Vector) -> Vector:
    """The legal vector that is nearest to one."""
    x, y = max(vector.x, limits.left), max(vector.y, limits.top)
    return Vector(min(x, limits.right), min(y, limits.bottom))
