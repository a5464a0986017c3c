"""What a lane reads: a row of pixels, or a row of a tile that mixes wavelet bands."""

from amaranth import Module, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec import bands
from mvcore_model.spec.geometry import Geometry
from mvcore_model.tiling import BLOCK
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import flip_top, select
from mvcore_rtl.window.banks import banks_of
from mvcore_rtl.window.plane import Plane


def _planes(config: Config, row: int, columns: int) -> list[int]:
    """The plane that each column of a block's row comes from."""
    if config.domain == "pixel":
        return [0] * columns
    return [bands.band_at(column, row) for column in range(columns)]


def _weighted(config: Config, plane: int, sample: Value) -> Value:
    """A sample as the SAD array takes it: unsigned, and with its band's weight."""
    if config.domain == "pixel":
        return sample
    return flip_top(sample).shift_left(bands.shifts(config.band_bits)[plane])


class Lane(wiring.Component):
    """A lane always takes the same rows of the block, and has its own copy of each plane that
    those need.

    `index` is the beat whose row is on `o`.
    """

    def __init__(self, config: Config, lane: int) -> None:
        geometry, shapes = Geometry(config), layouts(config)
        self._config, self._columns = config, BLOCK // geometry.slices
        rows = [_planes(config, row, self._columns) for row in range(lane, BLOCK, config.lanes)]
        while len(rows) > 1 and rows[: len(rows) // 2] == rows[len(rows) // 2 :]:
            rows = rows[: len(rows) // 2]
        self._rows = rows
        super().__init__(
            {
                "write": In(banks_of(config).write),
                "planes": In(geometry.planes),
                "row": In(range(geometry.stored_rows)),
                "read": In(banks_of(config).read),
                "index": In(range(len(rows))),
                "o": Out(ArrayLayout(shapes.sample, self._columns)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        copies = {}
        for number in sorted({number for row in self._rows for number in row}):
            m.submodules[f"plane{number}"] = plane = Plane(banks_of(self._config), self._columns)
            m.d.comb += [
                plane.write.eq(self.write),
                plane.written.eq(self.planes[number]),
                plane.row.eq(self.row),
                plane.read.eq(self.read),
            ]
            copies[number] = plane.o
        for column, sample in enumerate(self.o):
            sources = [row[column] for row in self._rows]
            choices = [_weighted(self._config, at, copies[at][column]) for at in sources]
            m.d.comb += sample.eq(select(m, self.index, choices, len(sample), f"sample{column}"))
        return m
