"""The tables of docs/wavelet.md. Exits with 1 if a target is missed.

Name any of the sections to run only those. All but `routed` need the clips in $MVCORE_DATA/clips.
"""

from itertools import pairwise

import numpy as np
from _report import Targets, clip_path, run, table
from _transforms import CONVOLUTION, FACTORS, LIFTING, ORDINARY, WAVELET, Transform

from mvcore import estimate
from mvcore.video import open_clip
from mvcore_cosim.lifting import RtlLifting
from mvcore_model.config import Config
from mvcore_model.fast.lifting import lift
from mvcore_model.fast.prediction import psnr
from mvcore_model.spec.bands import LEVELS
from mvcore_model.spec.results import Frame
from mvcore_model.tiling import BLOCK
from mvcore_rtl.lifting import Lifting
from mvcore_synth.flow import count, route

CLIPS = ("foreman", "carphone", "football", "bus")
FRAMES = 16
RANGE = 16

DEVICE, BLOCK_RAMS = "ecp5-85f-8", 208
BUILDS = ((720, 576, 14), (720, 576, 8), (2048, 1080, 14))


def clip(name: str, frames: int = FRAMES) -> list[Frame]:
    return list(open_clip(clip_path(name), frames=frames))


def full(domain: str = "wavelet", band_bits: int = 14) -> Config:
    return Config(search="full", range=RANGE, domain=domain, band_bits=band_bits)


def reference() -> Targets:
    """Foreman's first pair, against the figures of an independent program."""
    rows = []
    for engine in ("model", "rtl"):
        (field,) = estimate(clip("foreman", 2), full(), engine=engine)
        rows.append((engine, int(field.rows["sad"].sum()), round(field.psnr, 2)))
    table(["Engine", "Total cost", "PSNR"], rows)
    return {f"the reference figures, {row[0]}": row[1:] == (2453166, 34.25) for row in rows}


def quality() -> Targets:
    """The comparison of Baek, Jang, Shin and Jee, with the ordinary transform beside it."""
    clips = [clip(name) for name in CLIPS]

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
    table(
        ["Method", *CLIPS, "Additions", "Multiplications", "Coefficients", "Bytes"],
        (
            [name, *psnrs, *(f"{n:g}" for n in (*operations, each, kept.nbytes / frame.size))]
            for name, (psnrs, operations, each, kept) in methods.items()
        ),
    )
    rounding, storage = abs(wide - exact).max(), abs(narrow - wide).max()
    return {
        f"integer within 0.05 dB of floating point: {rounding:.3f}": rounding <= 0.05,
        f"8-bit bands within 0.2 dB of full width: {storage:.3f}": storage <= 0.2,
    }


def clocks() -> Targets:
    """Clocks a block on foreman's first pair, and the share on which the array is busy."""
    frames, rows, busy = clip("foreman", 2), [], {}
    for search, reach, lanes in [("full", RANGE, 4), ("full", RANGE, 16), ("adaptive", 7, 4)]:
        cells = []
        for domain, bits in [("pixel", 14), ("wavelet", 14), ("wavelet", 8)]:
            config = Config(search=search, range=reach, lanes=lanes, domain=domain, band_bits=bits)
            (field,) = estimate(frames, config)
            busy[config] = 100 * field.rows["busy"].sum() / field.rows["cycles"].sum()
            cells.append(f"{field.rows['cycles'].mean():.0f} ({busy[config]:.1f} %)")
        rows.append([f"`{search}`", reach, lanes, *cells])
    table(["Search", "Range", "Lanes", "Pixel domain", "14-bit bands", "8-bit bands"], rows)
    return {"the array busy on 90 % of the clocks of a full search": busy[full()] >= 90}


def routed() -> Targets:
    """The lifting block. Its rate counts the clocks that empty it after each frame."""
    rows, targets = [], {}
    for width, height, bits in BUILDS:
        config = Config(domain="wavelet", band_bits=bits, max_size=(width, height))
        built, simulation = route(Lifting(config), DEVICE), RtlLifting(config)
        simulation.lift(np.zeros((height, width), np.uint8))
        simulation.close()
        rate = (built.fmax_mhz or 0) * width * height / simulation.clocks
        used = (built.lut4, built.ff, built.bram, built.dsp)
        rows.append([f"{width}x{height}", bits, *used, built.fmax_mhz, simulation.clocks, rate])
        targets[f"125 Mpixel/s on lines of {width}, with {bits}-bit bands"] = rate >= 125
    head = ["Max size", "Bits", "LUT4", "FF", "Block RAMs", "DSPs", "MHz", "Clocks", "Mpixel/s"]
    table(head, rows)
    wider = count(Lifting(Config(domain="wavelet", max_size=(width + BLOCK, height))), DEVICE).bram
    widest = f"{width} is the widest line: one block more needs {wider} of {BLOCK_RAMS} RAMs"
    return {**targets, widest: wider > BLOCK_RAMS}


if __name__ == "__main__":
    run([reference, quality, clocks, routed])
