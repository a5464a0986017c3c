"""The median vector of 3x3 cells, and how well they agree with it."""

from amaranth import C, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import QUARTER_BITS, Config
from mvcore_model.spec.output import MAJORITY, SURE
from mvcore_rtl.arithmetic import held, magnitude, tree
from mvcore_rtl.minimum import in_order
from mvcore_rtl.output.payloads import cell_layout
from mvcore_rtl.pipeline import delay, pulse, register

SIDE = 3

# From the ninth cell: through three layers of sorting, and on through the distances, their tree of
# adders and the confidence.
_SORT, _WEIGH = 3 * 2, 1 + 3 + 1
_TERMS = 32  # that the tree takes


class Median(wiring.Component):
    """Takes a cell on every clock, column by column. A fixed time after each `ninth`, `o` is the
    middle one of the last nine, with their median as its vector. It moves if most of them do, and
    keeps its `skip` only with its own vector."""

    def __init__(self, config: Config) -> None:
        self._config, cell = config, cell_layout(config)
        outputs = {"valid": Out(1), "o": Out(cell), "confidence": Out(range(SURE + 1))}
        super().__init__({"i": In(cell), "ninth": In(1), **outputs})

    def elaborate(self, platform: object) -> Module:
        m, nine = Module(), SIDE * SIDE
        cells = [self.i]  # the latest first
        for age in range(1, max(nine + _SORT, nine // 2 + _SORT + _WEIGH + 1)):
            cells.append(register(m, cells[-1], f"cell_q{age}"))
        m.d.comb += self.valid.eq(pulse(m, self.ninth, "valid", _SORT + _WEIGH))
        own = cells[nine // 2 + _SORT + _WEIGH]
        movers = register(m, sum(cell.moving for cell in cells[_SORT:][:nine]), "movers")
        most_move = delay(m, movers >= MAJORITY, _WEIGH - 1, "most_move")
        m.d.comb += [self.o.eq(own), self.o.moving.eq(own.moving | most_move)]

        distances = []
        for axis in ("mvx", "mvy"):
            middle = _median_of_nine(m, [cell[axis] for cell in cells[:SIDE]], axis)
            m.d.comb += self.o[axis].eq(delay(m, middle, _WEIGH, f"{axis}_median"))
            for at, cell in enumerate(cells[_SORT:][:nine]):
                distances.append(held(m, magnitude(cell[axis] - middle), f"{axis}_distance{at}"))
        if self._config.coded_cost:
            unchanged = (self.o.mvx == own.mvx) & (self.o.mvy == own.mvy)
            m.d.comb += self.o.skip.eq(own.skip & unchanged)
        total, carry = tree(m, distances + [(C(0), C(0))] * (_TERMS - len(distances)), "doubt")
        doubt = (total + carry).shift_left(QUARTER_BITS - self._config.fraction)
        m.d.sync += self.confidence.eq(Mux(doubt > SURE, 0, ~doubt))
        return m


def _median_of_nine(m: Module, column: list[Value], axis: str) -> Value:
    """With each column in order, it is the middle one of three: the highest of the lows, the middle
    of the middles, and the lowest of the highs. The two columns before are the same, delayed."""
    three = []
    for place, latest in enumerate(in_order(m, column, f"{axis}_column")):
        before = delay(m, latest, SIDE, f"{axis}_before{place}")
        first = delay(m, before, SIDE, f"{axis}_first{place}")
        three.append(in_order(m, [first, before, latest], f"{axis}_row{place}")[SIDE - 1 - place])
    return in_order(m, three, f"{axis}_diagonal")[1]
