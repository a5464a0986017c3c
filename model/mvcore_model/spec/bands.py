"""The ten bands of the wavelet domain: their order in memory, places in a tile, and weights."""

BANDS = ("HL1", "LH1", "HH1", "HL2", "LH2", "HH2", "HL3", "LH3", "HH3", "LL3")
LEVELS = 3

# The weights stand in for the scaling step that integer lifting leaves out.
WEIGHTS = (1, 1, 0, 2, 2, 1, 3, 3, 2, 3)

# The low bits that are rounded off each band when it is stored in 8 bits.
DROPPED = (3, 3, 2, 3, 3, 3, 4, 4, 3, 4)


def band_at(x: int, y: int) -> int:
    """The band that a position belongs to, as an index into `BANDS`."""
    for level in range(LEVELS):
        high = (x >> level & 1) + 2 * (y >> level & 1)
        if high:
            return 3 * level + high - 1
    return len(BANDS) - 1


def bands_of(level: int) -> tuple[str, ...]:
    """The bands that are kept of a level, counted from 0."""
    return tuple(band for band in BANDS if band.endswith(str(level + 1)))


def shifts(band_bits: int) -> tuple[int, ...]:
    """How far left each band's stored samples are shifted before they are compared."""
    if band_bits == 8:
        return tuple(weight + dropped for weight, dropped in zip(WEIGHTS, DROPPED, strict=True))
    return WEIGHTS
