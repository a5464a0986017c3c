"""Every table of area, Fmax and frame rate. These measure nothing: they render routed.csv."""

from functools import cache, partial
from math import prod

from benchmarks.manual import Table, figure, section
from benchmarks.partitions import CLIPS
from benchmarks.route import CORES, COUNTS, LIFTINGS, TOO_WIDE, routes
from benchmarks.soc import on_board
from mvcore_model.spec.presets import PRESETS
from mvcore_model.tiling import frame_blocks
from mvcore_synth.pace import bound_on, frames_per_second, traffic

AREA = ("LUT4", "FF", "Block RAMs", "DSP")
SEEDS = (1, 2, 3)
SEEDED = ("hd-far", "uhd", "uhd-far", "h264", "h265", "flow", "camera")
MOST_LUT4 = {"hd": 10_000, "hd-bare": 9_000, "hd-far": 14_000, "uhd": 30_000, "uhd-far": 26_000}
MOST_LUT4 |= {"h264": 36_000, "flow": 36_000, "mpeg2": 11_276, "fades": 28_203, "camera": 22_000}
MOST_LUT4 |= {"h265": 48_000}
MOST_BRAM = {"hd-bare": 40, "hd-far": 76, "camera": 50}


@cache
def _bound(design: str) -> float:
    preset, _, bus = CORES[design]
    return bound_on(bus, preset.config, preset.settings)


def _fps(design: str, seed: int = 1) -> float:
    """0 for a design that has no route."""
    mhz = routes()[design, seed]["fmax_mhz"] or 0
    return frames_per_second(mhz, _bound(design), CORES[design][0].config.max_size)


def _tenths(value: float | None) -> str:
    return f"{value:.1f}" if value else ""


def _built(design: str) -> list[object]:
    route = routes()[design, 1]
    return [route["device"], *(route[count] for count in COUNTS), _tenths(route["fmax_mhz"])]


def _within(design: str, count: str, most: int) -> bool:
    return 0 < (routes()[design, 1][count] or 0) <= most


@section
def presets() -> Table:
    def pace(name: str) -> list[object]:
        size, lut4 = PRESETS[name].config.max_size, routes()[name, 1]["lut4"]
        if name == "hevc":
            return ["[none of use](#tree-blocks)", "{}×{}".format(*size), None, None]
        each = lut4 and _fps(name) * frame_blocks(size) / lut4
        return [_tenths(_bound(name)), "{}×{}".format(*size), _tenths(_fps(name)), _tenths(each)]

    rates = ("Bound", "Frame", "Frames a second", "Blocks a second for each LUT4")
    limits = (("lut4", MOST_LUT4), ("bram", MOST_BRAM))
    return Table(
        ("Preset", "Device", *AREA, "Fmax, MHz", *rates),
        [(f"`{name}`", *_built(name), *pace(name)) for name in PRESETS],
        {"hd does 1080p60": _fps("hd") >= 60}
        | {"camera reaches 75 MHz": (routes()["camera", 1]["fmax_mhz"] or 0) >= 75}
        | {
            f"{design} is within {most} {count}": _within(design, count, most)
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

    rates = dict.fromkeys(SEEDED, 60) | {"h264": 90}
    seeded = [(name, seed) for name, seed in routes() if name in rates]
    return Table(
        ("Preset", "MHz for 60 frames a second", *(f"Seed {seed}" for seed in SEEDS)),
        map(row, SEEDED),
        {f"{n} does {rates[n]} frames with seed {s}": _fps(n, s) >= rates[n] for n, s in seeded},
    )


@section
def others() -> Table:
    designs = {
        "hd-bare": "`hd` without its shell",
        "hd-xc7": "`hd`, in six-input LUTs",
        "hd-gowin": "`hd`",
        "hd-nexus": "`hd`",
        "camera-nexus": "`camera`",
        "h264-all": "`h264` with `--prediction`, `--follow` and `--controls`",
    }
    rows = [(label, *_built(one), _tenths(_fps(one))) for one, label in designs.items()]
    targets = {"h264 with all its options does 1080p60": _fps("h264-all") >= 60}
    return Table(("Core", "Device", *AREA, "Fmax, MHz", "Frames a second"), rows, targets)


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

    def error(name: str) -> str:
        return (
            f"[an error of {figure('flow.error', name, 'Small')} pixels](docs/flow.md#measurements)"
        )

    def bits(section: str, name: str, page: str, anchor: str) -> str:
        more = figure(section, name, "Mean, % more bits")
        return f"[{abs(more)} % {'fewer' if more < 0 else 'more'} bits]({page}#bits) than {anchor}"

    uses = {
        "hd-far": ("Plain vectors; the default", loss("hd-far")),
        "uhd-far": ("The same at 2160p", loss("uhd-far")),
        "h264": ("An H.264 encoder", bits("bits.quality", "h264", "docs/encoder.md", "x264")),
        "h265": ("An HEVC encoder", bits("hevc.quality", "h265", "docs/hevc.md", "x265")),
        "flow": ("A camera's true motion", error("flow")),
        "camera": ("The same on a small device, from a sensor", error("camera")),
    }
    rows = []
    for name, (use, quality) in uses.items():
        preset, route = CORES[name][0], routes()[name, 1]
        seed = min((s for design, s in routes() if design == name), key=partial(_fps, name))
        fps, mhz = _fps(name, seed), routes()[name, seed]["fmax_mhz"]
        pace = f"{int(fps)} at {preset.config.max_size[0] * 9 // 16}p" if fps else "no route yet"
        built = route["device"], route["lut4"], mhz and round(mhz)
        megabytes = round(traffic(preset.config).per_second(60) / 1e6)
        # A sensor's writes cost the memory more than its model knows.
        board = (
            figure("soc.sensor", "36", "The core's") if preset.config.video_in else on_board(preset)
        )
        rows.append((use, f"`{name}`", quality, *built, pace, megabytes, int(board)))
    head = ("For", "Preset", "Quality", "Device", "LUT4", "MHz", "Frames a second", "MB/s")
    return Table((*head, "On a common board"), rows)
