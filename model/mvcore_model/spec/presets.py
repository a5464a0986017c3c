"""Named configurations for the common needs."""

from dataclasses import dataclass, field, replace

from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.spec.settings import Settings


@dataclass(frozen=True)
class Preset:
    """`device` is the part on which the manual's figures for it are taken."""

    purpose: str
    config: Config
    settings: Settings = field(default_factory=Settings)
    device: str = "ecp5-25f-6"


PRESETS = {
    "small": Preset(
        "the least logic, for VGA",
        Config(search="three-step", lanes=1, max_size=(640, 480)),
        device="ice40-hx8k",
    ),
    "hd": Preset("1080p60 in little logic, with slow motion", Config()),
    "exact": Preset("the best vector in range 7, always", Config(search="full")),
    "wide": Preset(
        "fast motion, with vectors that are cheap to code",
        Config(search="predictive", range=16, rate_cost=True),
        Settings(lambda_=4),
    ),
    "mpeg2": Preset(
        "MPEG-2 at standard definition: half pixels and the intra decision",
        Config(lanes=1, border="inside", subpel="half", decision="tm5", max_size=(720, 576)),
    ),
    "fades": Preset(
        "fades and flashes: half pixels, and vectors and decisions by variance",
        Config(subpel="half", metric="variance", decision="variance"),
        device="ecp5-45f-8",
    ),
    "hevc": Preset(
        "HEVC's tree blocks of 64, cut in halves and quarters down to 8x8",
        Config(
            search="zonal",
            range=64,
            block=64,
            partitions="all",
            rate_cost=True,
            adaptive_range=True,
        ),
        Settings(lambda_=8),
        device="ecp5-85f-8",
    ),
    "uhd": Preset(
        "2160p60, at range 16",
        Config(
            search="predictive-wide",
            range=16,
            lanes=8,
            overlap=4,
            bus_width=128,
            max_size=(3840, 2160),
        ),
        device="ecp5-85f-8",
    ),
    "hd-far": Preset(
        "1080p60, at range 64 across and 32 down",
        Config(
            search="hierarchical",
            range=64,
            range_y=32,
            overlap=2,
            tile_rows=4,
            bus_width=128,
        ),
        device="ecp5-45f-6",
    ),
    "uhd-far": Preset(
        "2160p60, at range 64",
        Config(
            search="hierarchical",
            range=64,
            lanes=8,
            overlap=4,
            tile_rows=4,
            bus_width=128,
            burst_bytes=128,
            max_size=(3840, 2160),
        ),
        device="ecp5-85f-8",
    ),
    "h264": Preset(
        "an H.264 encoder's search at 1080p90: partitions down to 8x8, quarter pixels and skip",
        Config(
            search="seeded",
            range=64,
            range_y=48,
            subpel="quarter",
            coded_cost=True,
            partitions="shared",
            tile_rows=4,
            bus_width=128,
        ),
        Settings(lambda_=6, split_cost=0),
        device="ecp5-45f-8",
    ),
    "h265": Preset(
        "an HEVC encoder's search at 1080p60: CTUs in z-order, quarter pixels, merge and skip",
        Config(
            search="hierarchical",
            range=64,
            range_y=48,
            lanes=8,
            subpel="quarter",
            standard="hevc",
            coded_cost=True,
            partitions="shared",
            tile_rows=4,
            bus_width=128,
        ),
        Settings(lambda_=6, split_cost=0),
        device="ecp5-85f-8",
    ),
    "flow": Preset(
        "true motion in any light at 1080p60: smoothed 8x8 cells, confidence and statistics",
        Config(
            search="hierarchical",
            range=64,
            range_y=48,
            subpel="quarter",
            partitions="shared",
            tile_rows=2,
            ignore_light=True,
            smooth=True,
            statistics=True,
            rate_cost=True,
            bus_width=128,
        ),
        Settings(lambda_=4, split_cost=0),
        device="ecp5-45f-8",
    ),
    "camera": Preset(
        "true motion in any light at 1080p30, in whole pixels and on a small device",
        Config(
            search="hierarchical",
            range=48,
            range_y=28,
            partitions="shared",
            tile_rows=2,
            ignore_light=True,
            smooth=True,
            statistics=True,
            rate_cost=True,
        ),
        Settings(lambda_=4, split_cost=0),
        device="ecp5-25f-8",
    ),
}


# What a command or a call gets that says nothing of the core. Range 7 misses ordinary motion.
DEFAULT = "hd-far"

# What a function takes for a core, beside its settings.
Core = Config | Preset | None


def preset(name: str) -> Preset:
    """The preset of this name, with its `config` and `settings`."""
    if name not in PRESETS:
        raise InputError(f"preset must be one of {', '.join(PRESETS)}, not {name!r}")
    return PRESETS[name]


def preset_of(core: Core, settings: Settings | None = None) -> Preset:
    """The core that a call asks for. Settings go over a preset's own. Given alone, they are for
    `Config()`, like any other option with no preset."""
    if not isinstance(core, Core):
        raise InputError(f"a core is a Config or a preset, not {core!r}")
    if not isinstance(settings, Settings | None):
        raise InputError(f"settings must be Settings, not {settings!r}")
    core = core or (Config() if settings else PRESETS[DEFAULT])
    chosen = Preset("your own", core) if isinstance(core, Config) else core
    if settings:
        chosen = replace(chosen, settings=settings)
    chosen.settings.check(chosen.config)
    return chosen
