"""What a release recorded, and `CHANGELOG.md` declares changed. Only this is left out."""

# The quarter-pixel stage and the smoother give other vectors. These words mark the cases of
# `results.txt` with one of them.
CASES = {"subpel=quarter", "smooth=True", "preset=h264", "preset=flow"}

# By stored vector file, the options, columns and figures whose values differ. They keep their
# names, their places and their types.
VALUES = {
    "flow": {
        *("range", "range_y", "tile_rows"),
        *("mvx", "mvy", "sad", "points", "work", "confidence", "moving", "psnr", "statistics"),
        *(f"statistics_{name}" for name in ("sad", "zero_sad", "moving", "mvx", "mvy")),
    },
}

# By core, the names in the C header. `h264` has the coded cost with its skewed order, the search
# `seeded`, and longer bursts. `flow` has a wider range, and ignores light.
HEADER = {
    "h264": {
        "MVCORE_OPTIONS2_VALUE",
        "MVCORE_BUILD_VALUE",
        "MVCORE_TILE_WIDTH",
        "struct mvcore_result",
    },
    "flow": {
        f"MVCORE_{name}"
        for name in ("RANGE", "RANGE_Y", "BUILD_VALUE", "OPTIONS_VALUE", "OPTIONS2_VALUE")
    },
}

# By core, the names in the C header that have become others.
RENAMED = {"h264": {"MVCORE_MODE_HIERARCHICAL": "MVCORE_MODE_SEEDED"}}
