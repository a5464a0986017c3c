"""The cores that the test suite simulates. Each costs some twenty seconds to export and build, so
each has many options, and a new test takes one of these if it can."""

from pathlib import Path

from mvcore_model.config import Config

EXAMPLE, EPZS = (
    str(Path(__file__).parents[1] / "examples" / name) for name in ("my_search.py", "epzs.py")
)

# fmt: off
CORES = {
    "default": Config(),
    "mpeg2": Config(lanes=2, border="inside", subpel="half", decision="tm5", budgeted=True),
    "fades": Config(
        search="new-three-step", lanes=1, overlap=4, subpel="half", metric="variance",
        decision="variance", rate_cost=True, bus_width=256, smooth=True, max_size=(640, 480),
    ),
    "wavelet": Config(domain="wavelet", eliminate="staged", overlap=2, bus_width=32),
    "wavelet-8": Config(
        search="four-step", domain="wavelet", band_bits=8, lanes=2, rate_cost=True, budgeted=True,
        bus_width=128, statistics=True, follow=True,
    ),
    "sums": Config(
        search="full", range=3, lanes=1, eliminate="sums", rate_cost=True, overlap=2, smooth=True,
        controls=True, bus_width=32,
    ),
    "staged": Config(
        search="full", range=2, lanes=8, eliminate="staged", max_size=(50, 70), follow=True,
        ignore_light=True, sample_format="10le", bus_width=32,
    ),
    "diamond": Config(
        search="diamond", range=9, eliminate="sums", budgeted=True, decision="variance",
        subpel="half", bus_width=128,
    ),
    "cross-diamond": Config(search="cross-diamond", eliminate="staged", border="inside"),
    "predictive": Config(
        search="predictive", range=17, range_y=2, block=64, subpel="half", rate_cost=True,
        burst_bytes=32, prediction=True,
    ),
    "wide": Config(
        search="predictive-wide", range=16, range_y=11, overlap=4, tile_rows=2, rate_cost=True,
        border="inside", bus_width=128, max_size=(3840, 2160), prediction=True, ignore_light=True,
    ),
    "slots": Config(lanes=2, overlap=2, decision="tm5", subpel="half", controls=True),
    "far": Config(
        search="hierarchical", range=21, range_y=10, overlap=2, tile_rows=4, statistics=True,
    ),
    "epzs": Config(search=EPZS, range=6, lanes=8, rate_cost=True, max_size=(200, 120)),
    "shared": Config(
        search="three-step", range=3, subpel="quarter", satd=True, partitions="shared", overlap=2,
        tile_rows=4, rate_cost=True, burst_bytes=32, controls=True,
    ),
    "flow": Config(
        search="seeded", range=16, range_y=9, partitions="shared", tile_rows=2, smooth=True,
        statistics=True, ignore_light=True, sample_format="p010", bus_width=128, burst_bytes=32,
    ),
    "half-shared": Config(
        search="hierarchical", range=16, range_y=9, lanes=16, subpel="half", partitions="shared",
        border="inside", rate_cost=True, bus_width=512, burst_bytes=256, controls=True,
    ),
    "quarter": Config(
        search=EXAMPLE, range=4, lanes=1, subpel="quarter", decision="variance", coded_cost=True,
        border="inside", bus_width=32, burst_bytes=128,
    ),
    "coded": Config(
        search="seeded", range=10, range_y=9, subpel="quarter", coded_cost=True,
        partitions="shared", tile_rows=4, bus_width=128, prediction=True, controls=True,
    ),
    "h265": Config(
        search="seeded", range=10, range_y=9, subpel="quarter", standard="hevc", coded_cost=True,
        partitions="shared", tile_rows=4, bus_width=128, prediction=True, controls=True,
        follow=True,
    ),
    "coded-slots": Config(
        search="three-step", range=3, lanes=2, subpel="quarter", coded_cost=True, satd=True,
        overlap=2, tile_rows=2, smooth=True, max_size=(320, 240), follow=True,
    ),
    "half-parts": Config(
        search="hexagon", range=2, lanes=8, partitions="all", subpel="half", satd=True,
        eliminate="staged",
    ),
    "full-parts": Config(
        search="full", range=5, lanes=8, partitions="symmetric", adaptive_range=True,
        subpel="quarter", standard="hevc",
    ),
    "inside-parts": Config(
        search="zonal", range=9, lanes=8, block=32, partitions="all", adaptive_range=True,
        border="inside", statistics=True,
    ),
    "hevc": Config(
        search="zonal", range=4, lanes=16, block=64, partitions="all", adaptive_range=True,
        rate_cost=True, budgeted=True, bus_width=128,
    ),
}
# fmt: on

# These also run for a million clocks or more, and `make mutants` plants its faults in them.
AT_LENGTH = (
    *("default", "mpeg2", "shared", "slots", "diamond"),
    *("inside-parts", "far", "flow", "epzs", "coded"),
    *("coded-slots", "h265", "staged", "sums"),
)
