"""The payloads within the output stage."""

from amaranth.lib import stream
from amaranth.lib.data import StructLayout

from mvcore_model.config import Config
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.layouts import layouts


def entry_layout(config: Config) -> StructLayout:
    """A result on its way to the port."""
    shapes = layouts(config)
    added_last = {"ends_block", *shapes.statistics.members}
    fields = {n: shape for n, shape in shapes.result.members.items() if n not in added_last}
    if config.marks:
        fields |= dict.fromkeys("wh", range(config.block + 1))
        fields |= {"zero_sads": shapes.zero_sads, "ends_row": 1}  # of blocks
        # What the marker adds. The area is in grains of 4x4 pixels.
        area = range((config.block // GRAIN) ** 2 + 1)
        fields |= {"zero_sad": shapes.sad, "area": area, "moving": 1}
    return StructLayout(fields)


def entries(config: Config) -> stream.Signature:
    return stream.Signature(entry_layout(config))


def cell_layout(config: Config) -> StructLayout:
    """What the smoother keeps of a cell. Its SAD is a share of a block's."""
    result, kept = layouts(config).result, ("mvx", "mvy", "mode", "intra", "moving", "skip")
    fields = {name: shape for name, shape in result.members.items() if name in kept}
    return StructLayout({**fields, "sad": result["sad"].width - 2})
