"""The cases that the recorder runs: every search, and every value of every option."""

import tomllib
from contextlib import suppress

from mvcore import Config, InputError
from release.observe import PRESETS, released
from release.video import noise

SEARCHES = (
    *("adaptive", "full", "three-step", "new-three-step", "four-step", "diamond"),
    *("cross-diamond", "hexagon", "predictive", "predictive-wide", "zonal"),
    "examples/my_search.py",
)
OPTIONS = {
    "lanes": (1, 2, 8, 16),
    "border": ("inside",),
    "eliminate": ("staged", "sums"),
    "domain": ("wavelet",),
    "band_bits": (8,),
    "metric": ("variance",),
    "decision": ("tm5", "variance"),
    "subpel": ("half",),
    "block": (32, 64),
    "partitions": ("symmetric", "all"),
    "adaptive_range": (True,),
    "rate_cost": (True,),
    "budgeted": (True,),
    "bus_width": (128, 256),
}
SIZES = ("72x40", "49x33", "64x48", "90x17", "15x70")

CHOSEN = """
96x64 frames=7 delta=700
96x64 frames=6 l1=900 l2=2500 l3=600 l4=1200 delta=1500 first_threshold=0
80x48 frames=5 l2=0 l3=0 l4=0 delta=1300 first_threshold=300
80x48 frames=5 distance=2
80x48 frames=4 range=4
1x1 frames=3
64x48 frames=4 domain=wavelet delta=600
64x48 frames=3 domain=wavelet band_bits=8 search=full range=5 eliminate=staged
64x48 frames=3 search=full range=15 lanes=1 eliminate=staged
64x48 frames=3 search=full range=15 lanes=2 eliminate=sums rate_cost=True lambda_=9
48x33 frames=2 search=full range=64 border=inside
64x48 frames=3 search=full range=3 subpel=half metric=variance spread_threshold=4000
64x48 frames=3 search=diamond metric=variance decision=variance intra_bias=30000
64x48 frames=3 search=hexagon range=16 rate_cost=True lambda_=255
64x48 frames=3 search=diamond budgeted=True budget=1
64x48 frames=3 budgeted=True budget=20
40x24 frames=3 search=full range=12 partitions=all adaptive_range=True
40x24 frames=3 search=full range=6 partitions=symmetric lanes=1 eliminate=staged
70x30 frames=3 search=zonal range=32 block=32 partitions=all adaptive_range=True border=inside
70x30 frames=3 search=zonal range=32 block=32 partitions=all adaptive_range=True range_adapts=0
40x24 frames=3 search=diamond partitions=all subpel=half split_cost=0
190x100 frames=3 search=diamond block=64 partitions=all split_cost=4000
130x70 frames=3 search=zonal range=16 block=64 partitions=all eliminate=staged split_cost=1500
"""


def cases():
    yield from map(_preset, PRESETS)
    yield from CHOSEN.strip().splitlines()
    for search in SEARCHES:
        yield f"72x40 frames=4 search={search}"
        yield f"64x48 frames=3 search={search} range=16"
        yield from (_mixed(search, number) for number in range(7))
    for search in ("predictive-wide", "three-step", "new-three-step", "four-step"):
        for overlap in (2, 4):
            narrow = ("9x50", "33x35") if search == "predictive-wide" else ()
            for size in ("101x33", *narrow):
                yield f"{size} frames=4 search={search} range=16 overlap={overlap}"


def _preset(name):
    tables = tomllib.loads(released(name).read_text())
    options = tables["config"] | tables.get("settings", {})
    options["max_size"] = "{}x{}".format(*options["max_size"])
    words = " ".join(f"{key}={value}" for key, value in options.items())
    return f"{'100x60' if name == 'hevc' else '120x72'} frames=4 {words}".replace(
        "lambda", "lambda_"
    )


def _mixed(search, number):
    """A search with whichever of some drawn options go together."""
    draws = iter(noise(f"{search} {number}", 64).tolist())

    def draw(values):
        return values[next(draws) % len(values)]

    options = {"range": draw((1, 2, 5) if search == "full" else (1, 3, 7, 8, 13, 16, 33, 64))}
    path = str(released("").parents[1] / search) if search.endswith(".py") else search
    for name, values in OPTIONS.items():
        if next(draws) < 90:
            with suppress(InputError):
                wanted = {name: draw(values)}
                Config(search=path, **options, **wanted)
                options |= wanted
    if "rate_cost" in options:
        options["lambda_"] = draw((1, 4, 16, 60))
    if "budgeted" in options:
        options["budget"] = draw((3, 9, 14, 22))
    if "partitions" in options:
        options["split_cost"] = draw((32, 200, 600))
    size = "40x24" if "partitions" in options else draw(SIZES)
    return f"{size} frames=3 search={search} " + " ".join(f"{k}={v}" for k, v in options.items())
