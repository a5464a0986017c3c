"""The cells whose vectors the smoother weighs, as steps from the cell itself."""


def _turned(x: int, y: int) -> tuple[tuple[int, int], ...]:
    return (x, y), (-y, x), (-x, -y), (y, -x)


BESIDE = _turned(1, 0)

# In the order in which they are read. The far ones fill flat and hidden areas.
TAPS = (*_turned(4, 4), *_turned(3, 0), *_turned(2, 2), *BESIDE, (0, 0))
REACH = max(y for _, y in TAPS)
