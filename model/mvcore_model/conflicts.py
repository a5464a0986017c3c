"""The options that cannot meet in one core, each with the algorithm's reason."""

from collections.abc import Iterator
from typing import Any

from mvcore_model.errors import InputError
from mvcore_model.tiling import BLOCK

# A `Config` that is being made: each option is valid, but they may not go together.
Options = Any

_TREE = "partitions and blocks above 16"
_NO_TREE = "16x16 blocks without partitions, or with shared ones"


def refuse_conflicts(config: Options) -> None:
    groups = _measures, _wavelet, _partitions, _tree_blocks, _schedule, _controls, _samples, _bus
    for conflicts in groups:
        for reason in conflicts(config):
            raise InputError(reason)


def _measures(config: Options) -> Iterator[str]:
    if config.search == "full" and config.budgeted:
        yield "full search takes no budget: it is the best of all candidates"
    if config.satd and config.subpel == "none":
        yield "SATD needs half or quarter pixels: it is the fractional stage's measure"
    if config.standard == "hevc" and config.subpel != "quarter":
        yield "the standard hevc needs quarter pixels: it sets their filter"
    if config.coded_cost and config.subpel != "quarter":
        yield "the coded cost needs quarter pixels: it follows the standard's own vectors"
    if config.metric == "variance" and config.eliminate != "none":
        yield "elimination cannot run with the variance metric, which needs every candidate whole"
    if config.metric == "variance" and (config.satd or config.subpel == "quarter"):
        yield (
            "the variance metric cannot run with quarter pixels or SATD: its two winners come from "
            "the same candidates, by one measure"
        )


def _wavelet(config: Options) -> Iterator[str]:
    if config.domain != "wavelet":
        if config.band_bits != type(config).band_bits:
            yield "band_bits applies only to the wavelet domain"
        return
    if config.eliminate == "sums":
        yield "sums elimination needs the pixel domain: its bound does not hold for mixed bands"
    if config.subpel != "none":
        yield f"{config.subpel} pixels need the pixel domain: the bands are not interpolated"
    if config.moments:
        yield "the variance metric and decisions need the pixel domain: they measure pixels"
    if config.tiling.tree or config.tiling.shared:
        yield f"{_TREE} need the pixel domain: a wavelet block is 16x16"
    if config.coarse:
        yield "the coarse stage needs the pixel domain: it compares the means of pixels"
    if config.video_in:
        yield "the video input needs the pixel domain: it writes pixels, and no bands"
    if config.ignore_light:
        yield "ignoring light needs the pixel domain: its filter takes the mean of pixels"
    if config.prediction:
        yield "the prediction needs the pixel domain: the window holds bands, and no pixels"
    if config.smooth:
        yield "smoothing needs the pixel domain: a wavelet block has no 8x8 cells"


def _partitions(config: Options) -> Iterator[str]:
    tiling = config.tiling
    if tiling.shared and config.eliminate != "none":
        yield (
            "elimination cannot run with shared partitions: a candidate that loses for the block "
            "may still win for a part"
        )
    if tiling.shared and config.block > BLOCK:
        yield "shared partitions need blocks of 16: they are those of a macroblock"
    if (tiling.tree or tiling.shared) and config.moments:
        yield (
            f"{_TREE} cannot use the variance metric or a decision, which are defined for 16x16 "
            "blocks"
        )
    if config.adaptive_range and not tiling.serial_walk:
        yield (
            "adaptive range needs partitions, symmetric or all: it narrows the search of each of a "
            "unit's parts"
        )
    if config.adaptive_range and config.search not in ("zonal", "full"):
        yield "adaptive range needs the zonal or the full search, which have a range to narrow"
    if config.prediction and tiling.serial_walk:
        yield (
            "the prediction needs no partitions, or shared ones: the serial walk gives its parts "
            "only when the whole tree block is done"
        )
    if config.writer and tiling.serial_walk:
        yield (
            "the writer needs no partitions, or shared ones: the parts of a tree block are not "
            "made of 8x8 cells"
        )


def _tree_blocks(config: Options) -> Iterator[str]:
    if not config.tiling.tree:
        return
    if config.coded_cost:
        yield f"the coded cost needs {_NO_TREE}: it decides for one macroblock after another"
    if config.search == "adaptive":
        yield (
            f"{_TREE} cannot use the adaptive search, whose thresholds are for 16x16 blocks; "
            "shared partitions can"
        )
    if config.eliminate == "sums":
        yield f"{_TREE} cannot use sums elimination, whose quadrants are those of a 16x16 block"
    if config.plan.costs:
        yield (
            f"{_TREE} cannot use a limit that follows the neighbours' costs, which are those of "
            "whole blocks; shared partitions can"
        )
    if config.overlap > 1:
        yield f"overlap needs {_NO_TREE}: each part of a tree block waits for the vector of another"
    if config.tile_rows > 1:
        yield f"tiles of several rows need {_NO_TREE}: a tree block is a tile of its own"
    if config.smooth:
        yield (
            f"smoothing needs {_NO_TREE}: it works on the four cells of a macroblock, and a tree "
            "block's parts may cut across them"
        )


def _schedule(config: Options) -> Iterator[str]:
    if config.overlap > 1 and (config.budgeted or config.plan.turns is None):
        yield (
            "overlap needs a search with no loop and no budget, such as predictive-wide or "
            "adaptive: the blocks take turns, so each waits for the longest search"
        )
    if config.merges and (config.tile_rows, config.overlap) != (4, 1):
        yield (
            "HEVC's coded cost needs tile_rows of 4 and no overlap: a tile is a CTU, whose blocks "
            "come one by one in z-order"
        )
    if config.merges and not config.tiling.shared:
        yield "HEVC's coded cost needs shared partitions: a block at the picture's edge must split"
    if config.coarse and config.tile_rows == 1:
        yield (
            "the coarse stage needs tile_rows of 2 or 4: it works a tile ahead of the search, and "
            "a tile of one row is too short for that"
        )


def _controls(config: Options) -> Iterator[str]:
    if config.controls and config.tiling.tree:
        yield (
            f"controls need {_NO_TREE}: a word steers one search, and each part of a tree block "
            "has a search of its own"
        )
    if config.controls and config.plan.opens_on_its_line:
        yield (
            "controls need a search whose first round is not centred on the best of line 0: that "
            "would not wait for the hint's cost"
        )


def _samples(config: Options) -> Iterator[str]:
    if config.sample_format == "8":
        return
    if config.domain == "wavelet":
        yield f"{config.sample_format} needs the pixel domain: memory holds bands, and no pixels"
    if config.prediction:
        yield "the prediction needs the sample format 8: the window holds only the top 8 bits"
    if config.video_in:
        yield "the video input needs the sample format 8: it takes and writes a byte for each pixel"


def _bus(config: Options) -> Iterator[str]:
    if config.burst_bytes < (two_words := config.bus_width // 4):
        yield (
            "a burst must have two words of the bus at least, so this bus needs burst_bytes of "
            f"{two_words} or more"
        )
    if config.bus_width == 32 and config.eliminate == "sums" and config.sample_format != "8":
        yield (
            f"a bus of 32 bits is too narrow for sums elimination on {config.sample_format}: two "
            "words must hold the eight columns that it sums at once"
        )
