"""Where mvcore keeps what it can make again: compiled code, simulator builds, Verilator."""

import os
from pathlib import Path

import platformdirs


def cache_dir() -> Path:
    """The folder that `MVCORE_CACHE` names, or else the user's cache."""
    return Path(os.environ.get("MVCORE_CACHE") or platformdirs.user_cache_dir("mvcore")).absolute()
