"""What switches in the simulated core, as a stand-in for its dynamic power."""

from collections import Counter
from typing import Any

# The counts of a run, by stage and measure.
Activity = Counter[tuple[str, str]]

# The figures of the whole core, and the measure of each.
TOTALS = {f"{measure}_per_block": measure for measure in ("toggles", "ram_reads", "ram_writes")}

_ORDER = (
    *("fetch", "window", "tiles", "coarse", "integer"),
    *("fractional", "decide", "compensate", "output", "other"),
)


def per_block(counts: Activity, blocks: int) -> dict[str, Any]:
    """The `TOTALS`, and in `activity` each stage's part of them. No counts give no figures."""
    stages = {
        stage: {
            "toggles": (counts[stage, "register_toggles"] + counts[stage, "logic_toggles"]) / blocks
        }
        | {m: counts[stage, m] / blocks for m in ("register_toggles", "ram_reads", "ram_writes")}
        for stage in sorted({stage for stage, _ in counts}, key=_ORDER.index)
    }
    totals = {
        name: sum(one[measure] for one in stages.values()) for name, measure in TOTALS.items()
    }
    return totals | {"activity": stages} if stages else {}
