"""The payloads within the output stage."""

from amaranth.lib import stream
from amaranth.lib.data import StructLayout

from mvcore_model.config import Config
from mvcore_model.spec.output import TRUSTED
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.layouts import layouts


def entry_layout(config: Config) -> StructLayout:
    """A result on its way to the port."""
    shapes = layouts(config)
    added_last = {"ends_block", *shapes.statistics.members}
    fields = {n: shape for n, shape in shapes.result.members.items() if n not in added_last}
    if config.marks:
        fields |= dict.fromkeys("wh", range(config.block + 1))
        fields |= {"aside": shapes.aside, "ends_row": 1}  # of blocks
        # What the marker adds. The area is in grains of 4x4 pixels.
        area = range((config.block // GRAIN) ** 2 + 1)
        fields |= {"zero_sad": shapes.sad, "area": area, "moving": 1}
        fields |= {"inside": 1, "trust": range(TRUSTED + 1)}
    return StructLayout(fields)


def entries(config: Config) -> stream.Signature:
    return stream.Signature(entry_layout(config))


def cell_layout(config: Config) -> StructLayout:
    """What the smoother keeps of a cell. Its SAD is a share of a block's."""
    entry = entry_layout(config)
    kept = ("mvx", "mvy", "trust", "mode", "intra", "inside", "moving", "skip")
    fields = {name: shape for name, shape in entry.members.items() if name in kept}
    return StructLayout({**fields, "sad": entry["sad"].width - 2})


def tap_layout(config: Config) -> StructLayout:
    """What the median needs of a cell."""
    cell = cell_layout(config)
    return StructLayout({name: cell[name].shape for name in ("mvx", "mvy", "trust")})
