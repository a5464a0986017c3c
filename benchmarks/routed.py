"""Every table of area, Fmax and frame rate. These measure nothing: they render routed.csv."""

from functools import cache
from math import prod

from benchmarks.manual import Table, figure, section
from benchmarks.partitions import CLIPS
from benchmarks.route import COUNTS, LIFTINGS, TOO_WIDE, routes
from mvcore_model.spec.presets import PRESETS
from mvcore_model.tiling import frame_blocks
from mvcore_synth.pace import bound_on, frames_per_second, traffic

AREA = ("LUT4", "FF", "Block RAMs", "DSP")
SEEDS = (1, 2, 3)
SEEDED = ("hd-far", "uhd", "uhd-far", "h264", "flow")
MOST_LUT4 = {"hd": 10_000, "hd-bare": 9_000, "hd-far": 14_000, "uhd": 30_000, "uhd-far": 26_000}
MOST_LUT4 |= {"h264": 36_000, "flow": 36_000, "mpeg2": 11_276, "fades": 28_203}
MOST_BRAM = {"hd-bare": 40, "hd-far": 76}


@cache
def _bound(name: str) -> float:
    return bound_on("axi", PRESETS[name].config, PRESETS[name].settings)


def _fps(name: str, seed: int = 1) -> float:
    mhz = routes()[name, seed]["fmax_mhz"]
    return frames_per_second(mhz, _bound(name), PRESETS[name].config.max_size)


def _built(design: str) -> list[object]:
    route = routes()[design, 1]
    mhz = route["fmax_mhz"]
    return [route["device"], *(route[count] for count in COUNTS), mhz and f"{mhz:.1f}"]


@section
def presets() -> Table:
    def pace(name: str) -> list[object]:
        size, lut4 = PRESETS[name].config.max_size, routes()[name, 1]["lut4"]
        if name == "hevc":
            return ["[none of use](#tree-blocks)", "{}×{}".format(*size), None, None]
        each = _fps(name) * frame_blocks(size) / lut4
        return [f"{_bound(name):.1f}", "{}×{}".format(*size), f"{_fps(name):.1f}", f"{each:.1f}"]

    rates = ("Bound", "Frame", "Frames a second", "Blocks a second for each LUT4")
    limits = (("lut4", MOST_LUT4), ("bram", MOST_BRAM))
    return Table(
        ("Preset", "Device", *AREA, "Fmax, MHz", *rates),
        [(f"`{name}`", *_built(name), *pace(name)) for name in PRESETS],
        {"hd does 1080p60": _fps("hd") >= 60}
        | {
            f"{design} is within {most} {count}": routes()[design, 1][count] <= most
            for count, designs in limits
            for design, most in designs.items()
        },
    )


@section
def seeds() -> Table:
    def row(name: str) -> list[str]:
        needed = 60 * _bound(name) * frame_blocks(PRESETS[name].config.max_size) / 1e6
        routed = (routes().get((name, seed), {}).get("fmax_mhz") for seed in SEEDS)
        return [f"`{name}`", *(f"{mhz:.1f}" if mhz else "" for mhz in (needed, *routed))]

    rates = {name: 90 if name == "h264" else 60 for name in SEEDED}
    seeded = [(name, seed) for name, seed in routes() if name in rates]
    return Table(
        ("Preset", "MHz for 60 frames a second", *(f"Seed {seed}" for seed in SEEDS)),
        map(row, SEEDED),
        {f"{n} does {rates[n]} frames with seed {s}": _fps(n, s) >= rates[n] for n, s in seeded},
    )


@section
def others() -> Table:
    designs = {"`hd` without its shell": "hd-bare", "`hd`, in six-input LUTs": "hd-xc7"}
    rows = [(label, *_built(design)) for label, design in designs.items()]
    return Table(("Core", "Device", *AREA, "Fmax, MHz"), rows)


@section
def tree_blocks() -> Table:
    def fps(clocks: float, size: tuple[int, int]) -> float:
        return frames_per_second(routes()["hevc", 1]["fmax_mhz"], clocks, size)

    rows: list[tuple[str, object]] = []
    for clip, size in CLIPS.items():
        clocks = figure("partitions.adaptive", clip, "with")
        rows.append(("{}, {}×{}".format(clip, *size), round(fps(clocks, size))))
    for budget in ("16", "30", "64"):
        clocks = figure("partitions.budgets", budget, "Bound")
        rows.append((f"any 1080p, with a budget of {budget}", f"{fps(clocks, (1920, 1080)):.1f}"))
    return Table(("Video", "Frames a second"), rows)


@section
def lifting() -> Table:
    rows, targets = [], {}
    for design, config in LIFTINGS.items():
        route, rate = routes()[design, 1], None
        if design == TOO_WIDE:
            targets[f"{design} needs more than the device's block RAMs"] = route["bram"] > 208
        else:
            rate = route["fmax_mhz"] * prod(config.max_size) / route["clocks"]
            targets[f"{design} does 125 Mpixel/s"] = rate >= 125
        cells = (route[name] for name in (*COUNTS, "fmax_mhz", "clocks"))
        rows.append(("{}×{}".format(*config.max_size), config.band_bits, *cells, rate))
    return Table(("Largest frame", "Bits", *AREA, "MHz", "Clocks", "Mpixel/s"), rows, targets)


@section
def headline() -> Table:
    def loss(name: str) -> str:
        return f"loses {figure('far.quality', 'Mean', name):.2g} dB"

    bits = figure("bits.quality", "h264", "Mean, % more bits")
    error = figure("flow.error", "flow", "Small")
    uses = {
        "hd-far": ("1080p with any motion; the default", loss("hd-far")),
        "hd": ("1080p in little logic, with slow motion", loss("hd")),
        "h264": ("An H.264 encoder", f"[{bits} % more bits](docs/encoder.md#bits) than x264"),
        "flow": ("A camera's flow", f"[an error of {error} pixels](docs/flow.md#measurements)"),
        "uhd": ("2160p with slow motion", loss("uhd")),
        "uhd-far": ("2160p with any motion", loss("uhd-far")),
    }
    rows = []
    for name, (use, quality) in uses.items():
        config, route = PRESETS[name].config, routes()[name, 1]
        pace = f"{int(_fps(name))} at {config.max_size[0] * 9 // 16}p"
        built = route["device"], route["lut4"], round(route["fmax_mhz"])
        megabytes = round(traffic(config).per_second(60) / 1e6)
        rows.append((use, f"`{name}`", quality, *built, pace, megabytes))
    head = ("For", "Preset", "Quality", "Device", "LUT4", "MHz", "Frames a second", "MB/s")
    return Table(head, rows)
