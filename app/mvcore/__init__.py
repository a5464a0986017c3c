"""A block-matching motion-estimation core for FPGAs, with a bit- and clock-exact model.

The names in `__all__` are the public API. Each is imported on first use, so that the command line
starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mvcore import reference
    from mvcore.estimation import Estimator, estimate
    from mvcore.field import Field
    from mvcore.vectors.reading import load_vectors
    from mvcore.video import open_clip
    from mvcore_model.errors import InputError, ToolError
    from mvcore_model.memory import Memory
    from mvcore_model.spec.config import Config
    from mvcore_model.spec.output import Statistics
    from mvcore_model.spec.presets import preset
    from mvcore_model.spec.settings import Settings
else:
    _HOMES = {
        "Config": "mvcore_model.spec.config",
        "Estimator": "mvcore.estimation",
        "Field": "mvcore.field",
        "InputError": "mvcore_model.errors",
        "Memory": "mvcore_model.memory",
        "Settings": "mvcore_model.spec.settings",
        "Statistics": "mvcore_model.spec.output",
        "ToolError": "mvcore_model.errors",
        "estimate": "mvcore.estimation",
        "load_vectors": "mvcore.vectors.reading",
        "open_clip": "mvcore.video",
        "preset": "mvcore_model.spec.presets",
    }

    def __getattr__(name: str) -> object:
        if name == "reference":
            return importlib.import_module("mvcore.reference")
        if name not in _HOMES:
            raise AttributeError(f"module 'mvcore' has no attribute {name!r}")
        return getattr(importlib.import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Config",
    "Estimator",
    "Field",
    "InputError",
    "Memory",
    "Settings",
    "Statistics",
    "ToolError",
    "estimate",
    "load_vectors",
    "open_clip",
    "preset",
    "reference",
]
