"""The wavelet domain: its quality beside other transforms, and its clocks."""

from itertools import pairwise

import numpy as np

from benchmarks.clips import read
from benchmarks.manual import Table, section
from benchmarks.transforms import CONVOLUTION, FACTORS, LIFTING, ORDINARY, WAVELET, Transform
from mvcore import Config, estimate
from mvcore_model.fast.lifting import lift
from mvcore_model.fast.prediction import psnr
from mvcore_model.spec.bands import LEVELS
from mvcore_model.spec.results import Frame

CLIPS = ("foreman", "carphone", "football", "bus")
FRAMES = RANGE = 16


def full(domain: str = "wavelet", band_bits: int = 14) -> Config:
    return Config(search="full", range=RANGE, domain=domain, band_bits=band_bits)


@section
def quality() -> Table:
    """The comparison of Baek, Jang, Shin and Jee, with the ordinary transform beside it."""
    clips = [read(name, FRAMES) for name in CLIPS]

    def core(config: Config) -> np.ndarray:
        return np.array([np.mean([one.psnr for one in estimate(f, config)]) for f in clips])

    def floating(transform: Transform) -> np.ndarray:
        def one(before: Frame, now: Frame) -> float:
            return psnr(now, transform.predict(now, before, RANGE))

        return np.array([np.mean([one(*pair) for pair in pairwise(f)]) for f in clips])

    # A split yields two coefficients a position. A symmetric filter multiplies once for two taps.
    taps = [np.count_nonzero(weights) for weights in (WAVELET.dec_lo, WAVELET.dec_hi)]
    filtering = (sum(n - 1 for n in taps) / 2, sum((n + 1) // 2 for n in taps) / 2)
    stepping = (2 * len(FACTORS) / 2, len(FACTORS) / 2)
    shifted, decimated = 3 * 2 * LEVELS, sum(2 / 4**level for level in range(LEVELS))

    frame = clips[0][0]
    floats = LIFTING.planes(frame)
    wide, narrow, exact = core(full()), core(full(band_bits=8)), floating(LIFTING)
    methods = {
        "Pixel domain": (core(full("pixel")), (0, 0), 0, frame),
        "Convolution": (floating(CONVOLUTION), filtering, shifted, CONVOLUTION.planes(frame)),
        "Floating-point lifting": (exact, stepping, shifted, floats),
        "Integer lifting": (wide, stepping, shifted, lift(frame, 14)),
        "Integer lifting, 8-bit bands": (narrow, stepping, shifted, lift(frame, 8)),
        "Ordinary transform, no shifts": (floating(ORDINARY), stepping, decimated, floats[0]),
    }
    rows = [
        [name, *psnrs, *(f"{n:g}" for n in (*operations, each, kept.nbytes / frame.size))]
        for name, (psnrs, operations, each, kept) in methods.items()
    ]
    targets = {
        "integer lifting within 0.05 dB of floating point": abs(wide - exact).max() <= 0.05,
        "8-bit bands within 0.2 dB of full width": abs(narrow - wide).max() <= 0.2,
    }
    head = ("Method", *CLIPS, "Additions", "Multiplications", "Coefficients", "Bytes")
    return Table(head, rows, targets)


@section
def clocks() -> Table:
    """Clocks a block on foreman's first pair, and the share on which the array is busy."""
    frames, rows, busy = read("foreman", 2), [], {}
    for search, reach, lanes in [("full", RANGE, 4), ("full", RANGE, 16), ("adaptive", 7, 4)]:
        cells = []
        for domain, bits in [("pixel", 14), ("wavelet", 14), ("wavelet", 8)]:
            config = Config(search=search, range=reach, lanes=lanes, domain=domain, band_bits=bits)
            (field,) = estimate(frames, config)
            busy[config] = 100 * field.rows["busy"].sum() / field.rows["cycles"].sum()
            cells.append(f"{field.rows['cycles'].mean():,.0f} ({busy[config]:.1f} %)")
        rows.append([f"`{search}`", reach, lanes, *cells])
    targets = {"the array is busy on 90 % of the clocks of a full search": busy[full()] >= 90}
    head = ("Search", "Range", "Lanes", "Pixel domain", "14-bit bands", "8-bit bands")
    return Table(head, rows, targets)
