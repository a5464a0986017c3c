"""A block-matching motion-estimation core for FPGAs, with a bit- and clock-exact model.

The names in `__all__` are the public API. Each is imported on first use, so that the command line
starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mvcore import reference
    from mvcore.api.hardware import cosimulate, export, synthesize
    from mvcore.api.results import Comparison, Profile
    from mvcore.api.studies import bound, compare, encode, load_config, presets, profile
    from mvcore.files.vectors.reading import load_vectors
    from mvcore.runs.field import Field
    from mvcore.studies.coding import Coded
    from mvcore.studies.estimation import Estimator, estimate
    from mvcore.video import open_clip
    from mvcore_cosim.verdict import Result
    from mvcore_model.config import Config
    from mvcore_model.errors import InputError, ToolError
    from mvcore_model.memory import Memory
    from mvcore_model.spec.output import Statistics
    from mvcore_model.spec.presets import Preset, preset
    from mvcore_model.spec.settings import Settings
    from mvcore_synth.report import Report
else:
    _HOMES = {
        "Coded": "mvcore.studies.coding",
        "Comparison": "mvcore.api.results",
        "Config": "mvcore_model.config",
        "Estimator": "mvcore.studies.estimation",
        "Field": "mvcore.runs.field",
        "InputError": "mvcore_model.errors",
        "Memory": "mvcore_model.memory",
        "Preset": "mvcore_model.spec.presets",
        "Profile": "mvcore.api.results",
        "Report": "mvcore_synth.report",
        "Result": "mvcore_cosim.verdict",
        "Settings": "mvcore_model.spec.settings",
        "Statistics": "mvcore_model.spec.output",
        "ToolError": "mvcore_model.errors",
        "bound": "mvcore.api.studies",
        "compare": "mvcore.api.studies",
        "cosimulate": "mvcore.api.hardware",
        "encode": "mvcore.api.studies",
        "estimate": "mvcore.studies.estimation",
        "export": "mvcore.api.hardware",
        "load_config": "mvcore.api.studies",
        "load_vectors": "mvcore.files.vectors.reading",
        "open_clip": "mvcore.video",
        "preset": "mvcore_model.spec.presets",
        "presets": "mvcore.api.studies",
        "profile": "mvcore.api.studies",
        "synthesize": "mvcore.api.hardware",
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
    "Coded",
    "Comparison",
    "Config",
    "Estimator",
    "Field",
    "InputError",
    "Memory",
    "Preset",
    "Profile",
    "Report",
    "Result",
    "Settings",
    "Statistics",
    "ToolError",
    "bound",
    "compare",
    "cosimulate",
    "encode",
    "estimate",
    "export",
    "load_config",
    "load_vectors",
    "open_clip",
    "preset",
    "presets",
    "profile",
    "reference",
    "synthesize",
]
