"""`python -m verification.formal [CLAIM ...]`: proves each claim's rules and reaches its goal, and
proves that the export keeps the behaviour of some designs."""

import argparse
import sys
from pathlib import Path

from mvcore_model.errors import ToolError
from verification.formal import (
    axi,
    blocks,
    core,
    export,
    fetch,
    liveness,
    output,
    prediction,
    quarter,
    sby,
    search,
    stages,
    units,
    video,
    window,
    writer,
)

STATEMENTS = (
    *(core.streams, core.within_range),
    *(liveness.frame_ends, liveness.followed_frame_ends),
    *(liveness.steered_frame_ends, liveness.predicted_frame_ends),
    *(axi.shell_channels, axi.lite_answers, axi.read_split, axi.read_counter),
    *(axi.progress_counts, axi.frame_starts),
    *(writer.write_channels, writer.write_bursts, writer.write_counter, writer.shared_bursts),
    *(video.video_groups, video.video_rows, video.video_writes),
    *(fetch.followed_rows, fetch.light_rows, fetch.deep_samples, fetch.paired_beats),
    *(blocks.z_order, blocks.skewed_order, blocks.control_words, blocks.control_limits),
    *(search.limits, search.survivors, search.tiling),
    *(window.ring_columns, window.skewed_columns, window.fetch_strips),
    *(window.z_columns, window.gapped_columns),
    *(stages.coarse_blocks, stages.leaning_blocks, stages.coarse_seeds, stages.shared_queue),
    *(stages.fractional_blocks, stages.fine_limits),
    *(quarter.quarter_blocks, quarter.tree_quarters, quarter.split_quarters),
    *(quarter.coded_quarters, quarter.merged_quarters, quarter.quarter_limits),
    *(prediction.compensated_blocks, prediction.buffered_words, prediction.pixel_packets),
    *(output.marked_cells, output.smoothed_cells, output.median_results),
    *(output.gathered_cells, output.skewed_cells, units.united_blocks),
)
CLAIMS = {statement.__name__: statement for statement in STATEMENTS}
NAMES = (*CLAIMS, *export.DESIGNS)


def _proved(name: str, folder: Path) -> bool:
    try:
        if name in export.DESIGNS:
            fault = export.difference(export.both(export.DESIGNS[name]()), folder)
            verdict = fault or "proved equal to Amaranth's own Verilog"
        else:
            fault = sby.breach(claim := CLAIMS[name], folder)
            verdict = fault or f"proved; its goal is reached on clock {sby.reach(claim, folder)}"
    except ToolError as error:
        fault = verdict = str(error)
    print(f"{name:<22}{verdict}", flush=True)
    return not fault


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m verification.formal")
    parser.add_argument("claims", nargs="*", metavar="CLAIM", help=", ".join(NAMES))
    parser.add_argument("--folder", type=Path, default=Path("build/formal"), help="for the logs")
    options = parser.parse_args()
    if unknown := set(options.claims) - set(NAMES):
        parser.error(f"there is no claim {', '.join(sorted(unknown))}")
    proved = [_proved(name, options.folder / name) for name in options.claims or NAMES]
    print(f"{sum(proved)} of {len(proved)} claims proved")
    return int(not all(proved))


if __name__ == "__main__":
    sys.exit(main())
